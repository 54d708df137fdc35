"""What changes to the exposures between two banks do to the expected systemic loss.

Recomputing every DebtRank for every change would take minutes on a national banking system.
Instead each default is spread once, and each change revises only the banks downstream of it.
"""

import contextlib
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from crisis_abm._jit import kernel, threaded
from crisis_abm.risk.debtrank import Contagion, default_of, room_for_defaults, spread_default
from crisis_abm.risk.links import Floats, Integers, Links, transposed
from crisis_abm.risk.quotes import tracing
from crisis_abm.risk.quotes.many_loans import UNIT_COST, find_unit_costs, loss_beyond_lender
from crisis_abm.risk.quotes.rerouting import (
    Network,
    Scratch,
    change_in,
    loss_on_new_route,
    loss_on_old_route,
    only_grows,
    scratch_for,
    takes_new_route,
)
from crisis_abm.risk.threads import in_order

_MAX_BANKS_REMEMBERED = 2000  # the contagion of every default then takes 80 MB
_MAX_CHANGES_TRACED = 8
_DEFAULTS_PER_TRACED_BLOCK = 256
_MANY_CHANGES_A_BANK = 0.1  # from here on, `many_loans` repays its pass over the links
_REVISIONS_PER_BLOCK = 100_000  # short enough for a progress bar to move and Ctrl-C to answer

# Wraps a loop, as `tqdm` does.
Progress = Callable[[range], Iterable[int]]


class Marginals:
    """The effects of separate changes to one network. They are rows of `rerouting.CHANGE`."""

    def __init__(self, impacts: Links, value: Floats) -> None:
        self._network, self._n_banks = Network(impacts, transposed(impacts), value), len(value)
        self._remembered: dict[range, Contagion] = {}  # the outcomes of these banks' defaults

    def effects(self, changes: np.ndarray, probability: Floats, progress: Progress) -> Floats:
        """Σ_i p_i (V⁺ R⁺_i − V R_i) for each change."""
        if self._n_banks > _MAX_BANKS_REMEMBERED and len(changes) <= _MAX_CHANGES_TRACED:
            method: Callable[..., Floats] = partial(
                self._by_tracing, tracing.survey_of(self._network)
            )
            size = _DEFAULTS_PER_TRACED_BLOCK
        else:
            method = self._by_spreading
            size = max(1, _REVISIONS_PER_BLOCK // max(len(changes), self._n_banks))
        blocks = [range(self._n_banks)[at : at + size] for at in range(0, self._n_banks, size)]
        n_links, effects = len(self._network.by_lender.target), np.zeros(len(changes))
        results = in_order(partial(method, changes, probability), blocks, n_links)
        with contextlib.closing(results):
            for _ in progress(range(len(blocks))):
                effects += next(results)
        return effects

    def work(self, changes: np.ndarray, sources: Integers) -> int:
        """The links that these changes visit in the defaults of `sources`."""
        probability, defaults = np.zeros(self._n_banks), self._spread(sources)
        return self._revise(changes, probability, sources, defaults, are_many=False)[1]

    def _by_tracing(
        self, survey: tracing.Survey, changes: np.ndarray, probability: Floats, block: range
    ) -> Floats:
        sources, effects = np.arange(block.start, block.stop), np.zeros(len(changes))
        scratch = scratch_for(self._n_banks)
        if tracing.add_loss_changes(
            self._network, survey, sources, probability, changes, scratch, effects
        ):
            return effects
        return self._by_spreading(changes, probability, block)

    def _by_spreading(self, changes: np.ndarray, probability: Floats, block: range) -> Floats:
        sources = np.arange(block.start, block.stop)
        # Revising changes them for a moment, so no other thread may have them meanwhile.
        defaults = self._remembered.pop(block, None) or self._spread(sources)
        are_many = len(changes) >= _MANY_CHANGES_A_BANK * self._n_banks
        effects, _ = self._revise(changes, probability, sources, defaults, are_many)
        if len(changes) <= self._n_banks <= _MAX_BANKS_REMEMBERED:
            self._remembered[block] = defaults
        return effects

    def _spread(self, sources: Integers) -> Contagion:
        defaults = room_for_defaults(len(sources), self._n_banks)
        queue = np.empty(self._n_banks + 1, np.uint32)
        _spread_defaults(self._network.by_borrower, sources, defaults, queue)
        return defaults

    def _revise(
        self,
        changes: np.ndarray,
        probability: Floats,
        sources: Integers,
        defaults: Contagion,
        are_many: bool,
    ) -> tuple[Floats, int]:
        effects, scratch = np.zeros(len(changes)), scratch_for(self._n_banks)
        costs = np.zeros(self._n_banks if are_many else 0, UNIT_COST)
        arguments = self._network, defaults, sources, probability, changes, scratch, costs
        return effects, _add_loss_changes(*arguments, effects)


@threaded
@kernel
def _spread_defaults(
    impacts: Links, sources: Integers, defaults: Contagion, queue: np.ndarray
) -> None:
    for row, source in enumerate(sources):
        spread_default(impacts, source, default_of(defaults, row), queue)


@threaded
@kernel
def _add_loss_changes(
    network: Network,
    defaults: Contagion,
    sources: Integers,
    probability: Floats,
    changes: np.ndarray,
    scratch: Scratch,
    costs: np.ndarray,
    effects: Floats,
) -> int:
    """`defaults` has a row for each of `sources`. Returns the links that rerouting visited.

    `costs` is room for each bank's unit costs, or empty if they are not to be used.
    """
    links_out, links_in, work = network.by_borrower.start, network.by_lender.start, 0
    for row, source in enumerate(sources):
        contagion = default_of(defaults, row)
        find_unit_costs(network, contagion, costs)
        for number in range(len(changes)):
            change = change_in(changes[number])
            loss = loss_on_old_route(network.value, contagion, source, change)
            if takes_new_route(contagion, change):
                if only_grows(change) and len(costs):
                    loss += loss_beyond_lender(network, contagion, costs, change, scratch)
                else:
                    loss = np.nan
            if np.isnan(loss):
                loss, n_revised = loss_on_new_route(network, contagion, source, change, scratch)
                for place in range(n_revised):
                    bank = scratch.revised[place].bank
                    work += len(range(links_out[bank], links_out[bank + 1]))
                    work += len(range(links_in[bank], links_in[bank + 1]))
            effects[number] += probability[source] * loss
    return work
