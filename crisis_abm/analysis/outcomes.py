"""Reduce a model's run through the shocks to tables of scenarios and of banks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crisis_abm.analysis.models import StressInputs
from crisis_abm.risk.links import Progress

Columns = dict[str, Any]

_SWEPT = ("defaults", "contagion_defaults", "direct_loss", "contagion_loss")
_SWEPT_IF_GIVEN = ("greatest_loss", "greatest_defaults")


class Outcome(NamedTuple):
    """What a model makes of a block of scenarios. Every array has a row for each of them."""

    scenarios: slice
    totals: Columns
    by_bank: Callable[[], Columns]  # a sweep does without it
    parts: Mapping[str, Columns] = {}  # further tables, such as "assets"


class Prepared(NamedTuple):
    """Any model, ready to run. It is all that a stress test knows of one."""

    inputs: StressInputs
    conventions: dict[str, str]
    run: Callable[[float, Progress], Iterator[Outcome]]  # at this share of the shocks' size
    most_rounds: int
    cautions: Sequence[str] = ()
    labels: Mapping[str, pd.Index] = {}  # of the columns of each of the outcome's `parts`


def outcome_tables(model: Prepared, progress: Progress) -> dict[str, pd.DataFrame]:
    """Run every scenario, and return the tables "scenarios", "banks" and any of the model's own.

    If each bank fails in turn, "banks" has a row for each bank: what its own failure does, and
    what it suffers on average from those of the others.
    """
    bank_names, names = model.inputs.sheets.names, model.inputs.scenarios.names
    totals, by_bank, parts = [], [], []
    for outcome in model.run(1.0, progress):
        totals.append(outcome.totals)
        cells = outcome.by_bank()
        by_bank.append(_suffered(cells, outcome.scenarios) if names is None else cells)
        parts.append(outcome.parts)
    summary, banks = _joined(totals), _joined(by_bank)
    scenarios = pd.Index(bank_names if names is None else names, name="scenario")

    def by_scenario(columns: Columns, labels: pd.Index) -> pd.DataFrame:
        index = pd.MultiIndex.from_product([scenarios, labels])
        return pd.DataFrame({key: cells.ravel() for key, cells in columns.items()}, index)

    if names is None:
        n_others = max(1, len(bank_names) - 1)
        banks = {key: column for key, column in summary.items() if "contagion" not in key} | {
            "contagion_loss": banks["contagion_loss"].sum(axis=0) / n_others,
            "harm_suffered": banks["harm_suffered"].sum(axis=0) / n_others,
            "times_felled": banks["times_felled"].sum(axis=0),
            "fails_in_round": banks["fails_in_round"].min(axis=0),
        }
    banks["fails_in_round"][np.isinf(banks["fails_in_round"])] = np.nan
    tables = {
        "scenarios": pd.DataFrame(summary, scenarios),
        "banks": pd.DataFrame(banks, bank_names)
        if names is None
        else by_scenario(banks, bank_names),
    }
    for name, labels in model.labels.items():
        tables[name] = by_scenario(_joined([part[name] for part in parts]), labels)
    return tables


def mean_outcomes(model: Prepared, size: float) -> Columns:
    """Run each scenario at the share `size` of its size, and return mean defaults and losses."""
    totals = _joined([outcome.totals for outcome in model.run(size, iter)])
    means = {key: totals[key].mean() for key in _SWEPT + _SWEPT_IF_GIVEN if key in totals}
    if "equilibria_differ" in totals:
        means["equilibria_differ"] = totals["equilibria_differ"].any()
    return means | {"is_settled": totals["is_settled"].all()}


def _joined(blocks: list[Columns]) -> Columns:
    return {key: np.concatenate([block[key] for block in blocks]) for key in blocks[0]}


def _suffered(cells: Columns, triggers: slice) -> Columns:
    """Each bank's sums over a block of other banks' failures, as one row."""
    banks = np.arange(cells["contagion_loss"].shape[1])
    is_other = banks != banks[triggers, None]
    rounds = np.where(is_other, cells["fails_in_round"], np.inf)
    sums = {key: cells[key] * is_other for key in ("contagion_loss", "harm_suffered")}
    sums["times_felled"] = np.isfinite(rounds)
    earliest = {"fails_in_round": rounds.min(axis=0, keepdims=True)}
    return {key: part.sum(axis=0, keepdims=True) for key, part in sums.items()} | earliest


def with_ranks(banks: pd.DataFrame) -> pd.DataFrame:
    """Return `banks` with its ranks by harm done and suffered, within each model and scenario.

    Rank 1 does, or suffers, most. Equal banks share a rank.
    """
    groups = [level for level in banks.index.names if level != "bank"]

    def ranked(column: str) -> pd.Series:
        largest = banks[column].groupby(level=groups).transform("max").replace(0, 1)
        rounded = (banks[column] / largest).round(9)
        return rounded.groupby(level=groups).rank("min", ascending=False).astype(int)

    return banks.assign(rank_done=ranked("harm_done"), rank_suffered=ranked("harm_suffered"))
