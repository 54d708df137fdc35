"""A run's parameters and policies: as the model is given them, and as they change in mid-run."""

import dataclasses
from typing import Any

import mesa

from crisis_abm import taxes
from crisis_abm._mesa.unread import warn_of_patches, warn_of_replaced_methods
from crisis_abm.errors import InputError
from crisis_abm.ledger import with_parameters
from crisis_abm.misuse import near_miss, warn
from crisis_abm.parameters import PARAMETERS, Parameters
from crisis_abm.policies.base import as_list, for_one_run, is_policy, overridden
from crisis_abm.policies.catalogue import unused
from crisis_abm.randomness import choose_seed, read_seed
from crisis_abm.validation import check_names

# The parameters that only set up the economy, and the keywords that are not parameters.
AT_THE_START = (
    "n_banks",
    "n_firms",
    "n_workers",
    "initial_workforce",
    "initial_markup",
    "initial_equity",
    "bank_size_skew",
)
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
class Rules:
    """The parameters, the user's policy, and their tax if one stands in for `parameters.tax`."""

    parameters: Parameters
    custom_tax: taxes.Tax | None = None
    policy: Any = None  # one, or a list

    @property
    def own_policies(self) -> list[Any]:
        return as_list(self.custom_tax) + as_list(self.policy)

    def __getitem__(self, name: str) -> Any:
        if name == "policy":
            return self.policy
        is_custom = name == "tax" and self.custom_tax is not None
        return self.custom_tax if is_custom else getattr(self.parameters, name)

    def changed(self, values: dict[str, Any]) -> "Rules":
        """These rules with other values, which are checked."""
        custom_tax, policy, values = self.custom_tax, self.policy, dict(values)
        if "policy" in values:
            policy = for_one_run(values.pop("policy"), in_force=policy)
        if "tax" in values:
            custom_tax = taxes.custom(values["tax"])
            if custom_tax is not None or values["tax"] is None:
                values = values | {"tax": "none"}
            elif is_policy(values["tax"]):
                raise InputError("give a Policy, or a list, as policy and not as tax")
        return Rules(dataclasses.replace(self.parameters, **values), custom_tax, policy)


_DEFAULTS = Rules(Parameters())


def read_keywords(named: dict[str, Any], rest: dict[str, Any]) -> tuple[Rules, int, Any]:
    """The rules, the seed and Mesa's scenario. Of the `named` keywords, None means not given."""
    values = rest | {name: value for name, value in named.items() if value is not None}
    scenario = values.pop("scenario", None)
    values |= _scenario_values(scenario, values)
    seeds = [values.pop(name, None) for name in ("run_seed", "seed", "rng")]
    check_names(values, [*PARAMETERS, "policy", *OTHER_KEYWORDS], "parameter")
    return _DEFAULTS.changed(values), choose_seed(*seeds), scenario


def _scenario_values(scenario: Any, keywords: dict[str, Any]) -> dict[str, Any]:
    """The parameters and seeds in a Mesa `Scenario`, other than those among the `keywords`."""
    if scenario is None:
        return {}
    if not hasattr(mesa.Model, "scenario") or not hasattr(scenario, "_scenario_defaults"):
        raise InputError(f"scenario must be a Scenario of Mesa 3.5 or later, not {scenario!r}")
    values = {}
    for name, value in scenario:
        if name in keywords:
            if value not in (keywords[name], scenario._scenario_defaults.get(name)):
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
    if (meant := near_miss(name, PARAMETERS)) and _fits(meant, value):
        warn(f"{owner}.{name} is not a parameter and changes nothing; did you mean {meant!r}?")


def _fits(name: str, value: Any) -> bool:
    try:
        return (name == "tax" and taxes.is_custom(value)) or PARAMETERS[name].check(value) == value
    except InputError:
        return False


class Settings:
    """Shows the parameters as attributes of the model, and carries out assignments to them.

    A step runs under one set of rules, so a change made during a step waits for its end.
    """

    def __init__(self, model: Any, rules: Rules, arguments: dict[str, Any]) -> None:
        self._model = model
        arguments = arguments | {"seed": model.run_seed, "run_seed": model.run_seed}
        self._others = {name: arguments[name] for name in OTHER_KEYWORDS}
        self.in_force = self._wanted = rules
        self._in_step, self._is_first_step = False, True
        self._just_changed: set[str] = set()
        self._watched: list[tuple[type, str]] = []
        self.names = {"parameters", *(n for n in OTHER_KEYWORDS if not hasattr(type(model), n))}
        for name in PARAMETERS:
            self._show(name)
        self._updated: list[tuple[Any, int]] = []  # each policy, and after which step
        if is_policy(vars(model).get("policy", getattr(type(model), "policy", None))):
            self.names.add("policy")
            vars(model)["policy"] = rules.policy

    def _show(self, name: str) -> None:
        """A subclass may already have this name, as a copy or with a meaning of its own."""
        model, value = self._model, self._wanted[name]
        own = vars(model).get(name, getattr(type(model), name, value))
        if own is value or _fits(name, own):
            self.names.add(name)
            vars(model)[name] = own
            if own != value and own is not type(value):
                warn(
                    f"{type(model).__name__}.{name} is {own!r}, but the run uses {value!r}; "
                    f"pass {name} to super().__init__()"
                )

    def assign(self, name: str, value: Any) -> None:
        if name in self._others:
            self._keep(name, value)
        elif name == "policy" and not is_policy(value):  # a subclass may have its own use for it
            warn(f"model.policy = {value!r} changes no rule, as it is not a Policy")
            vars(self._model)[name] = value
        elif name != "parameters":
            self._change({name: value})
        elif isinstance(value, Parameters):
            old = vars(self._wanted.parameters)
            self._change({name: new for name, new in vars(value).items() if new != old[name]})
        else:
            raise InputError(
                "model.parameters must be a Parameters; to change one, write model.zeta = 1.0"
            )

    def begin_step(self) -> None:
        self._in_step = True
        if self._is_first_step:
            self._is_first_step = False
            for population in self._model._agent_maker.populations:
                warn_of_patches(population.members, population.overriding)
                self._watched += population.left_to_compiled_code
        warn_of_replaced_methods(self._watched)
        # Only now is it known whether a new rate came with the tax that it belongs to.
        if self._just_changed:
            rules, changed, self._just_changed = self.in_force, self._just_changed, set()
            idle = unused(vars(rules.parameters), bool(rules.own_policies))
            for name in sorted(changed & idle.keys()):
                cause = idle[name]
                warn(f"the new {name} has no effect while model.{cause} is {rules[cause]!r}")

    def end_step(self) -> None:
        self._in_step = False
        if self._wanted is not self.in_force:
            self._put_in_force()

    def update_policies(self) -> None:
        """Have each of the user's policies prepare for the next step, once."""
        model = self._model
        if self.in_force.policy is None or not model.running:
            return
        self._updated = [(p, step) for p, step in self._updated if step == model.steps]
        for policy in as_list(self.in_force.policy):
            if overridden(policy, ("update",)) and all(p is not policy for p, _ in self._updated):
                self._updated.append((policy, model.steps))  # first, as it may change a parameter
                policy.update(model)

    def _keep(self, name: str, value: Any) -> None:
        """Subclasses often store an argument again, which does no harm."""
        given = read_seed(name, value) if name in ("seed", "run_seed") else value
        if given is not None and given != self._others[name]:
            raise _set_at_the_start(name)
        if name != "run_seed":
            vars(self._model)[name] = value

    def _change(self, values: dict[str, Any]) -> None:
        model, old = self._model, self._wanted
        for name in AT_THE_START:
            if name in values and (not _fits(name, values[name]) or values[name] != old[name]):
                raise _set_at_the_start(name)
        new = old.changed(values)
        changed = [name for name in values if new[name] != old[name]]
        if "max_steps" in changed:
            self._move_horizon(old["max_steps"], new["max_steps"])
        elif changed and not model.running:
            warn(f"the run is over, so no step will use the new {', '.join(changed)}")
        vars(model).update({name: new[name] for name in values if name in self.names})
        self._wanted = new
        self._just_changed.update(changed)
        if not self._in_step:
            self._put_in_force()
            self.update_policies()

    def _move_horizon(self, old: int, new: int) -> None:
        model = self._model
        step = model.ledger.economy["step"].item()
        if new < step:
            raise InputError(f"max_steps cannot be {new}, as the run has reached step {step}")
        if not model.running and (model.crisis or model._is_emptied):
            warn("the run is over, and a new max_steps does not restart it")
        elif not self._in_step and step in (old, new):
            model.running = step < new

    def _put_in_force(self) -> None:
        model, rules = self._model, self._wanted
        self.in_force = rules
        vars(model)["parameters"] = rules.parameters
        model.ledger = with_parameters(model.ledger, rules.parameters)
        model.central_bank._adopt(model.ledger, rules.parameters, rules.own_policies)


def _set_at_the_start(name: str) -> InputError:
    return InputError(
        f"{name} is fixed once the model is built; make a new one with CrisisModel({name}=...)"
    )
