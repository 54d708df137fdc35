"""Decide whether new runs may join stored ones, and whether a worker's runs may."""

import contextlib
import sys
from collections.abc import Callable, Generator, Mapping

import pyarrow as pa

from crisis_abm.errors import InputError
from crisis_abm.experiments.plan import Experiment, Scenario
from crisis_abm.experiments.provenance import Rules, difference, sample
from crisis_abm.experiments.store import Store
from crisis_abm.experiments.workers import Chunk, Finished, run_chunk

SAMPLE = 20  # runs of each scenario that are made again after a new release
SPOT_CHECK = 3  # and where nothing is known to have changed

Runner = Callable[[Mapping[str, list[int]]], Generator[Finished, None, None]]


def changed_scenarios(
    store: Store, plan: Experiment, rules: Mapping[str, Rules], insist: bool, run: Runner
) -> set[str]:
    """Those whose new runs must be marked. If there are none, the store can adopt `rules`."""
    differing = {name for name in rules if store.rules.get(name) != rules[name]}
    own = {name for name in rules if rules[name].own}
    stored = store.original_runs(differing | own)
    if insist and store.rules and differing & stored.keys():
        return differing

    # Unchanged classes may still read a file or use a library that has changed.
    unchanged = stored.keys() - differing
    for scenario in {rules[s.name]: s for s in plan.scenarios if s.name in unchanged}.values():
        if found := _spot_check(scenario, stored[scenario.name]):
            if insist:
                return own
            raise _refusal(store, found)

    seeds = {
        name: _seeds_to_check(stored[name], store.rules.get(name), rules[name])
        for name in differing & stored.keys()
    }
    if not seeds:
        return set()
    if store.rules:
        count = sum(map(len, seeds.values()))
        _say(f"The code has changed. Checking that it still gives {count:,} stored runs...")
    if not (found := _first_difference(stored, run(seeds))):
        return set()
    if store.rules:
        raise _refusal(store, found)
    _say(f"warning: {store.folder} has no record of its rules, and they seem to differ: {found}")
    return differing


class WorkerCheck:
    """A worker may hold other code: it was started before an edit, or after one."""

    def __init__(self, plan: Experiment, rules: Mapping[str, Rules]) -> None:
        self._scenarios, self._rules = {s.name: s for s in plan.scenarios}, rules
        self._passed: set[tuple[str, Rules | None]] = set()

    def __call__(self, finished: Finished) -> None:
        if finished.rules is None or not finished.runs.num_rows:
            return
        name = finished.runs["scenario"][0].as_py()
        if finished.rules != self._rules[name] and (name, finished.rules) not in self._passed:
            if found := _spot_check(self._scenarios[name], finished.runs):
                raise InputError(
                    f"a worker has other rules than this process ({found} here); give both the "
                    "same code, and restart whichever was started before the last edit"
                )
            self._passed.add((name, finished.rules))


def _seeds_to_check(runs: pa.Table, before: Rules | None, now: Rules) -> list[int]:
    """After an edit, all of them: it may touch one run in a thousand."""
    if before is None:
        return sample(runs, SPOT_CHECK)
    if before.release != now.release and before.own == now.own:
        return sample(runs, SAMPLE)  # a release is meant to keep every seed's run
    return sorted(set(runs["seed"].to_pylist()))


def _first_difference(
    stored: Mapping[str, pa.Table], again: Generator[Finished, None, None]
) -> str | None:
    with contextlib.closing(again):
        for runs, failures, _ in again:
            name = failures[0][0] if failures else runs["scenario"][0].as_py()
            if found := difference(stored[name], runs, failures):
                return found
    return None


def _spot_check(scenario: Scenario, runs: pa.Table) -> str | None:
    """How this process's runs differ from `runs`, on a few seeds."""
    chunk = Chunk(scenario, sample(runs, SPOT_CHECK))
    first = run_chunk(chunk)
    found = difference(runs, first.runs, first.failures)
    # Rules that draw from a generator of their own never repeat a run, so this shows nothing.
    if found and difference(first.runs, run_chunk(chunk).runs, []):
        _say(
            f"warning: the rules of {scenario.name!r} do not repeat a run, so a change in what "
            "they read cannot be noticed; draw from self.rng"
        )
        return None
    return found


def _refusal(store: Store, found: str) -> InputError:
    if " now fails with " in found:
        return InputError(f"{found}, though it ran for {store.folder}; mend the rule, and resume")
    return InputError(
        f"{store.folder} holds runs made under other rules ({found}); choose a new folder, or "
        "mix the two with --allow-changed-rules (allow_changed_rules=True in Python)"
    )


def _say(message: str) -> None:
    print(message, file=sys.stderr)
