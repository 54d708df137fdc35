"""The two stages in which banks lend, behind one entry.

Both search for lenders under the policies. With an entry for each, that search would be compiled
twice, and it takes as long as all the rest of the model.
"""

from crisis_abm._jit import entry_point, kernel
from crisis_abm.ledger import Ledger
from crisis_abm.markets import credit, interbank
from crisis_abm.policies.combined import take_stock
from crisis_abm.policies.regime import Regime


@entry_point
@kernel
def clear(ledger: Ledger, regime: Regime, scratch: interbank.Scratch) -> None:
    """Serve the firms' requests for credit or, in stage 7, the banks' overdrafts."""
    take_stock(regime, ledger)
    market = interbank.open_market(ledger, regime, scratch)
    if regime.is_overdraft:
        interbank.cover_overdrafts(market)
    else:
        credit.clear(ledger, market)
