"""Tell whether runs were made under the same rules, so that no result mixes two models unseen.

Equal fingerprints mean the same code. Different ones prove nothing, since an edit or a release
may leave every run as it was. The verdict then comes from running stored seeds again.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from crisis_abm import __version__
from crisis_abm._jit.fingerprint import fingerprint
from crisis_abm.experiments.plan import Experiment, own_classes
from crisis_abm.experiments.runs import MeasuredModel


class Rules(NamedTuple):
    """The code behind one scenario."""

    release: str
    model: str  # a fingerprint of crisis-abm's rules
    own: str  # one of the user's classes, or empty

    def __str__(self) -> str:
        return "/".join(filter(None, self))


def rules_of(plan: Experiment) -> dict[str, Rules]:
    """By scenario name."""
    classes = {scenario.name: own_classes(scenario.settings) for scenario in plan.scenarios}
    distinct = {own: rules_with(own) for own in set(classes.values())}
    return {name: distinct[own] for name, own in classes.items()}


def rules_with(classes: tuple[type, ...]) -> Rules:
    packages = {cls.__module__.partition(".")[0] for cls in classes}
    own = fingerprint(classes, packages, without=["crisis_abm"]) if classes else ""
    return Rules(__version__, fingerprint(MeasuredModel, ["crisis_abm"]), own)


def sample(runs: pa.Table, size: int) -> list[int]:
    """Some seeds, first those most likely to meet a rule that seldom applies."""
    seeds = runs["seed"].to_numpy()
    extremes = [runs[name].to_numpy().argmax() for name in ("steps", "cascade_size", "losses")]
    spread = np.linspace(0, len(seeds) - 1, size).astype(int)
    return sorted(list(dict.fromkeys(seeds[[*extremes, *spread]].tolist()))[:size])


def difference(before: pa.Table, now: pa.Table, failures: list[tuple[str, int, str]]) -> str | None:
    """How runs made again differ from the same seeds' runs in `before`, if they do."""
    for scenario, seed, error in failures:
        return f"seed {seed} of {scenario!r} now fails with {error}"
    again = {row["seed"]: row for row in now.to_pylist()}
    for row in before.filter(np.isin(before["seed"].to_numpy(), list(again))).to_pylist():
        if change := _change(row, again[row["seed"]]):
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
                return f"now gives another {name} at step 100"
        elif new is None or not _is_close(old, new):
            return f"gave {name} = {old}, and now gives {new}"
    return None


def _is_close(old: float, new: float) -> bool:
    """Another processor may round in another way."""
    both_missing = math.isnan(old) and math.isnan(new)
    return both_missing or math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-12)
