"""Set up each contagion model on a user's banks, and say what it needs and assumes."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from crisis_abm.analysis.balance_sheets import BalanceSheets
from crisis_abm.analysis.scenarios import Scenarios
from crisis_abm.errors import InputError
from crisis_abm.files.holdings import Holdings
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import (
    IMPACT_FORMS,
    MODELS,
    SENIORITIES,
    check_choice,
    column_option,
    option,
    option_name,
)
from crisis_abm.files.text import listed
from crisis_abm.risk import checks, contagion
from crisis_abm.risk.links import Floats

TITLES = {name: model.title for name, model in MODELS.items()}
_RANGES = dict.fromkeys(("recovery", "external_recovery", "interbank_recovery"), (0.0, 1.0))
_RANGES |= {"max_leverage": (1, np.inf), "impact": (0, np.inf)}


class LacksData(InputError):
    """The tables do not have what a model needs."""


@dataclass(frozen=True)
class Terms:
    """What creditors get from a failed bank, and how banks sell. None is the model's default."""

    recovery: float | None = None
    external_recovery: float | None = None
    interbank_recovery: float | None = None
    seniority: str | None = None
    max_leverage: float | None = None
    impact: float | None = None
    impact_form: str | None = None

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if (given := getattr(self, name)) is not None:
                value = checks.number(option_name(name), given, low, high)
                object.__setattr__(self, name, value)
        check_choice("seniority", self.seniority, SENIORITIES)
        check_choice("impact_form", self.impact_form, IMPACT_FORMS)

    @property
    def of_clearing(self) -> tuple[float, float]:
        """The recovery rates under clearing: α on external assets, and β on interbank assets."""
        both = 1.0 if self.recovery is None else self.recovery
        alpha, beta = self.external_recovery, self.interbank_recovery
        return both if alpha is None else alpha, both if beta is None else beta


class StressInputs(NamedTuple):
    """What every model of one stress test is run on."""

    sheets: BalanceSheets
    scenarios: Scenarios
    terms: Terms
    holdings: Holdings | None = None

    @property
    def has_loans(self) -> bool:
        """Whether any bank owes another."""
        return bool(self.sheets.liabilities.count_nonzero())

    @property
    def impact(self) -> float:
        """κ: as given, or else the usual one for the markets' form of price impact."""
        assert self.holdings is not None
        usual = IMPACT_FORMS[self.holdings.markets.form].usual
        return usual if self.terms.impact is None else self.terms.impact

    def with_terms(self, **terms: Any) -> "StressInputs":
        """Return the same inputs with these `Terms` changed."""
        return self._replace(terms=replace(self.terms, **terms))


class Setup(NamedTuple):
    """A contagion model that is ready to run on its `inputs`, with its conventions in words."""

    name: str
    inputs: StressInputs
    model: contagion.Model
    conventions: dict[str, str]
    external_assets: Floats | None = None
    external_liabilities: Floats | None = None  # only under clearing, and only if known
    external_first: bool = False


def set_up(name: str, inputs: StressInputs, notes: Notes) -> Setup:
    """Set up the model called `name`. Raises `LacksData` if the tables lack what it needs."""
    sheets, scenarios, terms, _ = inputs
    entry = MODELS[name]
    conventions = {"netting": "gross exposures" if sheets.gross else "net exposures"}
    if entry.function == "clearing":  # it alone needs whole balance sheets
        return _clearing(name, inputs, conventions, notes)
    assets = external_assets_for(sheets, scenarios)
    conventions["full_shock"] = "a full shock takes a bank's capital"
    conventions["seniority"] = "only interbank debts are written down"
    conventions |= {"recovery": "no recovery", "failure": entry.failure}
    build = getattr(contagion, entry.function)
    if entry.recovers:
        recovery = terms.recovery or 0.0
        build = partial(build, recovery=recovery)
        conventions["recovery"] = f"a recovery of {recovery:g} ({option('recovery')})"
    if entry.spreading:
        conventions["spreading"] = entry.spreading
    return Setup(name, inputs, build(sheets.debts, sheets.capital), conventions, assets)


def external_assets_for(sheets: BalanceSheets, scenarios: Scenarios) -> Floats | None:
    """Return the banks' external assets if a shock is a share of them, and else None."""
    if not scenarios.asset_share.nnz:
        return None
    return _external_assets(sheets, "a shock to them", scenarios.asset_share.indices)


def _clearing(name: str, inputs: StressInputs, conventions: dict[str, str], notes: Notes) -> Setup:
    sheets, scenarios, terms, _ = inputs
    lent, owed = contagion.interbank_totals(sheets.debts)
    net_external = sheets.figures["capital"].to_numpy() - lent + owed  # e − x
    alpha, beta = terms.of_clearing
    reasons = {
        "a full shock is their loss": scenarios.level.nnz,
        "the shock is a share of them": scenarios.asset_share.nnz,
        "default costs are a share of them": min(alpha, beta) < 1,
        "all creditors rank equally": terms.seniority == "equal",
    }
    try:
        why = next((reason for reason, holds in reasons.items() if holds), "")
        assets = _external_assets(sheets, f"clearing, where {why}", slice(None))
    except LacksData:
        if why:
            raise
        assets = None
    if assets is None:
        if len(lacking := sheets.names[np.isnan(net_external)]):
            raise LacksData(f"clearing needs the capital of {listed(lacking)}")
        liabilities, external_first = None, True
        external = np.maximum(net_external, 0), np.maximum(-net_external, 0)
    else:
        liabilities = _external_liabilities(sheets, assets - net_external, notes)
        external_first, external = terms.seniority == "external-first", (assets, liabilities)
        level, amount = scenarios.shocks(assets)
        if amount is not None and ((level * assets + amount).toarray() > assets * (1 + 1e-9)).any():
            notes.warn("under clearing, a shock was cut down to all of a bank's external assets")

    order = "external debts come first" if external_first else "all creditors rank equally"
    conventions["full_shock"] = "a full shock takes all of a bank's external assets"
    conventions["seniority"] = (
        f"{order} ({option('seniority')})"
        if assets is not None
        else (f"{order}, which needs only capital, and unpaid external debts are not known")
    )
    conventions["recovery"] = (
        f"no default costs (Eisenberg and Noe; {option('recovery')})"
        if min(alpha, beta) == 1
        else f"a recovery of {alpha:g} on external and {beta:g} on interbank assets"
    )
    conventions["failure"] = MODELS[name].failure
    model = contagion.clearing(sheets.debts, *external, external_first, alpha, beta)
    model = model._replace(most_lost=assets)
    return Setup(name, inputs, model, conventions, assets, liabilities, external_first)


def _outside(sheets: BalanceSheets, side: str) -> Floats | None:
    """External assets or liabilities: as given, or the whole less the gross interbank part."""
    if f"external_{side}" in sheets.figures:
        return sheets.figures[f"external_{side}"].to_numpy()
    if f"total_{side}" in sheets.figures:
        interbank = sheets.liabilities.sum(axis=0 if side == "assets" else 1)
        return sheets.figures[f"total_{side}"].to_numpy() - interbank
    return None


def _external_assets(sheets: BalanceSheets, purpose: str, needed: np.ndarray | slice) -> Floats:
    assets, place = _outside(sheets, "assets"), sheets.banks.register.place
    if assets is None:
        raise LacksData(
            f"{place} has no column external_assets or total_assets, and external assets are "
            f"needed for {purpose}. Add one, or name it with {column_option('external_assets')}"
        )
    if len(lacking := sheets.names[needed][~(assets[needed] >= 0)].unique()):
        raise LacksData(
            f"{place} gives no external assets of 0 or more for {listed(lacking)}, and they are "
            f"needed for {purpose}. Fill in or correct those banks' assets"
        )
    return assets


def _external_liabilities(sheets: BalanceSheets, implied: Floats, notes: Notes) -> Floats:
    """As given, or else what the capital leaves of the balance sheet."""
    given, place = _outside(sheets, "liabilities"), sheets.banks.register.place
    liabilities = implied if given is None else np.where(np.isnan(given), implied, given)
    if len(lacking := sheets.names[np.isnan(liabilities)]):
        raise LacksData(f"clearing needs the capital or external liabilities of {listed(lacking)}")
    rounding = 1e-9 * np.nanmax(abs(liabilities), initial=1)
    if len(lacking := sheets.names[~(liabilities >= -rounding)]):
        raise LacksData(
            f"clearing needs external liabilities of 0 or more, and the figures in {place} leave "
            f"none for {listed(lacking)}"
        )
    gap = abs(liabilities - implied) > 0.01 * abs(sheets.figures["capital"].to_numpy()) + rounding
    if gap.any():
        notes.warn(
            f"{place}: the capital of {listed(sheets.names[gap])} is not assets less liabilities. "
            "Clearing follows the balance sheets, and the other models the capital"
        )
    return np.maximum(liabilities, 0)
