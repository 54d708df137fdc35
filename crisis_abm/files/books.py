"""Stage 4: whatever the data states twice must agree.

A guess that fails is dropped. A stated figure that fails is kept, with a warning of the cause.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.layout import words
from crisis_abm.files.layout.table import Layout, Layouts
from crisis_abm.files.notes import Fault, Notes
from crisis_abm.files.options import EXTERNAL, TOTALS, WHOLE, Options, option
from crisis_abm.files.reading.network import Network
from crisis_abm.files.rules import decide
from crisis_abm.files.text import counted, quoted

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
        slack = self.rounding * (self.stated.abs() + self.stated.abs().median() / 20)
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

    @property
    def unit(self) -> float:
        """The power of a thousand by which most banks' figures differ, if there is one; else 1."""
        factor = 1000.0 ** round(math.log(self.ratio, 1000)) if self.ratio > 0 else 1.0
        return 1.0 if self._replace(stated=self.stated * factor).mostly_differs else factor

    def __str__(self) -> str:
        at = ((self.found - self.stated).abs() * self.differs).argmax()
        example = " against ".join(f"{side.iloc[at]:,.8g}" for side in (self.found, self.stated))
        n_banks = counted(self.found.index[self.differs].nunique(), "bank")
        return f"for {n_banks} ({quoted(self.found.index[at])}: {example})"


class _Mismatch(NamedTuple):
    sums: Comparison  # the network's, beside the stated totals
    turned: Comparison  # the same, if every loan ran the other way
    loans: Layout
    scale: float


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
    cause = decide(CAUSES, _Mismatch(as_read, turned, layouts.exposures, options.amount_scale))
    if stated.sum():
        share = as_read.found[stated.notna()].sum() / stated.sum()
        finding += f". In all they come to {float(f'{100 * share:.3g}'):,.12g}% of these totals"
    notes.warn(f"{finding}. {cause}")
    return False


def _direction(mismatch: _Mismatch) -> str:
    """The sums fit the totals, or a fixed share of them, once the network is turned round."""
    is_turned = mismatch.turned.is_in_proportion and not mismatch.sums.is_in_proportion
    return _turn_round(mismatch.loans) if is_turned else ""


def _unit(mismatch: _Mismatch) -> str:
    """The sums are a thousand, a million or a billion times too large or too small."""
    if mismatch.sums.unit == 1:
        return ""
    scale = option("amount_scale", float(f"{mismatch.scale / mismatch.sums.unit:.12g}"))
    return f"The unit seems to differ. If these totals are in the unit of the capital, pass {scale}"


def _partial_coverage(mismatch: _Mismatch) -> str:
    """Nine in ten of the sums that differ fall short of the totals."""
    sums = mismatch.sums
    if (sums.found < sums.stated)[sums.differs].mean() < 0.9:
        return ""
    return "The coverage seems partial, and contagion through the other loans is not counted"


def _unknown(_: _Mismatch) -> str:
    """Anything else, such as another date or other kinds of loan."""
    return "The loans were used. Check that both are of the same date, banks and kinds of loan"


CAUSES = (_direction, _unit, _partial_coverage, _unknown)


def _turn_round(loans: Layout) -> str:
    """Advice on the direction. If that was only a guess, the reading ends here."""
    advice = f"with the direction turned round: {loans.how_to_turn or 'check that of each table'}"
    if "direction" in loans.guessed:
        raise InputError(f"{loans.table.place} fits the banks' figures only {advice}")
    return f"They fit {advice}"


def check_balance_sheets(network: Network, layouts: Layouts, notes: Notes) -> Network:
    """Check that each bank's figures add up. Returns the network without the guesses that fail."""
    layout, failures = layouts.banks, []
    turned = _identities(network._replace(liabilities=network.liabilities.T))
    for (roles, claim, comparison), (*_, if_turned) in zip(
        _identities(network), turned, strict=True
    ):
        if not comparison.differs.any():
            continue
        finding = f"{layout.table.place}: {claim}, {comparison}"
        if comparison.mostly_differs and not if_turned.differs.any():
            cause = _turn_round(layouts.exposures)
        elif comparison.mostly_differs and (role := _guess(layout, roles)):
            layouts = layouts._replace(banks=_drop_guess(layout, role, finding, notes))
            return check_balance_sheets(
                network._replace(banks=network.banks.without(role)), layouts, notes
            )
        elif comparison.unit != 1:
            cause = "The unit seems to differ, and nothing is converted"
        else:
            cause = "Check that they are of the same date and scope, and that no loans are missing"
        failures.append(f"{finding}. {cause}")
    for failure in failures:
        notes.warn(failure)
    return network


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


def _guess(layout: Layout, roles: list[str]) -> str | None:
    guessed = (role for role in roles if role in layout.guessed)
    return next((r for r in guessed if not words.is_only_for(layout.heading(r), r)), None)


def _drop_guess(layout: Layout, role: str, finding: str, notes: Notes) -> Layout:
    label = layout.table.label(layout.columns[role])
    verdict = f"{finding}. So {label} was not taken as the {role.replace('_', ' ')}"
    if role not in layout.extras:
        raise InputError(f"{verdict}, and the table needs a column of capital")
    notes.warn(verdict)
    notes.restate(str(layout), str(layout.without(role)))
    notes.state("left_out", f"in {layout.table.place}, unused {label}")
    return layout.without(role)


def check_lending(network: Network, options: Options, notes: Notes) -> Network:
    """Check that no bank lends more than it has. Returns the network less any that is dropped."""
    figures, place = _figures(network), network.banks.register.place
    assets = figures[WHOLE[0]].where(figures[_LENT] > 0)
    lending = Comparison(figures[_LENT].clip(assets), assets, 1e-9)
    if not (is_invalid := lending.differs.to_numpy()).any():
        return network
    finding = f"{place}: interbank loans exceed total assets, {lending}"
    if lending.mostly_differs and is_invalid.sum() > 1:  # then the fault is not the banks'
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
