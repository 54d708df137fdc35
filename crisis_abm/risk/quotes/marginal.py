"""What changes to the exposures between two banks do to the expected systemic loss.

Recomputing every DebtRank for every change would take minutes on a national banking system.
Instead each default is spread once, and each change revises only the banks downstream of it.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from crisis_abm._jit import kernel, threaded
from crisis_abm.risk.debtrank import Contagion, impact
from crisis_abm.risk.links import Floats, Integers, Links, Progress, links_of, matrix_of
from crisis_abm.risk.quotes import tracing
from crisis_abm.risk.quotes.many_loans import UNIT_COST, find_unit_costs, loss_beyond_lender
from crisis_abm.risk.quotes.rerouting import (
    CHANGE,
    Network,
    Scratch,
    change_in,
    default_of,
    loss_on_new_route,
    loss_on_old_route,
    only_grows,
    scratch_for,
    spread_default,
    takes_new_route,
)
from crisis_abm.risk.threads import in_order

_MAX_BANKS_REMEMBERED = 2000  # the contagion of every default then takes 80 MB
_MAX_CHANGES_TRACED = 8
_DEFAULTS_PER_TRACED_BLOCK = 256
_MANY_CHANGES_A_BANK = 0.1  # from here on, `many_loans` repays its pass over the links
_REVISIONS_PER_BLOCK = 100_000  # short enough for a progress bar to move and Ctrl-C to answer
_SAMPLE = 20  # of the loans, and of the defaults, from which the work is estimated


class Loans(NamedTuple):
    """Amounts to add to what each borrower owes its lender, in parallel arrays."""

    borrower: Integers
    lender: Integers
    amount: Floats

    def repaid(self) -> "Loans":
        """Return the changes that would take these loans away again."""
        return self._replace(amount=-self.amount)


@dataclass(eq=False)
class MarginalEffects:
    """Prices loans on one network, each as if it were the only new one.

    `impacts` and `value` are W and V v. The rest is what `ExposureNetwork` made them from.
    """

    impacts: Links
    value: Floats
    gross: Any
    capital: Floats
    net: bool
    value_is_assets: bool

    def __post_init__(self) -> None:
        by_lender = links_of(matrix_of(self.impacts).T.tocsr())
        self._network, self._n_banks = Network(self.impacts, by_lender, self.value), len(self.value)
        self._remembered: dict[range, Contagion] = {}  # the outcomes of these banks' defaults

    def effects(
        self, loans: Loans, net_again: bool, probability: Floats, progress: Progress
    ) -> Floats:
        """Return the change in the expected loss, Σ_i p_i (V⁺ R⁺_i − V R_i), for each loan."""
        changes = self._changes(loans, net_again)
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

    def work_per_loan(self, loans: Loans) -> float:
        """Estimate the links visited to add one of `loans` and to remove it, from a sample.

        It is a count and not a time, so that every machine chooses the same liabilities by it.
        """
        some, sources = Loans(*map(_sample, loans)), _sample(np.arange(self._n_banks))
        defaults, probability, work = self._spread(sources), np.zeros(self._n_banks), 0
        for changes in self._changes(some, False), self._changes(some.repaid(), True):
            work += self._revise(changes, probability, sources, defaults, are_many=False)[1]
        return work / len(some.amount) * self._n_banks / len(sources)

    def _changes(self, loans: Loans, net_again: bool) -> np.ndarray:
        """A row of `CHANGE` for each loan. The arrays here have a column for each direction."""
        pair = np.column_stack([loans.borrower, loans.lender])
        gross = np.zeros(pair.shape)
        if len(pair):
            gross = self.gross[pair.ravel(), pair[:, ::-1].ravel()].reshape(pair.shape)
        added = np.column_stack([loans.amount, np.zeros(len(pair))])
        old = _netted(gross) if self.net else gross
        new = _netted(gross + added) if self.net and net_again else old + added
        lender_capital = self.capital[pair[:, ::-1]]
        impacts = impact(new, lender_capital)
        more = impacts - impact(old, lender_capital)
        gain, is_two_way = (new - old) * self.value_is_assets, new[:, 1] != old[:, 1]
        columns = *pair.T, *impacts.T, *more.T, *gain.T, is_two_way
        return np.asarray(np.rec.fromarrays(columns, CHANGE)).view(CHANGE)

    def _by_tracing(
        self, survey: tracing.Survey, changes: np.ndarray, probability: Floats, block: range
    ) -> Floats:
        sources = np.arange(block.start, block.stop)
        effects = tracing.loss_changes(self._network, survey, sources, probability, changes)
        return self._by_spreading(changes, probability, block) if effects is None else effects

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
        shape = len(sources), self._n_banks
        defaults = Contagion(np.zeros(shape, np.int32), np.zeros(shape), np.zeros(shape))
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


def _netted(both_ways: Floats) -> Floats:
    return np.maximum(both_ways - both_ways[:, ::-1], 0.0)


def _sample(values: np.ndarray) -> np.ndarray:
    return values[:: math.ceil(len(values) / _SAMPLE)].copy()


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
