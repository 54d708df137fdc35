"""Settlement: dividends, firm bankruptcies and the repayment of loans."""

import numpy as np

from crisis_abm._jit import compiled, entry_point, kernel
from crisis_abm.ledger import Ledger, Record, earn, pay, pay_in, pay_out

# What one bank lost on one bankrupt firm.
WRITE_OFF = np.dtype([("firm", np.int64), ("bank", np.int64), ("amount", float)])


@kernel
def _instalment(firm: Record, repayment_rate: float) -> float:
    """τ × (principal + interest)."""
    return repayment_rate * (firm.debt + firm.interest_owed)


@entry_point
@compiled
def settle_firms(ledger: Ledger) -> np.ndarray:
    """Firms that can pay their instalment pay a dividend, and the rest go bankrupt.

    Returns the write-offs.
    """
    economy, parameters = ledger.economy[0], ledger.parameters[0]
    for firm in ledger.firms:
        spare = firm.deposit - _instalment(firm, parameters.repayment_rate)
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


@entry_point
@kernel
def pay_bank_dividends(ledger: Ledger) -> None:
    """Each bank pays its owner what it decided on, but no more than its equity."""
    banks, households = ledger.banks, ledger.households
    for bank in banks:
        dividend = min(bank.payout, max(0.0, bank.equity))
        bank.equity -= dividend
        bank.cash -= dividend
        pay_in(banks, households[bank.owner], dividend)
        bank.net_income = 0.0


@entry_point
@compiled
def repay_loans(ledger: Ledger) -> bool:
    """Firms and banks pay τ of all that they owe. Returns whether a bank is now insolvent."""
    banks, economy, share = ledger.banks, ledger.economy[0], ledger.parameters[0].repayment_rate
    # The lenders' books, side by side. Sums keep their order, as rounding can decide a tie.
    cash, equity, income = np.empty(len(banks)), np.empty(len(banks)), np.empty(len(banks))
    for number, bank in enumerate(banks):
        cash[number], equity[number], income[number] = bank.cash, bank.equity, bank.net_income

    for number, firm in enumerate(ledger.firms):
        paid = min(firm.deposit, _instalment(firm, share))
        firm.deposit -= paid
        cash[firm.bank] -= paid
        firm.debt *= 1 - share
        firm.interest_owed *= 1 - share
        _collect(ledger.firm_loans[number], share, cash, equity, income)

    for borrower in range(len(banks)):
        books, tax_paid = (cash[borrower], equity[borrower], income[borrower]), economy.tax_paid
        for loan in ledger.interbank_loans[borrower]:
            paid = share * (loan.principal + loan.interest + loan.tax)
            cost = share * (loan.interest + loan.tax)
            books = books[0] - paid, books[1] - cost, books[2] - cost
            tax_paid += share * loan.tax
            loan.tax *= 1 - share
        (cash[borrower], equity[borrower], income[borrower]), economy.tax_paid = books, tax_paid
        _collect(ledger.interbank_loans[borrower], share, cash, equity, income)
    economy.fund += economy.tax_paid
    economy.tax_collected += economy.tax_paid

    insolvent = False
    for number, bank in enumerate(banks):
        bank.cash, bank.equity, bank.net_income = cash[number], equity[number], income[number]
        insolvent |= bank.equity < 0
    return insolvent


@kernel
def _collect(
    loans: np.ndarray, share: float, cash: np.ndarray, equity: np.ndarray, income: np.ndarray
) -> None:
    """One debtor's loans. They are booked at principal, so interest is income when it arrives."""
    for lender in range(len(loans)):
        loan = loans[lender]
        principal, interest = loan.principal, loan.interest
        cash[lender] += share * (principal + interest)
        equity[lender] += share * interest
        income[lender] += share * interest
        loan.principal, loan.interest = principal * (1 - share), interest * (1 - share)
