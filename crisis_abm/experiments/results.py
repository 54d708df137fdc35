"""The results of an experiment, as pandas frames."""

import contextlib
import functools
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.dataset as ds
import pyarrow.parquet as pq

from crisis_abm.errors import InputError
from crisis_abm.experiments.league import Entrant, as_frame, entrants_of, rationing_frame
from crisis_abm.experiments.plan import DEFAULT_SETTINGS, Experiment
from crisis_abm.experiments.statistics import summarise
from crisis_abm.experiments.store import (
    BANK_COLUMNS,
    HISTORY_COLUMNS,
    LIABILITY_COLUMNS,
    SCHEMA,
    read_manifest,
    stored_runs,
)
from crisis_abm.experiments.strength import equal_volume_frame
from crisis_abm.validation import check_names


class Results:
    """An experiment's runs, and tables of them.

    Rows are in order of scenario, then seed, however the work was shared out.

    Attributes:
        failures: The scenario, seed and error of each run that failed just now. Failed runs
            are not stored, so resuming tries them again.
    """

    def __init__(
        self, plan: Experiment, dataset: ds.Dataset, failures: Iterable[tuple[str, int, str]] = ()
    ) -> None:
        self._plan, self._dataset = plan, dataset
        self.failures = pd.DataFrame(sorted(failures), columns=["scenario", "seed", "error"])

    @functools.cached_property
    def runs(self) -> pd.DataFrame:
        """One row for each run, with its outcome and its parameters."""
        lists = BANK_COLUMNS + LIABILITY_COLUMNS + HISTORY_COLUMNS
        flat = [name for name in SCHEMA.names[2:] if name not in lists]
        table = self._read(flat)
        # A run that is older than a parameter ran as its default does.
        for name, default in DEFAULT_SETTINGS.items():
            if default is not None:
                filled = table[name].fill_null(default)
                table = table.set_column(table.schema.get_field_index(name), name, filled)
        runs = table.to_pandas()
        runs["n_crises"] = runs["n_crises"].fillna(runs["crisis"].astype(int)).astype(int)
        return runs

    @functools.cached_property
    def _mix(self) -> str | None:
        """What every reader of these results must be told, if they mix models."""
        marks = self._read(["changed_rules"])["changed_rules"]
        if marks.null_count == len(marks):
            return None
        return (
            f"These results mix models: {len(marks) - marks.null_count:,} of {len(marks):,} runs "
            "were added after the rules changed. The column changed_rules marks them."
        )

    def summary(self) -> pd.DataFrame:
        """One row for each scenario and measure: estimate, 95% interval, and runs counted.

        Runs that stop have the paper's measures, and runs that go on have the league's.
        """
        stopping = summarise(self.runs[self.runs["resolution"] == "stop"])
        going_on = as_frame(self._going_on)[stopping.columns]
        parts = [part for part in (stopping, going_on) if len(part)]
        return pd.concat(parts, ignore_index=True) if parts else stopping

    def league(self, baseline: str | None = None) -> pd.DataFrame:
        """Risks and costs: a row for each scenario and measure, with 95% intervals.

        Ratios and differences are against the scenario called `baseline`, or else against the
        same economy without a policy. Their intervals use the shared seeds.
        """
        if baseline is None:
            return as_frame(self._entrants)
        check_names([baseline], self.runs["scenario"].unique(), "scenario")
        return as_frame(entrants_of(self._plan.scenarios, self.runs, baseline))

    def at_equal_volume(
        self, volume: float, measure: str = "net_losses_per_step", against: str | None = None
    ) -> pd.DataFrame:
        """Compare policies at the same cost in interbank lending.

        Each policy needs a strength on either side of that cost, and is interpolated between them.

        Args:
            volume: The share of the lending without a policy that each must keep, such as 0.9.
            measure: Any measure of `league` for runs that stop at a crisis.
            against: The policy to divide by, such as "SRT". By default, it is no policy.

        Returns:
            A row for each policy that ran at several strengths: the ratio, and its 95% interval.
        """
        return equal_volume_frame(self._stopping, volume, measure, against)

    def rationing(self) -> pd.DataFrame:
        """The share of each tax's effect that is left when it no longer rations firms' credit.

        It has rows for each scenario that was also run with `threshold_includes_tax` off.
        """
        return rationing_frame(self._entrants)

    @functools.cached_property
    def _stopping(self) -> list[Entrant]:
        return [entrant for entrant in self._entrants if not entrant.goes_on]

    @functools.cached_property
    def _going_on(self) -> list[Entrant]:
        return [entrant for entrant in self._entrants if entrant.goes_on]

    @functools.cached_property
    def _entrants(self) -> list[Entrant]:
        return entrants_of(self._plan.scenarios, self.runs)

    def banks(self, scenario: str | None = None) -> pd.DataFrame:
        """A row for each bank at step 100, with its capital, default probability and DebtRank.

        `scenario` is the name of the one scenario to read. By default, all are read.
        """
        banks = self._unnest(BANK_COLUMNS, scenario)
        banks.insert(2, "bank", banks.groupby(["scenario", "seed"], observed=True).cumcount())
        return banks

    def liabilities(self, scenario: str | None = None) -> pd.DataFrame:
        """A row for each gross interbank liability at step 100: borrower, lender and amount.

        `scenario` is the name of the one scenario to read. By default, all are read.
        """
        return self._unnest(LIABILITY_COLUMNS, scenario).rename(columns={"liability": "amount"})

    def employment(self, scenario: str | None = None) -> pd.DataFrame:
        """A row for each step of each run that goes on after a crisis, with the share in work.

        `scenario` is the name of the one scenario to read. By default, all are read.
        """
        steps = self._unnest(HISTORY_COLUMNS[:1], scenario)
        steps["step"] = steps.groupby(["scenario", "seed"], observed=True).cumcount() + 1
        workers = {known.name: known.settings["n_workers"] for known in self._plan.scenarios}
        steps["employment"] = steps.pop("employed") / steps["scenario"].map(workers).astype(float)
        return steps

    def crises(self, scenario: str | None = None) -> pd.DataFrame:
        """A row for each crisis of each run that goes on: its step, and how many banks fell.

        `scenario` is the name of the one scenario to read. By default, all are read.
        """
        names = {"crisis_step": "step", "crisis_size": "cascade_size"}
        return self._unnest(list(names), scenario).rename(columns=names)

    def _unnest(self, columns: Sequence[str], scenario: str | None) -> pd.DataFrame:
        if scenario is not None:
            check_names([scenario], [known.name for known in self._plan.scenarios], "scenario")
        table = self._read(columns, None if scenario is None else ds.field("scenario") == scenario)
        run = pc.list_parent_indices(table[columns[0]].combine_chunks())
        keys = {
            "scenario": table["scenario"].dictionary_encode().take(run),
            "seed": table["seed"].take(run),
        }
        return pa.table(keys | {name: pc.list_flatten(table[name]) for name in columns}).to_pandas()

    def _read(self, columns: Sequence[str], condition: ds.Expression | None = None) -> pa.Table:
        try:
            table = self._dataset.to_table(["scenario", "seed", *columns], filter=condition)
        except (pa.ArrowException, OSError) as error:
            raise _damaged(self._dataset.files) or error from None
        names = pa.array([scenario.name for scenario in self._plan.scenarios])
        numbers, seeds = pc.index_in(table["scenario"], names), table["seed"].to_numpy()
        if numbers.null_count:
            stray = table["scenario"].filter(numbers.is_null())[0]
            raise InputError(
                f"the results hold runs of {stray!s}, a scenario of another experiment"
            )
        # A folder may hold more seeds than were asked for this time, or a copy of a file.
        last = np.array([self._plan.seeds(scenario)[-1] for scenario in self._plan.scenarios])
        wanted = np.flatnonzero(seeds <= last[numbers.to_numpy()])
        keys = np.column_stack([numbers.to_numpy(), seeds])[wanted]
        return table.take(wanted[np.unique(keys, axis=0, return_index=True)[1]])


def _damaged(files: Iterable[str]) -> InputError | None:
    for file in files:
        try:
            pq.read_table(file, page_checksum_verification=True)
        except (pa.ArrowException, OSError):
            return InputError(f"{file} is damaged; run the experiment again to replace it")
    return None


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Open the results that `run_experiment` or `crisis-abm batch` stored, finished or not.

    Args:
        folder: The folder that was given as `out`.

    Returns:
        The runs that are stored so far.
    """
    path = as_path(folder, "folder must be the path of stored results")
    plan = read_manifest(path)
    if faults := plan.sampling_faults():
        print(f"warning: {faults}", file=sys.stderr)
    return stored_results(plan, path)


def stored_results(
    plan: Experiment, folder: Path, failures: Iterable[tuple[str, int, str]] = ()
) -> Results:
    """The runs of `plan` that `folder` holds. Warns if they mix models."""
    results = Results(plan, stored_runs(folder), failures)
    with contextlib.suppress(InputError):  # damage is reported when the runs are read
        if results._mix:
            print(f"warning: {results._mix}", file=sys.stderr)
    return results


def as_path(value: object, wanted: str) -> Path:
    """`value` as a path. Anything else is refused, in a message that begins with `wanted`."""
    if isinstance(value, str | os.PathLike):
        return Path(value)
    kind = f"the class {value.__name__}" if isinstance(value, type) else type(value).__name__
    raise InputError(f"{wanted}, not {None if value is None else kind}")
