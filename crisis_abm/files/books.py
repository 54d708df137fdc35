"""Stage 4: whatever the data states twice must agree.

A guess that fails is dropped. A stated figure that fails is kept, with a warning of the cause.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.layout.table import Layout, Layouts
from crisis_abm.files.notes import Fault, Notes
from crisis_abm.files.options import EXTERNAL, TOTALS, WHOLE, Options, option
from crisis_abm.files.reading.network import Network
from crisis_abm.files.rules import decide
from crisis_abm.files.text import counted, listed

_ROUNDING = 0.02
_ROUNDING_OF_CAPITAL = 0.05  # it is a small difference of large figures
_LENT, _OWED = _SUMS = ("lent", "owed")


class Comparison(NamedTuple):
    """Two figures for each bank that should be the same. A gap in either is no mismatch."""

    found: pd.Series
    stated: pd.Series
    rounding: float = _ROUNDING

    @property
    def differs(self) -> pd.Series:
        """Which banks' figures are further apart than rounding explains."""
        slack = self.rounding * self.stated.abs() + self.stated.abs().median() / 1000
        return (self.found - self.stated).abs() > slack

    @property
    def mostly_differs(self) -> bool:
        """Whether over half of the banks that have both figures differ."""
        return 2 * self.differs.sum() > (self.found - self.stated).count()

    @property
    def ratio(self) -> float:
        """What was found as a multiple of what is stated, for a typical bank; else NaN."""
        return (self.found / self.stated)[(self.found > 0) & (self.stated > 0)].median()

    @property
    def is_in_proportion(self) -> bool:
        """Whether nine in ten banks would agree, but for one factor."""
        scaled = self._replace(stated=self.stated * self.ratio)
        return self.ratio > 0 and scaled.differs.mean() <= 0.1

    def __str__(self) -> str:
        at = ((self.found - self.stated).abs() * self.differs).argmax()
        names = self.found.index[self.differs].unique()
        example = f"{self.found.iloc[at]:,.6g} against {self.stated.iloc[at]:,.6g}"
        return f"for {counted(len(names), 'bank')} ({listed(self.found.index[[at]])}: {example})"


def check_network(network: Network, layouts: Layouts, options: Options, notes: Notes) -> bool:
    """Compare the network's sums with the banks' stated totals. Returns whether they agree."""
    figures, labels = _figures(network), network.banks.labels
    roles = [role for role in TOTALS[: 1 if options.rescale else 2] if role in labels]
    if not roles:
        return True
    stated = pd.concat(figures[role] for role in roles)
    as_read, turned = (
        Comparison(pd.concat(figures[sums[TOTALS.index(role)]] for role in roles), stated)
        for sums in (_SUMS, _SUMS[::-1])
    )
    if not as_read.differs.any():
        return True
    columns = " and ".join(labels[role] for role in roles)
    finding = f"the network's sums are not {columns} of {layouts.banks.table.place}, {as_read}"
    facts = as_read, turned, layouts.exposures, options
    if "direction" in layouts.exposures.guessed and _direction(*facts):
        raise InputError(f"{finding}. {_direction(*facts)}")
    notes.warn(f"{finding}. {decide(CAUSES, *facts)}")
    return False


def _direction(as_read: Comparison, turned: Comparison, loans: Layout, _: Options) -> str:
    """The sums fit the totals, or a fixed share of them, once the network is turned round."""
    if as_read.is_in_proportion or not turned.is_in_proportion:
        return ""
    return f"They fit with the direction turned round: {loans.how_to_turn or 'check each table'}"


def _unit(as_read: Comparison, _: Comparison, __: Layout, options: Options) -> str:
    """The sums are a thousand, a million or a billion times too large or too small."""
    factor = _power_of_thousand(as_read)
    return (
        ""
        if factor == 1
        else (
            f"The unit seems to differ. If these totals are in the unit of the capital, pass "
            f"{option('amount_scale', float(f'{options.amount_scale / factor:.12g}'))}"
        )
    )


def _partial_coverage(as_read: Comparison, *_: object) -> str:
    """No bank's sum exceeds its total. The warning gives the share that the network holds."""
    if (as_read.differs & (as_read.found > as_read.stated)).any():
        return ""
    share = as_read.found[as_read.stated.notna()].sum() / as_read.stated.sum()
    return (
        f"The network holds {100 * share:.3g}% of these totals, so its coverage seems partial, "
        "and contagion through the other loans is not counted"
    )


def _unknown(*_: object) -> str:
    """Anything else. The warning gives the largest difference."""
    return "The loans were used. Check that both are of the same date, banks and kinds of loan"


CAUSES = (_direction, _unit, _partial_coverage, _unknown)


def _power_of_thousand(comparison: Comparison) -> float:
    """The factor by which the figures differ, if it is a change of unit, and else 1."""
    factor = 1000.0 ** round(math.log(comparison.ratio, 1000)) if comparison.ratio > 0 else 1.0
    return factor if math.isclose(comparison.ratio, factor, rel_tol=0.1) else 1.0


def check_balance_sheets(
    network: Network, layout: Layout, options: Options, notes: Notes
) -> Network:
    """Check that each bank's figures add up. Returns the network without what cannot be right."""
    network = _without_wrong_guesses(network, layout, notes)
    for _, claim, comparison in _identities(network):
        if comparison.differs.any():
            cause = "Check that they are of the same date and scope"
            if _power_of_thousand(comparison) != 1:
                cause = "The unit seems to differ, and nothing is converted"
            notes.warn(f"{layout.table.place}: {claim}, {comparison}. {cause}")
    return _without_impossible_banks(network, options, notes)


def _identities(network: Network) -> list[tuple[list[str], str, Comparison]]:
    """Each sum that the banks' columns allow: the roles in it, its failure in words, its sides."""
    figures, labels = _figures(network), network.banks.labels
    sums, sides = [], []
    for outside, inside, whole, loans in zip(EXTERNAL, TOTALS, WHOLE, _SUMS, strict=True):
        total = figures[outside] + figures[inside].fillna(figures[loans])
        if outside in labels and whole in labels:
            claim = f"{labels[outside]} plus {inside.replace('_', ' ')} is not {labels[whole]}"
            sums.append(([outside], claim, Comparison(total, figures[whole])))
        sides.append(([], figures[whole]) if whole in labels else ([outside], total))
    if "capital" not in labels:
        return sums
    (of_assets, assets), (of_debts, debts) = sides
    capital, roles = figures["capital"], of_debts + of_assets
    claim = f"assets less liabilities are not {labels['capital']}"
    if debts.isna().all():  # they are at least the interbank ones
        debts, roles = (assets - capital).clip(figures[_OWED]), of_assets
        claim = f"assets less interbank debts fall short of {labels['capital']}"
    return [*sums, (roles, claim, Comparison(assets - debts, capital, _ROUNDING_OF_CAPITAL))]


def _without_wrong_guesses(network: Network, layout: Layout, notes: Notes) -> Network:
    for roles, claim, comparison in _identities(network):
        guesses = [role for role in roles if role in layout.guessed]
        if guesses and comparison.mostly_differs:
            role, banks = guesses[0], network.banks
            finding = f"{banks.labels[role]} is not the {role.replace('_', ' ')}: {claim}"
            if role not in layout.extras:
                raise InputError(
                    f"{layout.table.place}: {finding}, {comparison}. The table needs a column of "
                    "capital, or total assets and total liabilities"
                )
            notes.warn(f"{layout.table.place}: {finding}, {comparison}. It was not used")
            notes.restate(str(layout), str(layout := layout.without(role)))
            notes.state("left_out", f"in {layout.table.place}, unused {banks.labels[role]}")
            return _without_wrong_guesses(
                network._replace(banks=banks.without(role)), layout, notes
            )
    return network


def _without_impossible_banks(network: Network, options: Options, notes: Notes) -> Network:
    """A bank cannot lend more than it has. If most seem to, the fault is not theirs."""
    figures, place = _figures(network), network.banks.register.place
    lending = Comparison(figures[_LENT].clip(figures[WHOLE[0]]), figures[WHOLE[0]], 0)
    if not (is_invalid := (lending.found > lending.stated).to_numpy()).any():
        return network
    finding = f"{place}: interbank loans exceed total assets, {lending}"
    if lending.mostly_differs:
        notes.warn(f"{finding}. Check the unit and the direction of the loans")
    elif not options.drop_invalid:
        drop = option("drop_invalid", True)
        notes.warn(f"{finding}. Correct the data, or pass {drop} to go on without such banks")
    else:
        own, fault = Notes(), Fault("more lent than its total assets", "Its loans go with it.")
        own.record_invalid(place, "bank", figures[[_LENT, WHOLE[0]]], [(fault, is_invalid)])
        own.report_invalid(True)
        notes.absorb(own)
        return network.among(np.flatnonzero(~is_invalid))
    return network


def _figures(network: Network) -> pd.DataFrame:
    """Each bank's sums in the network and its figures, which are NaN where it states none."""
    sums = {name: network.liabilities.sum(axis=axis) for axis, name in enumerate(_SUMS)}
    roles = ["capital", *TOTALS, *EXTERNAL, *WHOLE]
    return network.banks.numbers.reindex(columns=roles).assign(**sums)
