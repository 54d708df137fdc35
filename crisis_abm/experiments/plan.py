"""An experiment file, checked and expanded into scenarios."""

import dataclasses
import itertools
import math
import sys
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from crisis_abm.agents.bank import Bank
from crisis_abm.agents.firm import Firm
from crisis_abm.agents.household import Household
from crisis_abm.errors import InputError, warn
from crisis_abm.experiments.classes import as_text, build, import_class, read_calls, write_calls
from crisis_abm.experiments.policies import NOT_RATIONING
from crisis_abm.experiments.ranges import confounding, remedy_for_confounding, sample_economies
from crisis_abm.parameters import CUSTOM, FIRST_SEED, PARAMETERS, RUNS, Parameters, unused
from crisis_abm.policies.base import Policy, Tax
from crisis_abm.policies.catalogue import TAX_RATES
from crisis_abm.resolution import Resolution
from crisis_abm.validation import check_names

MAX_SCENARIOS = 10_000
SEEDS_APART = 1_000  # from one sampled economy's first seed to the next one's
_SWITCH_IN_NAMES = {"true": "", "false": NOT_RATIONING}

# These settings can name a class of the user's, as "module:Class".
AGENT_CLASSES = {"household_class": Household, "firm_class": Firm, "bank_class": Bank}
POLICY_CLASSES: dict[str, Any] = {"tax": Tax, "policy": (Policy, Tax)}  # these take numbers too
# A control has another max_firm_rate in place of a policy. This is the rate that it is set against.
CONTROL_FOR = dataclasses.replace(PARAMETERS["max_firm_rate"], name="control_for", default=0.0)
DEFAULT_SETTINGS = dict.fromkeys(POLICY_CLASSES | AGENT_CLASSES) | vars(Parameters())
DEFAULT_SETTINGS[CONTROL_FOR.name] = CONTROL_FOR.default
POLICY_CLASSES["resolution"] = Resolution


@dataclasses.dataclass(frozen=True)
class Scenario:
    """One set of values, to be run on `runs` seeds. `settings` is complete and fit for JSON."""

    name: str
    runs: int
    settings: dict[str, Any]
    economy: int | None = None  # its number, if it was sampled from ranges

    @property
    def name_in_economy(self) -> str:
        """The name that this scenario has in every sampled economy."""
        return self.name.removesuffix(f", economy {self.economy}")


@dataclasses.dataclass(frozen=True)
class Experiment:
    """A checked experiment: its title, its first seed and all of its scenarios."""

    title: str
    first_seed: int
    scenarios: tuple[Scenario, ...]
    sampled: tuple[str, ...] = ()  # the parameters that were given ranges

    def seeds(self, scenario: Scenario) -> range:
        """The seeds to run `scenario` on.

        Scenarios start from the same seed, so that runs can be compared in pairs. Each sampled
        economy has its own, or the luck of a few seeds would run through them all.
        """
        first = self.first_seed + SEEDS_APART * (scenario.economy or 0)
        return range(first, first + scenario.runs)

    def sampling_faults(self, ranges: Mapping[str, Any] | None = None) -> str:
        """Says whether parameters are confounded or economies share seeds. Empty if neither.

        Stored results do not keep their `ranges`. With them, the remedy is more exact.
        """
        if not self.sampled:
            return ""
        economies = {s.economy: {n: s.settings[n] for n in self.sampled} for s in self.scenarios}
        count, sentences = len(economies), []
        if found := confounding(list(economies.values())):
            most = MAX_SCENARIOS * count // len(self.scenarios)
            remedy = ranges and remedy_for_confounding(ranges, count, most)
            sentences += [found, remedy or "Sample more economies, or fewer ranges."]
        if count > 1 and (runs := max(s.runs for s in self.scenarios)) > SEEDS_APART:
            sentences.append(
                f"With {runs:,} runs each, economies share seeds, so their results are not "
                f"independent. Use at most {SEEDS_APART:,} runs, and more economies instead."
            )
        return " ".join([*sentences, "Then choose a new results folder."]) if sentences else ""


def read_experiment(path: Path, runs: int | None = None) -> Experiment:
    """Read and check the TOML file at `path`. `runs` overrides every count in it."""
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
        return plan_experiment(table, runs, path.stem)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text; save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def plan_experiment(
    table: Mapping[str, Any], runs: int | None = None, title: str = "Experiment"
) -> Experiment:
    """Check the contents of an experiment file, and expand them into scenarios.

    `runs` overrides every count in `table`, and `title` is used if it has none.
    """
    if not table:
        raise InputError("the experiment is empty; say what to run, as with runs = 100")
    for key in table:
        if key in DEFAULT_SETTINGS:
            raise InputError(f"{key} belongs under [parameters] or a [[scenario]]")
    keys = ["title", "runs", "first_seed", "economies", "parameters", "ranges", "scenario"]
    check_names(map(str, table), keys, "key")
    shared, entries = table.get("parameters", {}), table.get("scenario", [{}])
    if not isinstance(shared, Mapping):
        raise InputError("parameters must be a table, written [parameters]")
    if not (isinstance(entries, list) and entries and all(isinstance(e, Mapping) for e in entries)):
        raise InputError(
            "each scenario must be a table, written [[scenario]] (in Python, a list of dicts)"
        )
    check_names(map(str, shared), DEFAULT_SETTINGS, "parameter")
    economies: dict[Any, dict[str, Any]] = {None: {}}
    if "ranges" in table or "economies" in table:
        economies = dict(enumerate(sample_economies(table.get("ranges"), table.get("economies"))))
    sampled = tuple(table.get("ranges", ()))
    for name in sampled:
        if any(name in given for given in [shared, *entries]):
            raise InputError(f"{name} has a range, so it cannot also be given a value")

    scenarios: dict[str, Scenario] = {}
    for number, entry in enumerate(entries, 1):
        try:
            count = entry.get("runs", table.get("runs")) if runs is None else runs
            room = (MAX_SCENARIOS - len(scenarios)) // len(economies)
            for scenario in _expand(shared, entry, count, economies, room):
                if scenarios.setdefault(scenario.name, scenario) is not scenario:
                    raise InputError(f"two scenarios are called {scenario.name!r}")
        except InputError as error:
            where = f"scenario {number}: " if "scenario" in table else ""
            raise InputError(f"{where}{error}") from None
    _warn_of_idle_rates([scenario.settings for scenario in scenarios.values()])
    first_seed = FIRST_SEED.check(table.get("first_seed", 0))
    plan = Experiment(str(table.get("title", title)), first_seed, (*scenarios.values(),), sampled)
    if faults := plan.sampling_faults(table.get("ranges")):
        warn(faults)
    return plan


def _warn_of_idle_rates(all_settings: list[dict[str, Any]]) -> None:
    """A rate may be shared with scenarios that ignore it, as long as one of them has its tax."""
    for tax, rate in TAX_RATES.items():
        taxes = {s["tax"] for s in all_settings if s[rate] != DEFAULT_SETTINGS[rate]}
        can_be_read = any(map(custom_classes, all_settings)) if taxes else True
        if not can_be_read and not any(tax in mix.split("+") for mix in taxes):
            warn(f'{rate} has no effect, because no scenario that sets it has tax = "{tax}"')
    for name in "threshold_includes_tax", "closure_steps", "fund_target", "recovery_rate":
        setters = [s for s in all_settings if s[name] != DEFAULT_SETTINGS[name]]
        causes = [unused(s, bool(custom_classes(s))).get(name) for s in setters]
        if causes and all(causes):
            warn(f"{name} has no effect, with the {causes[0]} of the scenarios that set it")


def _expand(
    shared: Mapping[str, Any],
    entry: Mapping[str, Any],
    runs: Any,
    economies: Mapping[int | None, dict[str, Any]],
    room: int,
) -> Iterator[Scenario]:
    """One scenario for each combination of the values that are given as lists, and economy."""
    check_names(map(str, entry), [*DEFAULT_SETTINGS, "name", "runs"], "parameter")
    if runs is None:
        raise InputError("say how many seeds to run, with a first line such as runs = 100")
    own = {key: value for key, value in entry.items() if key in DEFAULT_SETTINGS}
    given = {key: _with_numbers_swept(value) for key, value in {**shared, **own}.items()}
    swept = {key: value for key, value in given.items() if _is_list(value)}
    for key, values in swept.items():
        if len(values) == 0:
            raise InputError(f"the list of values for {key} is empty")
    if math.prod(map(len, swept.values())) > room:
        raise InputError(f"the sweeps make more than {MAX_SCENARIOS:,} scenarios")

    for combination in itertools.product(*swept.values()):
        for economy, sampled in economies.items():
            try:
                settings = _checked(given | dict(zip(swept, combination, strict=True)) | sampled)
            except InputError as error:
                raise InputError(f"economy {economy}: " * bool(sampled) + str(error)) from None
            named = [str(entry["name"])] if "name" in entry else []
            shown = [f"{key}={_show(settings[key])}" for key in (swept if named else own | swept)]
            name = ", ".join(named + shown) or "default"
            for setting, words in _SWITCH_IN_NAMES.items():
                name = name.replace(f", threshold_includes_tax={setting}", words)
            name += f", economy {economy}" * bool(sampled)
            yield Scenario(name, RUNS.check(runs), settings, economy)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range | np.ndarray)


def _with_numbers_swept(value: Any) -> Any:
    """A class with lists among its numbers becomes a list, with each combination of them."""
    tables = value if _is_list(value) else [value]
    if not any(isinstance(t, Mapping) and any(map(_is_list, t.values())) for t in tables):
        return value
    swept = itertools.chain.from_iterable(map(_each_combination, tables))
    return list(itertools.islice(swept, MAX_SCENARIOS + 1))


def _each_combination(table: Any) -> Iterator[Any]:
    if not isinstance(table, Mapping):
        return iter([table])
    lists = [value if _is_list(value) else [value] for value in table.values()]
    return (dict(zip(table, values, strict=True)) for values in itertools.product(*lists))


def describe_changes(settings: Mapping[str, Any]) -> str:
    """The settings that are not at their defaults, such as "tax=srt, zeta=1"."""
    changed = (key for key, value in settings.items() if value != DEFAULT_SETTINGS.get(key))
    return ", ".join(f"{key}={_show(settings[key])}" for key in changed)


def _show(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")


def _checked(given: dict[str, Any]) -> dict[str, Any]:
    classes: dict[str, Any] = {}
    for key in AGENT_CLASSES.keys() & given.keys():
        classes[key] = str(as_text(given[key]))
        import_class(key, classes[key], AGENT_CLASSES[key])
    for key in POLICY_CLASSES.keys() & given.keys():
        if isinstance(given[key], Policy | Resolution):
            raise InputError(f"give a {key} of your own as its class, so that results can name it")
        text = str(as_text(given[key]))
        if key == "policy" and given[key] in (None, "none"):
            classes[key] = None
        elif key == "policy" or ":" in text:
            classes[key] = write_calls(read_calls(text))
            if len(_built(key, classes[key])) > 1 and key != "policy":
                raise InputError(
                    f"{key} takes one class of your own" + "; add others as policy" * (key == "tax")
                )
    classes[CONTROL_FOR.name] = CONTROL_FOR.check(given.get(CONTROL_FOR.name, 0.0))
    parameters = Parameters(**{k: v for k, v in given.items() if k not in classes})
    if parameters.resolution == CUSTOM:
        raise InputError('write a resolution of your own as "module:Class"')
    if 0 < classes[CONTROL_FOR.name] == parameters.max_firm_rate:
        raise InputError("a control needs another max_firm_rate than the one in control_for")
    return DEFAULT_SETTINGS | vars(parameters) | classes


def _built(key: str, text: str) -> list[Any]:
    return [build(key, call, POLICY_CLASSES[key]) for call in read_calls(text)]


def _custom_keys(settings: Mapping[str, Any], keys: Iterable[str]) -> list[str]:
    return [key for key in keys if ":" in (settings[key] or "")]


def model_arguments(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario's settings as keywords for one `CrisisModel`, with new custom policies."""
    arguments = {name: settings[name] for name in PARAMETERS}
    for key in _custom_keys(settings, AGENT_CLASSES):
        arguments[key] = import_class(key, settings[key], AGENT_CLASSES[key])
    for key in _custom_keys(settings, POLICY_CLASSES):
        built = _built(key, settings[key])
        arguments[key] = built if len(built) > 1 else built[0]
    return arguments


def custom_classes(settings: Mapping[str, Any]) -> tuple[type, ...]:
    """The user's classes that a scenario runs with."""
    bases = POLICY_CLASSES | AGENT_CLASSES
    return tuple(
        import_class(key, call.name, bases[key])
        for key in _custom_keys(settings, bases)
        for call in read_calls(settings[key])
    )
