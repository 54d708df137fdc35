"""Settlement: dividends, firm bankruptcies and the repayment of loans."""

import numpy as np

from crisis_abm.compiling import compiled, fixed_types, kernel
from crisis_abm.ledger import FIRM_LOAN, Ledger, Record, earn, pay, pay_in, pay_out

# What one bank lost on one bankrupt firm.
WRITE_OFF = np.dtype([("firm", np.int64), ("bank", np.int64), ("amount", float)])


@kernel
def _instalment(firm: Record, repayment_rate: float) -> float:
    """τ × (principal + interest)."""
    return repayment_rate * (firm.debt + firm.interest_owed)


@fixed_types
@compiled
def settle_firms(ledger: Ledger) -> np.ndarray:
    """Firms that can pay their instalment pay a dividend, and the rest go bankrupt.

    Returns the write-offs.
    """
    economy, rules = ledger.economy[0], ledger.rules[0]
    for firm in ledger.firms:
        spare = firm.deposit - _instalment(firm, rules.repayment_rate)
        firm.bankrupt = spare < 0
        if firm.bankrupt:
            economy.firm_defaults += 1
        else:
            pay(ledger.banks, firm, ledger.households[firm.owner], min(firm.payout, spare))

    write_offs, count = np.empty(economy.firm_defaults * len(ledger.banks), WRITE_OFF), 0
    for number, firm in enumerate(ledger.firms):
        if firm.bankrupt:
            count += _liquidate(ledger, number, write_offs[count:])
            firm.price = economy.average_price
            firm.output, firm.unsold = economy.output / len(ledger.firms), 0.0
    return write_offs[:count]


@kernel
def _liquidate(ledger: Ledger, number: int, write_offs: np.ndarray) -> int:
    """Share the firm's and its owner's deposits among its banks, up to the principal."""
    firm = ledger.firms[number]
    owner = ledger.households[firm.owner]
    pay(ledger.banks, firm, owner, firm.deposit)
    recovered = min(firm.debt, owner.deposit)
    pay_out(ledger.banks, owner, recovered)

    count = 0
    for bank, loan in enumerate(ledger.firm_loans[number]):
        if loan.principal > 0:
            repaid = loan.principal * (recovered / firm.debt)
            loss = loan.principal - repaid
            ledger.banks[bank].cash += repaid
            earn(ledger.banks[bank], -loss)
            write_offs[count].firm, write_offs[count].bank = number, bank
            write_offs[count].amount = loss
            count += 1
        loan.principal = loan.interest = 0.0
    firm.debt = firm.interest_owed = 0.0
    return count


@fixed_types
@kernel
def pay_bank_dividends(banks: np.ndarray, households: np.ndarray) -> None:
    for bank in banks:
        dividend = min(bank.payout, max(0.0, bank.equity))
        bank.equity -= dividend
        bank.cash -= dividend
        pay_in(banks, households[bank.owner], dividend)
        bank.net_income = 0.0


@fixed_types
@compiled
def repay_loans(ledger: Ledger) -> bool:
    """Firms and banks pay τ of all that they owe. Returns whether a bank is now insolvent."""
    banks, economy, share = ledger.banks, ledger.economy[0], ledger.rules[0].repayment_rate
    claims = np.empty(len(banks), FIRM_LOAN)  # of each lender, on all its debtors
    for claim in claims:
        claim.principal = claim.interest = 0.0

    for number, firm in enumerate(ledger.firms):
        pay_out(banks, firm, min(firm.deposit, _instalment(firm, share)))
        firm.debt *= 1 - share
        firm.interest_owed *= 1 - share
        for lender in range(len(banks)):
            _run_down(ledger.firm_loans[number, lender], share, claims[lender])

    for number, borrower in enumerate(banks):
        principal = interest = tax = 0.0
        for lender in range(len(banks)):
            loan = ledger.interbank_loans[number, lender]
            principal += loan.principal
            interest += loan.interest
            tax += loan.tax
            loan.tax *= 1 - share
            _run_down(loan, share, claims[lender])
        borrower.cash -= share * (principal + interest + tax)
        earn(borrower, -share * (interest + tax))
        economy.tax_paid += share * tax
    economy.fund += economy.tax_paid

    insolvent = False
    for number, bank in enumerate(banks):
        # Loans are booked at principal, so interest is income when it arrives.
        bank.cash += share * (claims[number].principal + claims[number].interest)
        earn(bank, share * claims[number].interest)
        insolvent |= bank.equity < 0
    return insolvent


@kernel
def _run_down(loan: Record, share: float, claim: Record) -> None:
    """Add a loan to its lender's claim, and take the instalment off it."""
    principal, interest = loan.principal, loan.interest
    claim.principal, claim.interest = claim.principal + principal, claim.interest + interest
    loan.principal, loan.interest = principal * (1 - share), interest * (1 - share)
