"""Book a write-down, and money between the fund and the households. These loops are compiled."""

import numpy as np

from crisis_abm._jit import compiled, entry_point, kernel
from crisis_abm.ledger import Ledger, earn, pay_in, pay_out


@compiled
def _stakes(ledger: Ledger, bank: int) -> np.ndarray:
    loans, stakes = ledger.interbank_loans, np.empty(len(ledger.banks))
    for lender in range(len(stakes)):
        offset = loans[lender, bank].principal if ledger.parameters[0].net_cascades else 0.0
        stakes[lender] = max(0.0, loans[bank, lender].principal - offset)
    return stakes


@entry_point
@compiled
def at_stake(ledger: Ledger, bank: int) -> float:
    """What the other banks can lose on this one, under the law in force."""
    return _stakes(ledger, bank).sum()


@entry_point
@compiled
def write_down(ledger: Ledger, bank: int, amount: float) -> np.ndarray:
    """Cancel up to `amount` of a bank's debts, pro rata. Returns what each lender loses."""
    losses = _stakes(ledger, bank)
    share = min(1.0, amount / losses.sum()) if amount > 0 else 0.0
    for lender, loan in enumerate(ledger.interbank_loans[bank]):
        losses[lender] *= share
        if losses[lender] > 0:
            kept = 1 - losses[lender] / loan.principal
            loan.principal *= kept
            loan.interest *= kept
            loan.tax *= kept
            earn(ledger.banks[lender], -losses[lender])
            ledger.banks[bank].equity += losses[lender]  # no income, so it pays no dividend
    return losses


@entry_point
@kernel
def levy(ledger: Ledger, amount: float) -> float:
    """Take up to `amount` into the fund, in proportion to households' deposits. Returns the sum."""
    deposits = 0.0
    for household in ledger.households:
        deposits += household.deposit
    if deposits <= 0:
        return 0.0
    share = min(1.0, amount / deposits)
    for household in ledger.households:
        pay_out(ledger.banks, household, share * household.deposit)
    ledger.economy[0].fund += share * deposits
    return share * deposits


@entry_point
@kernel
def pay_households(ledger: Ledger, amount: float) -> None:
    """Share `amount` equally among all households. The caller books where it came from."""
    _share_out(ledger, amount)


@entry_point
@kernel
def pay_out_excess(ledger: Ledger) -> None:
    """Give households what the fund holds above `fund_target` × all deposits.

    A fund that only grew would drain the banks of their cash.
    """
    economy, deposits = ledger.economy[0], 0.0
    if economy.fund <= 0:
        return
    for household in ledger.households:
        deposits += household.deposit
    for firm in ledger.firms:
        deposits += firm.deposit
    excess = economy.fund - ledger.parameters[0].fund_target * deposits
    if excess > 0:
        economy.fund -= excess
        _share_out(ledger, excess)


@kernel
def _share_out(ledger: Ledger, amount: float) -> None:
    each = amount / len(ledger.households)
    for household in ledger.households:
        pay_in(ledger.banks, household, each)
