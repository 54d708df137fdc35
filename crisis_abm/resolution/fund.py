"""Money between the bailout fund and the households."""

from crisis_abm._jit import entry_point, kernel
from crisis_abm.ledger import Ledger, pay_in, pay_out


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
