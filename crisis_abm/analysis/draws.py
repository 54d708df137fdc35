"""Many networks with the same interbank totals, and the range of each measure over them."""

import dataclasses
import warnings
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from crisis_abm.analysis.outcomes import with_ranks
from crisis_abm.analysis.progress import progress_bar
from crisis_abm.analysis.stress import StressTest
from crisis_abm.analysis.system import BankingSystem
from crisis_abm.files.notes import DataWarning, collect_notes

Result = TypeVar("Result")

RANGE = (0.05, 0.95)
_RANGED = {"debtrank", "defaults", "shortfall", "contagion_loss", "harm_done", "harm_suffered"}
_RANGED |= {"discount", "fire_sale_loss"}


class Ensemble:
    """What `ensemble` returns. `systems` has a `BankingSystem` for each draw that met the totals.

    Its measures are those of a `BankingSystem`, as medians over the draws. A column that ends
    in `_low` or `_high` is the 5% or 95% point. `among_riskiest` is the share of the draws in
    which a bank is one of the `n_riskiest`.
    """

    estimated = True

    def __init__(self, systems: Sequence[BankingSystem], n_failed: int, progress: bool) -> None:
        self.systems, self.n_failed = list(systems), n_failed
        first = self.systems[0]
        self.names, self.gross, self.warnings = first.names, first.gross, first.warnings
        self.what_was_read, self.assumptions = first.what_was_read, first.assumptions
        self.dropped = first.dropped
        self.n_riskiest = max(1, min(10, len(self.names) // 4))
        self._progress = progress

    def __repr__(self) -> str:
        return f"<Ensemble: {len(self.systems)} networks of {len(self.names)} banks>"

    def expected_systemic_loss(self) -> pd.Series:
        """Return the expected systemic loss over the draws, as a series of median, low and high."""
        losses = [system.expected_systemic_loss() for system in self.systems]
        return pd.Series(np.quantile(losses, [0.5, *RANGE]), ["median", "low", "high"])

    def banks(self) -> pd.DataFrame:
        """Return `BankingSystem.banks` as medians, with ranges and the column `among_riskiest`."""
        return self._banks.copy()

    def quote(self, borrower: Hashable, amount: float, *more: Any, **terms: Any) -> pd.DataFrame:
        """Return the tax on a loan of `amount` to `borrower`, as medians with ranges.

        The other arguments, and the rows, are those of `BankingSystem.quote`.
        """
        terms.pop("progress", None)
        quotes = self._each(
            "Quoting", lambda system: system.quote(borrower, amount, *more, **terms)
        )
        quotes = [frame.reindex(quotes[0].index) for frame in quotes]
        return over_draws(quotes, ["tax", "rate"]).sort_values(
            "expected_loss_change", kind="stable"
        )

    def stress(self, model: Any = None, **options: Any) -> StressTest["Ensemble"]:
        """Run `BankingSystem.stress` with these arguments on each draw, and return the medians.

        The tables have ranges too. With named shocks, `banks` gains `chance_of_failing`.
        """
        options.pop("progress", None)
        with collect_notes() as notes:
            with warnings.catch_warnings(action="ignore", category=DataWarning):  # once is enough
                tests = self._each("Stressing", lambda system: system.stress(model, **options))
            for message in (message for test in tests for message in test.warnings):
                notes.warn(message)
        first: StressTest = tests[0]
        tables = [test.banks for test in tests]
        banks = with_ranks(over_draws(tables, _RANGED))
        banks["among_riskiest"] = self._how_often_top(tables, "harm_done")
        if "scenario" in banks.index.names:
            banks["chance_of_failing"] = np.mean([t["fails_in_round"].notna() for t in tables], 0)
        others: dict[str, Any] = {
            name: over_draws([getattr(test, name) for test in tests], _RANGED)
            for name in ("scenarios", "sweep", "assets", "channels")
            if getattr(first, name) is not None
        }
        radii = [test.spectral_radius for test in tests if test.spectral_radius is not None]
        return dataclasses.replace(
            first,
            system=self,
            banks=banks,
            spectral_radius=float(np.median(radii)) if radii else None,
            warnings=tuple(notes.warnings),
            **others,
        )

    @cached_property
    def _banks(self) -> pd.DataFrame:
        tables = self._each("Measuring", BankingSystem.banks)
        banks = over_draws(tables, ["debtrank", "expected_loss", "cascade_size", "cascade_losses"])
        return banks.assign(among_riskiest=self._how_often_top(tables, "debtrank"))

    def _how_often_top(self, tables: list[pd.DataFrame], measure: str) -> np.ndarray:
        return np.mean([self._is_top(banks, measure) for banks in tables], axis=0)

    def _is_top(self, banks: pd.DataFrame, measure: str) -> np.ndarray:
        """Banks that tie for the last places share them."""
        groups = [level for level in banks.index.names if level != "bank"]
        values = banks[measure].map(lambda value: float(f"{value:.9g}"))
        ranked = values.groupby(level=groups, sort=False) if groups else values
        best, worst = (ranked.rank(method=tie, ascending=False) for tie in ("min", "max"))
        share = (self.n_riskiest - best + 1) / (worst - best + 1)
        return (share.clip(0, 1) * (values > 0)).to_numpy()

    def _each(self, title: str, measure: Callable[[BankingSystem], Result]) -> list[Result]:
        results = []
        for draw in progress_bar(f"{title} each network", self._progress)(range(len(self.systems))):
            results.append(measure(self.systems[draw]))
            self.systems[draw]._network._forget()
        return results


def over_draws(tables: Sequence[pd.DataFrame], ranged: Iterable[str]) -> pd.DataFrame:
    """Return the median of each cell over tables of one shape, and the `ranged` columns' range."""
    columns = {}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a cell empty in all
        for name in tables[0]:
            values = np.array([table[name].to_numpy(float) for table in tables])
            if name == "is_settled":
                columns[name] = values.all(axis=0)
            elif name == "equilibria_differ":  # in any draw; empty for a model with one
                columns[name] = tables[0][name].mask((values == 1).any(axis=0), True)
            elif name in ranged:
                points = np.quantile(values, [0.5, *RANGE], axis=0)
                columns |= dict(zip([name, f"{name}_low", f"{name}_high"], points, strict=True))
            else:
                columns[name] = np.nanmedian(values, axis=0)
    return pd.DataFrame(columns, tables[0].index)
