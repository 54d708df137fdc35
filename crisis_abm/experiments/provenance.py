"""Record which code made a run, so that results never mix two models unnoticed.

Equal fingerprints mean the same code. Different ones prove nothing, since an edit or a release
may leave every run as it was. `resuming.py` then runs stored seeds again.
"""

import inspect
import sys
from typing import NamedTuple

from crisis_abm import __version__
from crisis_abm._jit.fingerprint import fingerprint
from crisis_abm.experiments.plan import Experiment, custom_classes
from crisis_abm.experiments.runs import MeasuredModel

# Raise this in a release that changes the model's code but keeps `__version__`. Otherwise the
# upgrade looks like a user's edit, and resuming repeats every stored run.
REVISION = 1


class Provenance(NamedTuple):
    """The code behind one scenario's runs."""

    release: str  # the version and its revision, such as "0.2.0+1". Older results lack the "+1".
    model: str  # a fingerprint of crisis-abm's model
    custom: str  # a fingerprint of the user's classes, or empty

    def __str__(self) -> str:
        return "/".join(filter(None, self))


def provenance_by_scenario(plan: Experiment) -> dict[str, Provenance]:
    """The code that this process would run for each scenario, by the scenario's name."""
    classes = {scenario.name: custom_classes(scenario.settings) for scenario in plan.scenarios}
    distinct = {custom: provenance_of(custom) for custom in set(classes.values())}
    return {name: distinct[custom] for name, custom in classes.items()}


def provenance_of(classes: tuple[type, ...]) -> Provenance:
    """Fingerprint the model, and the custom `classes` that it runs with."""
    custom = fingerprint(classes, _packages_of(classes), without=["crisis_abm"]) if classes else ""
    model = fingerprint(MeasuredModel, ["crisis_abm"])
    return Provenance(f"{__version__}+{REVISION}", model, custom)


def _packages_of(classes: tuple[type, ...]) -> set[str]:
    """Where these classes, their bases and their methods were written, even if pip installed it."""
    bases = [base for cls in classes for base in cls.__mro__]
    methods = [m for base in bases for m in vars(base).values() if inspect.isfunction(m)]
    packages = {str(code.__module__).partition(".")[0] for code in [*bases, *methods]}
    return packages - {"mesa", *sys.stdlib_module_names}
