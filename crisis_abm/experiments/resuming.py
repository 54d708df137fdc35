"""Decide whether new runs may join stored ones, by running stored seeds again."""

import contextlib
import math
import sys
from collections.abc import Callable, Generator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from crisis_abm.errors import InputError
from crisis_abm.experiments.plan import Experiment, Scenario
from crisis_abm.experiments.provenance import Provenance
from crisis_abm.experiments.store import Store
from crisis_abm.experiments.workers import Chunk, Finished, run_chunk

SAMPLE = 20  # runs of each scenario that are made again after a new release
SPOT_CHECK = 3  # and where nothing is known to have changed

Runner = Callable[[Mapping[str, list[int]]], Generator[Finished, None, None]]


def changed_scenarios(
    store: Store, plan: Experiment, now: Mapping[str, Provenance], insist: bool, run: Runner
) -> set[str]:
    """The names of the scenarios whose new runs must be marked as made by other code.

    `now` is each scenario's provenance in this process, and `run` runs seeds by scenario name.
    A stored run that now comes out differently raises `InputError`, unless `insist` is true.
    """
    before = store.provenance
    differing = {name for name in now if before.get(name) != now[name]}
    custom = {name for name in now if now[name].custom}
    stored = store.original_runs(differing | custom)
    if insist and before and differing & stored.keys():
        return differing

    # Unchanged classes may still read a file or use a library that has changed.
    unchanged = stored.keys() - differing
    for scenario in {now[s.name]: s for s in plan.scenarios if s.name in unchanged}.values():
        if found := _spot_check(scenario, stored[scenario.name]):
            if insist:
                return custom
            raise _refusal(store, found)

    n_economies = len({scenario.economy for scenario in plan.scenarios})
    seeds = {
        s.name: _seeds_to_check(s, n_economies, stored[s.name], before.get(s.name), now[s.name])
        for s in plan.scenarios
        if s.name in differing and s.name in stored
    }
    if not seeds:
        return set()
    if before:
        count = sum(map(len, seeds.values()))
        _say(f"The code has changed. Checking that it still gives {count:,} stored runs...")
    with contextlib.closing(run(seeds)) as reruns:
        differences = (_difference(stored[again.scenario.name], again) for again in reruns)
        if not (found := next(filter(None, differences), None)):
            return set()
    if before:
        raise _refusal(store, found)
    _say(f"warning: {store.folder} has no record of its rules, and they seem to differ: {found}")
    return differing


class WorkerCheck:
    """Refuses a finished chunk if its worker holds other code, and that gives other runs.

    A worker may have started before an edit, or after one. `ours` is each scenario's provenance
    in this process.
    """

    def __init__(self, ours: Mapping[str, Provenance]) -> None:
        self._passed = set(ours.items())

    def __call__(self, finished: Finished) -> None:
        """Check one chunk. Each version of a scenario's code is run again here only once."""
        if finished.provenance is None or not finished.runs.num_rows:
            return
        if (code := (finished.scenario.name, finished.provenance)) not in self._passed:
            if found := _spot_check(finished.scenario, finished.runs):
                raise InputError(
                    f"a worker has other rules than this process ({found} here); give both the "
                    "same code, and restart whichever was started before the last edit"
                )
            self._passed.add(code)


def _seeds_to_check(
    scenario: Scenario, n_economies: int, runs: pa.Table, before: Provenance | None, now: Provenance
) -> list[int]:
    if before is None:
        return _sample(runs, SPOT_CHECK)
    if before.release == now.release or before.custom != now.custom:
        return sorted(set(runs["seed"].to_pylist()))  # an edit may touch one run in a thousand
    # A release is meant to keep every run, so a sample will do. Sampled economies share it: the
    # first ones are already spread over the ranges.
    is_checked = (scenario.economy or 0) < SAMPLE
    return _sample(runs, math.ceil(SAMPLE / n_economies)) if is_checked else []


def _sample(runs: pa.Table, size: int) -> list[int]:
    """Some seeds, first those most likely to meet a rule that seldom applies."""
    seeds = runs["seed"].to_numpy()
    extremes = [runs[name].to_numpy().argmax() for name in ("steps", "cascade_size", "losses")]
    spread = np.linspace(0, len(seeds) - 1, size).astype(int)
    return sorted(list(dict.fromkeys(seeds[[*extremes, *spread]].tolist()))[:size])


def _spot_check(scenario: Scenario, runs: pa.Table) -> str | None:
    """How this process's runs differ from `runs`, on a few seeds."""
    chunk = Chunk(scenario, _sample(runs, SPOT_CHECK))
    again = run_chunk(chunk)
    found = _difference(runs, again)
    # Code that draws from a generator of its own never repeats a run, so this shows nothing.
    if found and _difference(again.runs, run_chunk(chunk)):
        _say(
            f"warning: the rules of {scenario.name!r} do not repeat a run, so a change in what "
            "they read cannot be noticed; draw from self.rng"
        )
        return None
    return found


def _difference(before: pa.Table, again: Finished) -> str | None:
    """How runs made again differ from the same seeds' runs in `before`, if they do."""
    for scenario, seed, error in again.failures:
        return f"seed {seed} of {scenario!r} now fails with {error}"
    now = {row["seed"]: row for row in again.runs.to_pylist()}
    for row in before.filter(np.isin(before["seed"].to_numpy(), list(now))).to_pylist():
        if change := _change(row, now[row["seed"]]):
            return f"seed {row['seed']} of {row['scenario']!r} {change}"
    return None


def _change(before: Mapping[str, Any], now: Mapping[str, Any]) -> str | None:
    for name, old in before.items():
        new = now[name]
        # Text says what was run. A column that is newer than the run is empty.
        if old is None or isinstance(old, str) or name == "format_version":
            continue
        if isinstance(old, list):
            if new is None or len(old) != len(new) or not all(map(_is_close, old, new)):
                return f"now gives another {name}"
        elif new is None or not _is_close(old, new):
            return f"gave {name} = {old}, and now gives {new}"
    return None


def _is_close(old: float, new: float) -> bool:
    """Another processor may round in another way."""
    both_missing = math.isnan(old) and math.isnan(new)
    return both_missing or math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-12)


def _refusal(store: Store, found: str) -> InputError:
    if " now fails with " in found:
        return InputError(f"{found}, though it ran for {store.folder}; mend the rule, and resume")
    return InputError(
        f"{store.folder} holds runs made under other rules ({found}); choose a new folder, or "
        "mix the two with --allow-changed-rules (allow_changed_rules=True in Python)"
    )


def _say(message: str) -> None:
    print(message, file=sys.stderr)
