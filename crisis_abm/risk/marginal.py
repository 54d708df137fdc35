"""What changes to the exposures between two banks do to the expected systemic loss.

Recomputing every DebtRank for every change would take minutes on a national banking system.
Instead each default is spread once, and each change revises only the banks downstream of it.
"""

from typing import Any

import numpy as np

from crisis_abm.compiling import kernel, threaded
from crisis_abm.risk.debtrank import Contagion, default_of, spread_default
from crisis_abm.risk.links import Floats, Integers, Links
from crisis_abm.risk.rerouting import (
    Change,
    Network,
    Scratch,
    loss_on_new_route,
    loss_on_old_route,
    takes_new_route,
)

CHANGE = np.dtype(list(Change.__annotations__.items()))


@threaded
@kernel
def spread_defaults(impacts: Links, sources: Integers, defaults: Contagion, queue: np.ndarray) -> None:
    """Let each of `sources` default alone, into its row of `defaults`."""
    for row, source in enumerate(sources):
        spread_default(impacts, source, default_of(defaults, row), queue)


@threaded
@kernel
def expected_loss_changes(
    network: Network,
    defaults: Contagion,
    sources: Integers,
    probability: Floats,
    changes: np.ndarray,
    scratch: Scratch,
    effects: Floats,
) -> int:
    """Add Σ_i p_i (V⁺ R⁺_i − V R_i) to `effects` for each change, over the banks i in `sources`.

    `defaults` has a row for each of them. Returns the work done, in links visited.
    """
    links_out, links_in, work = network.by_borrower.start, network.by_lender.start, 0
    for row, source in enumerate(sources):
        contagion = default_of(defaults, row)
        for number in range(len(changes)):
            change = _change(changes[number])
            if takes_new_route(contagion, change):
                loss, n_revised = loss_on_new_route(
                    network, contagion, source, change, scratch, False
                )
                for place in range(n_revised):
                    bank = scratch.revised[place].bank
                    work += np.int64(links_out[bank + 1] - links_out[bank])
                    work += np.int64(links_in[bank + 1] - links_in[bank])
            else:
                loss = loss_on_old_route(network.value, contagion, source, change)
            effects[number] += probability[source] * loss
    return work


@kernel
def _change(row: Any) -> Change:
    return Change(
        row.borrower,
        row.lender,
        row.on_lender,
        row.on_borrower,
        row.more_on_lender,
        row.more_on_borrower,
        row.lender_value,
        row.borrower_value,
        row.is_two_way,
    )
