"""Settlement: dividends, firm bankruptcies and the repayment of loans."""

import numpy as np

from crisis_abm.compiling import compiled, fixed_types, kernel
from crisis_abm.ledger import Ledger, Record, earn, pay, pay_in, pay_out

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


@kernel
def pay_bank_dividends(banks: np.ndarray, households: np.ndarray) -> None:
    for bank in banks:
        dividend = min(bank.payout, max(0.0, bank.equity))
        bank.equity -= dividend
        bank.cash -= dividend
        pay_in(banks, households[bank.owner], dividend)
        bank.net_income = 0.0


@fixed_types
@kernel
def repay_loans(ledger: Ledger) -> bool:
    """Firms and banks pay τ of all that they owe. Returns whether a bank is now insolvent."""
    banks, economy, share = ledger.banks, ledger.economy[0], ledger.rules[0].repayment_rate
    for number, firm in enumerate(ledger.firms):
        pay_out(banks, firm, min(firm.deposit, _instalment(firm, share)))
        firm.debt *= 1 - share
        firm.interest_owed *= 1 - share
        for lender in range(len(banks)):
            _collect(banks[lender], ledger.firm_loans[number, lender], share)

    for number, borrower in enumerate(banks):
        for lender in range(len(banks)):
            loan = ledger.interbank_loans[number, lender]
            borrower.cash -= share * (loan.principal + loan.interest + loan.tax)
            earn(borrower, -share * (loan.interest + loan.tax))
            economy.tax_paid += share * loan.tax
            loan.tax *= 1 - share
            _collect(banks[lender], loan, share)
    economy.fund += economy.tax_paid

    insolvent = False
    for bank in banks:
        insolvent |= bank.equity < 0
    return insolvent


@kernel
def _collect(lender: Record, loan: Record, share: float) -> None:
    """Loans are booked at principal, so interest is income when it arrives."""
    lender.cash += share * (loan.principal + loan.interest)
    earn(lender, share * loan.interest)
    loan.principal *= 1 - share
    loan.interest *= 1 - share
