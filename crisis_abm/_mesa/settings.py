"""Changes to a run's parameters and policies, by `set_parameters` or by assignment."""

from typing import Any

import mesa

from crisis_abm._mesa.keywords import OTHER_KEYWORDS, Configuration, fits
from crisis_abm._mesa.seeds import read_seed
from crisis_abm._mesa.slips import warn_of_patches, warn_of_replaced_methods
from crisis_abm.errors import InputError, is_users, users_frame, warn
from crisis_abm.ledger import with_parameters
from crisis_abm.parameters import PARAMETERS, Parameters, unused
from crisis_abm.policies.base import as_list, is_policy, overridden
from crisis_abm.validation import check_names

# The parameters that only set up the economy.
AT_THE_START = (
    "n_banks",
    "n_firms",
    "n_workers",
    "initial_workforce",
    "initial_markup",
    "initial_equity",
    "bank_size_skew",
)
# These parameters are attributes of the model too. Add no more: a subclass may use any other name.
# That befell those in `_LATE`, which were not yet parameters when subclasses were first written.
_LATE = (
    *("default_before_repayment", "recovery_rate", "bank_size_skew", "kappa", "net_risk"),
    *("exposure_limit", "capital_ratio", "surcharge_scale"),
)
ATTRIBUTES = (
    *("tax", "zeta", "ftt_rate", "n_banks", "n_firms", "n_workers", "max_steps", "wage"),
    *("productivity", "propensity_to_consume", "shop_visits", "dividend_share", "max_adjustment"),
    *("initial_workforce", "initial_markup", "credit_applications", "benchmark_rate"),
    *("max_firm_rate", "credit_contraction", "repayment_rate", "max_loan_specificity"),
    *("max_interbank_specificity", "initial_equity", "max_default_probability", "net_quotes"),
    *("net_cascades", *_LATE),
)


class Settings:
    """Shows the parameters as attributes of the model, and carries out changes to them.

    A step runs under one configuration, so a change made during a step waits for its end.
    """

    def __init__(self, model: Any, first: Configuration, arguments: dict[str, Any]) -> None:
        self._model = model
        arguments = arguments | {"seed": model.run_seed, "run_seed": model.run_seed}
        self._others = {name: arguments[name] for name in OTHER_KEYWORDS}
        self.in_force = self._wanted = first
        self._in_step, self._is_first_step = False, True
        self._just_changed: set[str] = set()
        self._watched: list[Any] = []
        self._updated: list[tuple[Any, int]] = []  # each policy, and after which step
        # The attributes whose assignment comes to `assign`.
        self.names = {"parameters", *(n for n in OTHER_KEYWORDS if not hasattr(type(model), n))}
        for name in PARAMETERS:
            self._show(name)
        if is_policy(vars(model).get("policy", getattr(type(model), "policy", None))):
            self.names.add("policy")
            vars(model)["policy"] = first.policy

    def _show(self, name: str) -> None:
        """A subclass may already have this name, as a copy or with a meaning of its own."""
        model, value = self._model, self._wanted[name]
        own = vars(model).get(name, getattr(type(model), name, value))
        is_like_ours = own is value or fits(name, own)
        if is_like_ours and own != value and own is not type(value):
            warn(
                f"{type(model).__name__}.{name} is {own!r}, but the run uses {value!r}; "
                f"pass {name} to super().__init__()"
            )
        if name not in ATTRIBUTES:
            self.names.add(name)
        elif is_like_ours:
            self.names.add(name)
            vars(model)[name] = own

    def assign(self, name: str, value: Any) -> None:
        """Carry out `model.name = value`, for one of `names`."""
        if name in self._others:
            self._keep(name, value)
        elif name == "parameters":
            if not isinstance(value, Parameters):
                raise InputError(
                    "model.parameters must be a Parameters; to change one, write model.zeta = 1.0"
                )
            old = vars(self._wanted.parameters)
            self.change({name: new for name, new in vars(value).items() if new != old[name]})
        elif name == "policy" and not is_policy(value):
            self._leave_to_user(name, value, "it is not a Policy")
        elif name in PARAMETERS and name not in ATTRIBUTES:
            self._leave_to_user(name, value, f"for that, use model.set_parameters({name}=...)")
        elif name in _LATE and self._is_assigned_by_subclass():
            self._assign_ambiguous(name, value)
        else:
            self.change({name: value})

    def _leave_to_user(self, name: str, value: Any, reason: str) -> None:
        warn(f"model.{name} = {value!r} changes no rule; {reason}")
        object.__setattr__(self._model, name, value)

    def _is_assigned_by_subclass(self) -> bool:
        """Whether a method of the model or of an agent assigns, itself or through a helper."""
        frame, _ = users_frame()
        while frame and is_users(frame.f_globals.get("__name__", "")):
            code = frame.f_code
            owner = frame.f_locals.get(code.co_varnames[0]) if code.co_argcount else None
            if isinstance(owner, mesa.Model | mesa.Agent) and hasattr(type(owner), code.co_name):
                return True
            frame = frame.f_back
        return False

    def _assign_ambiguous(self, name: str, value: Any) -> None:
        """The subclass may mean the parameter, or an attribute of its own."""
        if fits(name, value) and value == self._wanted[name]:
            self.change({name: value})
        elif fits(name, value) and name not in AT_THE_START:
            warn(
                f"self.{name} = {value!r} changes the model's parameter {name}. If you mean that, "
                f"write self.set_parameters({name}=...); if not, give your attribute another name"
            )
            self.change({name: value})
        else:
            self._leave_to_user(name, value, f"the parameter {name} cannot change to that")

    def change(self, values: dict[str, Any]) -> None:
        """Change these parameters, or the policy: all of them, or after an error none."""
        model, old = self._model, self._wanted
        check_names(values, [*PARAMETERS, "policy", *OTHER_KEYWORDS], "parameter")
        for name, value in values.items():
            is_moved = name in AT_THE_START and (not fits(name, value) or value != old[name])
            if is_moved or name in OTHER_KEYWORDS:
                raise _set_at_the_start(name)
        new = old.changed(values)
        changed = [name for name in values if new[name] != old[name]]
        if "max_steps" in changed:
            self._move_horizon(old["max_steps"], new["max_steps"])
        elif changed and not model.running:
            warn(f"the run is over, so no step will use the new {', '.join(changed)}")
        shown = self.names.intersection(values, (*ATTRIBUTES, "policy"))
        vars(model).update({name: new[name] for name in shown})
        self._wanted = new
        self._just_changed.update(changed)
        if not self._in_step:
            self._put_in_force()
            self.update_policies()

    def begin_step(self) -> None:
        """Hold back changes from now on, and warn of earlier ones that will have no effect."""
        self._in_step = True
        if self._is_first_step:
            self._is_first_step = False
            for population in self._model._agent_maker.populations:
                warn_of_patches(population.members, population.overriding)
                pairs = population.left_to_compiled_code
                self._watched += [(cls, name, cls._standard[name]) for cls, name in pairs]
        self._watched = warn_of_replaced_methods(self._watched)
        # Only now is it known whether a new rate came with the tax that it belongs to.
        if self._just_changed:
            now, changed, self._just_changed = self.in_force, self._just_changed, set()
            idle = unused(vars(now.parameters), bool(now.custom_policies))
            for name in sorted(changed & idle.keys()):
                cause = idle[name]
                warn(f"the new {name} has no effect while model.{cause} is {now[cause]!r}")

    def end_step(self) -> None:
        """Put in force what was changed during the step."""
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

    def _move_horizon(self, old: int, new: int) -> None:
        model = self._model
        step = model.ledger.economy["step"].item()
        if new < step:
            raise InputError(f"max_steps cannot be {new}, as the run has reached step {step}")
        if not model.running and (model._has_stopped or model._is_emptied):
            warn("the run is over, and a new max_steps does not restart it")
        elif not self._in_step and step in (old, new):
            model.running = step < new

    def _put_in_force(self) -> None:
        model, now = self._model, self._wanted
        self.in_force = now
        vars(model)["parameters"] = now.parameters
        model.ledger = with_parameters(model.ledger, now.parameters)
        model.central_bank._adopt(model.ledger, now.parameters, now.custom_policies)


def _set_at_the_start(name: str) -> InputError:
    return InputError(
        f"{name} is fixed once the model is built; make a new one with CrisisModel({name}=...)"
    )
