"""The policy that each panel shows, as it is typed or comes in a link."""

import dataclasses
import re
from collections.abc import Mapping
from typing import Any

from crisis_abm.dashboard.controls.economy import Economy
from crisis_abm.dashboard.controls.fields import LIMITS, POLICY_OF, as_text, control, read
from crisis_abm.dashboard.controls.mix import mix_of
from crisis_abm.dashboard.controls.policies import CHOICES, MIX, Choice
from crisis_abm.errors import InputError
from crisis_abm.files.text import printable
from crisis_abm.parameters import PARAMETERS
from crisis_abm.policies.catalogue import TAX_RATES
from crisis_abm.validation import Parameter, check_names

START = Parameter("from", 1, "", "First step under the policy", 1, LIMITS["max_steps"])


class Panel:
    """One of the three economies' policy, with its strengths and its first step.

    The second panel's entries are `panel2` for the policy, and `panel2.kappa`, `panel2.from` and
    so on for the numbers. A mix can be given a `panel2.title`.
    """

    def __init__(self, number: int, policy: str) -> None:
        self.name, self._default = f"panel{number}", policy
        self.restore_defaults()

    def restore_defaults(self) -> None:
        """Go back to the policy that the panel opens with, at its usual strength."""
        self._choose(self._default)

    def enter(self, name: str, text: str) -> None:
        """Set the entry `name` to `text`. A refused number is kept, to show beside its control."""
        if name == self.name:
            # A mix can be written with + or -. In a link, a + arrives as a space.
            self._choose(read(self._policy_field(), re.sub(r"(?<=\w)[+ ](?=\w)", "-", text)))
            return
        if name == f"{self.name}.title" and self.policy == MIX:
            self._title = printable(text.strip(), 40)
            return
        fields = {f"{self.name}.{field.name}": field for field in self._fields({})}
        if not fields:
            raise InputError(f"{printable(name, 40)} has no effect, as {self.name} has no policy")
        check_names([printable(name, 40)], fields, "parameter")
        field = fields[name]
        self._refused.pop(field.name, None)
        try:
            self._numbers[field.name] = read(field, text)
        except InputError as error:
            message = str(error).replace(field.name, self._label(field), 1)
            self._refused[field.name] = printable(text, 40), message

    def economy(self, seed: int, parameters: Mapping[str, Any]) -> Economy:
        """Return the economy that this panel runs, given the page's seed and parameters."""
        strengths = self._values(parameters)
        start = strengths.pop(START.name, 1)
        # Without the rates of other taxes, a change of those leaves this run as it is.
        common = {
            name: value for name, value in parameters.items() if name not in TAX_RATES.values()
        }
        if self.policy == MIX:
            return Economy(seed, tuple(common.items()), mix_of(strengths, self._title), (), start)
        return Economy(seed, tuple(common.items()), self.policy, tuple(strengths.items()), start)

    def follows(self, name: str) -> bool:
        """Whether the page's parameter `name` sets this panel's strength."""
        return name not in self._numbers and any(f.name == name for f in self.policy.strengths)

    def link(self) -> dict[str, str]:
        """Return this panel's entries for a link: its policy if changed, and any typed numbers."""
        chosen = {self.name: self.policy.name} if self.policy.name != self._default else {}
        chosen |= {f"{self.name}.title": self._title} if self._title else {}
        return chosen | {f"{self.name}.{n}": as_text(v) for n, v in self._numbers.items()}

    def form(self, parameters: Mapping[str, Any]) -> list[dict[str, Any]]:
        """Return this panel's controls, the policy's first, given the page's parameters."""
        values = self._values(parameters)
        titles = {name: choice.title for name, choice in CHOICES.items()}
        controls = [control(self._policy_field(), self.policy.name) | {"titles": titles}]
        for field in self._fields(parameters):
            shown = control(field, values[field.name], *self._refused.get(field.name, ()))
            name = f"{self.name}.{field.name}"
            controls.append(shown | {"name": name, "label": self._label(field)})
        if values.get(START.name, 1) > parameters["max_steps"]:
            controls[-1]["warning"] = "The run ends before this step."
        return controls

    def _choose(self, name: str) -> None:
        self.policy: Choice = CHOICES[name]
        self._title = ""
        self._numbers: dict[str, Any] = {}
        self._refused: dict[str, tuple[str, str]] = {}

    def _label(self, field: Parameter) -> str:
        if field is START:
            return "From step"
        if self.policy == MIX:
            return POLICY_OF[field.name].title if field.name in POLICY_OF else field.name
        return field.name if self.policy.custom_class else POLICY_OF[field.name].label

    def _policy_field(self) -> Parameter:
        return Parameter(self.name, self._default, "", "", choices=tuple(CHOICES))

    def _fields(self, parameters: Mapping[str, Any]) -> list[Parameter]:
        """A strength starts from the page's parameter of its name, if that was changed."""
        changed = {
            name: value
            for name, value in parameters.items()
            if value != PARAMETERS[name].default and not self.policy.custom_class
        }
        strengths = [
            dataclasses.replace(field, default=changed.get(field.name, field.default))
            for field in self.policy.strengths
        ]
        return [] if self.policy.name == "none" else [*strengths, START]

    def _values(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        return {field.name: field.default for field in self._fields(parameters)} | self._numbers
