"""Read the model's keywords, and Mesa's scenario, into parameters, policies and a seed."""

import dataclasses
import inspect
from typing import Any

import mesa

from crisis_abm._mesa.seeds import choose_seed
from crisis_abm.errors import InputError, warn
from crisis_abm.parameters import CUSTOM, PARAMETERS, Parameters
from crisis_abm.policies.base import (
    Tax,
    as_list,
    for_one_run,
    instance_of,
    is_policy,
    is_tax,
    own_copy,
)
from crisis_abm.resolution import BUILT_IN, Resolution
from crisis_abm.validation import check_names, near_miss

OTHER_KEYWORDS = (
    "run_seed",
    "seed",
    "household_class",
    "firm_class",
    "bank_class",
    "collect_risk",
    "collect_banks",
    "collect_costs",
    "model_reporters",
    "agent_reporters",
    "agenttype_reporters",
)


@dataclasses.dataclass(frozen=True)
class Configuration:
    """The parameters, and the user's policy, tax and resolution, if they gave any."""

    parameters: Parameters
    custom_tax: Tax | None = None
    policy: Any = None  # one, or a list
    custom_resolution: Resolution | None = None

    @property
    def resolution(self) -> Resolution | None:
        """What deals with failed banks, or None if a default ends the run."""
        built_in = BUILT_IN.get(self.parameters.resolution)
        return built_in() if built_in else self.custom_resolution

    @property
    def custom_policies(self) -> list[Any]:
        """The user's tax and policies, in one list."""
        return as_list(self.custom_tax) + as_list(self.policy)

    def __getitem__(self, name: str) -> Any:
        if name == "policy":
            return self.policy
        custom = {"tax": self.custom_tax, "resolution": self.custom_resolution}.get(name)
        return getattr(self.parameters, name) if custom is None else custom

    def changed(self, values: dict[str, Any]) -> "Configuration":
        """This configuration with other values, which are checked."""
        custom_tax, policy, values = self.custom_tax, self.policy, dict(values)
        if "policy" in values:
            policy = for_one_run(values.pop("policy"), in_force=policy)
        if "tax" in values:
            custom_tax = instance_of(values["tax"]) if is_tax(values["tax"]) else None
            if custom_tax is not None or values["tax"] is None:
                values["tax"] = "none"
            elif is_policy(values["tax"]):
                raise InputError("give a Policy, or a list, as policy and not as tax")
        resolution = self.custom_resolution
        if "resolution" in values:
            resolution = _custom_resolution(values["resolution"], in_force=resolution)
            values["resolution"] = CUSTOM if resolution is not None else values["resolution"]
        parameters = dataclasses.replace(self.parameters, **values)
        return Configuration(parameters, custom_tax, policy, resolution)


def _custom_resolution(given: Any, in_force: Resolution | None) -> Resolution | None:
    """This run's own instance of the user's rule, or None for a built-in one."""
    if isinstance(given, Resolution):
        return given if given is in_force else own_copy(given)
    if not (isinstance(given, type) and issubclass(given, Resolution)):
        try:
            PARAMETERS["resolution"].check(given)
        except InputError as error:
            raise InputError(f"{error}; a rule of your own is a subclass of Resolution") from None
        return None
    if inspect.isabstract(given):
        raise InputError(f"{given.__name__} must define resolve(self, authority)")
    return own_copy(given)


_DEFAULTS = Configuration(Parameters())


def read_keywords(named: dict[str, Any], rest: dict[str, Any]) -> tuple[Configuration, int, Any]:
    """The configuration, the seed and Mesa's scenario. In `named`, None means not given."""
    values = rest | {name: value for name, value in named.items() if value is not None}
    scenario = values.pop("scenario", None)
    if scenario is not None:
        values |= _scenario_values(scenario, values)
    seeds = [values.pop(name, None) for name in ("run_seed", "seed", "rng")]
    check_names(values, [*PARAMETERS, "policy", *OTHER_KEYWORDS], "parameter")
    return _DEFAULTS.changed(values), choose_seed(*seeds), scenario


def _scenario_values(scenario: Any, keywords: dict[str, Any]) -> dict[str, Any]:
    """The parameters and seeds in a Mesa `Scenario`, other than those among the `keywords`."""
    if isinstance(scenario, type):
        raise InputError(
            f"scenario must be an instance, such as {scenario.__name__}(), not a class"
        )
    scenarios = getattr(mesa.experimental, "scenarios", None)
    if not (scenarios and isinstance(scenario, scenarios.Scenario)):
        raise InputError(f"scenario must be a Scenario of Mesa 3.5 or later, not {scenario!r}")
    values = {}
    for name, value in scenario:
        if name in keywords:
            if value not in (keywords[name], getattr(type(scenario), name, None)):
                warn(f"the scenario's {name} has no effect, as {name} is also given as a keyword")
        elif (
            name in PARAMETERS
            or name in ("rng", "seed", "run_seed")
            or (name == "policy" and is_policy(value))
        ):
            values[name] = value
        elif name in OTHER_KEYWORDS:
            raise InputError(f"give {name} to the model as a keyword, not in its scenario")
        else:  # for the user's own agents to read
            check_spelling("scenario", name, value)
    return values


def check_spelling(owner: str, name: str, value: Any) -> None:
    """Warn of a new attribute that has nearly a parameter's name, and a value that would fit it."""
    alike = (known for known in PARAMETERS if known[0] == name[:1].lower())  # beta is not zeta
    if (meant := near_miss(name, alike, likeness=0.75)) and fits(meant, value):
        warn(f"{owner}.{name} is not a parameter and changes nothing; did you mean {meant!r}?")


def fits(name: str, value: Any) -> bool:
    """Whether the parameter `name` could have this value."""
    try:
        return (name == "tax" and is_tax(value)) or PARAMETERS[name].check(value) == value
    except InputError:
        return False
