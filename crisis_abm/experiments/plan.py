"""An experiment file, checked and expanded into scenarios."""

import dataclasses
import importlib
import itertools
import math
import sys
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from crisis_abm.agents.bank import Bank
from crisis_abm.agents.firm import Firm
from crisis_abm.agents.household import Household
from crisis_abm.errors import InputError
from crisis_abm.parameters import FIRST_SEED, PARAMETERS, RUNS, Parameters, check_names
from crisis_abm.taxes import Tax

MAX_SCENARIOS = 10_000

# These settings can name a class of the user's, as "module:Class".
CLASS_SETTINGS = {"tax": Tax, "household_class": Household, "firm_class": Firm, "bank_class": Bank}
DEFAULT_SETTINGS = dict.fromkeys(CLASS_SETTINGS) | vars(Parameters())


@dataclasses.dataclass(frozen=True)
class Scenario:
    """One set of values, to be run on `runs` seeds. `settings` is complete and fit for JSON."""

    name: str
    runs: int
    settings: dict[str, Any]


@dataclasses.dataclass(frozen=True)
class Experiment:
    title: str
    first_seed: int
    scenarios: tuple[Scenario, ...]

    def seeds(self, scenario: Scenario) -> range:
        """Every scenario starts from the same seed, so that runs can be compared in pairs."""
        return range(self.first_seed, self.first_seed + scenario.runs)


def read_experiment(path: Path, runs: int | None = None) -> Experiment:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    try:
        is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")  # as Windows PowerShell saves text
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
        table = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
        folder = str(path.resolve().parent)
        if folder not in sys.path:
            sys.path.append(folder)  # for classes in modules beside the file
        return plan_experiment({"title": path.stem} | table, runs)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text; save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def plan_experiment(table: Mapping[str, Any], runs: int | None = None) -> Experiment:
    """Check the contents of an experiment file. `runs` overrides every count in it."""
    for key in table:
        if key in DEFAULT_SETTINGS:
            raise InputError(f"{key} belongs under [parameters] or a [[scenario]]")
    check_names(table, ["title", "runs", "first_seed", "parameters", "scenario"], "key")
    shared, entries = table.get("parameters", {}), table.get("scenario", [{}])
    if not isinstance(shared, Mapping):
        raise InputError("parameters must be a table, written [parameters]")
    if not (isinstance(entries, list) and entries and all(isinstance(e, Mapping) for e in entries)):
        raise InputError("each scenario must be a table, written [[scenario]]")
    check_names(shared, DEFAULT_SETTINGS, "parameter")

    scenarios: dict[str, Scenario] = {}
    for number, entry in enumerate(entries, 1):
        try:
            count = entry.get("runs", table.get("runs")) if runs is None else runs
            for scenario in _expand(shared, entry, count, MAX_SCENARIOS - len(scenarios)):
                if scenarios.setdefault(scenario.name, scenario) is not scenario:
                    raise InputError(f"two scenarios are called {scenario.name!r}")
        except InputError as error:
            where = f"scenario {number}: " if "scenario" in table else ""
            raise InputError(f"{where}{error}") from None
    first_seed = FIRST_SEED.check(table.get("first_seed", 0))
    return Experiment(str(table.get("title", "Experiment")), first_seed, tuple(scenarios.values()))


def _expand(
    shared: Mapping[str, Any], entry: Mapping[str, Any], runs: Any, room: int
) -> Iterator[Scenario]:
    """One scenario for each combination of the values that are given as lists."""
    check_names(entry, [*DEFAULT_SETTINGS, "name", "runs"], "parameter")
    if runs is None:
        raise InputError("say how many seeds to run, with a first line such as runs = 100")
    own = {key: value for key, value in entry.items() if key in DEFAULT_SETTINGS}
    given = {**shared, **own}
    swept = {k: v for k, v in given.items() if isinstance(v, list | tuple | range | np.ndarray)}
    for key, values in swept.items():
        if len(values) == 0:
            raise InputError(f"the list of values for {key} is empty")
    if math.prod(map(len, swept.values())) > room:
        raise InputError(f"the sweeps make more than {MAX_SCENARIOS:,} scenarios")

    for combination in itertools.product(*swept.values()):
        settings = _checked(given | dict(zip(swept, combination, strict=True)))
        named = [str(entry["name"])] if "name" in entry else []
        shown = [f"{key}={_show(settings[key])}" for key in (swept if named else own | swept)]
        yield Scenario(", ".join(named + shown) or "default", RUNS.check(runs), settings)


def describe_changes(settings: Mapping[str, Any]) -> str:
    """The settings that are not at their defaults, such as "tax=srt, zeta=1"."""
    changed = (key for key, value in settings.items() if value != DEFAULT_SETTINGS.get(key))
    return ", ".join(f"{key}={_show(settings[key])}" for key in changed)


def _show(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")


def _checked(given: dict[str, Any]) -> dict[str, Any]:
    classes = {}
    for key in CLASS_SETTINGS.keys() & given.keys():
        value = given[key]
        if isinstance(value, type):
            value = f"{value.__module__}:{value.__qualname__}"
        elif isinstance(value, Tax):
            raise InputError("give a tax of your own as its class, so that results can name it")
        if key != "tax" or ":" in str(value):
            _import_class(key, value)
            classes[key] = value
    parameters = Parameters(**{k: v for k, v in given.items() if k not in classes})
    return DEFAULT_SETTINGS | vars(parameters) | classes


def _import_class(key: str, name: Any) -> type:
    module, colon, attribute = str(name).partition(":")
    if not colon:
        raise InputError(f'{key} must be written "module:Class", not {name!r}')
    try:
        found = getattr(importlib.import_module(module), attribute)
    except Exception as error:  # importing runs the user's module, which can raise anything
        raise InputError(f"{key}: cannot import {name!r} ({error})") from None
    if not (isinstance(found, type) and issubclass(found, CLASS_SETTINGS[key])):
        raise InputError(f"{key}: {name!r} is not a subclass of {CLASS_SETTINGS[key].__name__}")
    return found


def model_arguments(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario's settings as keywords for `CrisisModel`."""
    arguments = {name: settings[name] for name in PARAMETERS}
    for key in CLASS_SETTINGS:
        if ":" in (settings[key] or ""):
            arguments[key] = _import_class(key, settings[key])
    return arguments


def own_classes(settings: Mapping[str, Any]) -> tuple[type, ...]:
    """The user's classes that a scenario runs with."""
    return tuple(value for value in model_arguments(settings).values() if isinstance(value, type))
