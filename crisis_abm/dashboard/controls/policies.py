"""The policies that a panel can show: the built-in ones, and those that a teacher loads."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import cloudpickle

from crisis_abm.dashboard.controls.fields import POLICY_OF, SHARES
from crisis_abm.parameters import PARAMETERS
from crisis_abm.policies.catalogue import PRESETS, Preset
from crisis_abm.reporting.style import TAX_NAMES
from crisis_abm.validation import Parameter

LONGEST_SHORT = 7  # letters that fit beside a line in a chart


@dataclasses.dataclass(frozen=True)
class Choice:
    """A policy or a resolution on offer: its names, its caption and the numbers that can be set."""

    name: str  # in links
    title: str
    short: str  # beside a line in a chart
    caption: str  # {debts} marks where it says whether it looks at net or gross debts
    strengths: tuple[Parameter, ...] = ()
    # More arguments for the model, or for `custom_class`, which may take a list.
    fixed: tuple[tuple[str, Any], ...] = dataclasses.field(default=(), hash=False)
    custom_class: type | None = None

    # A class that was written in a notebook cannot be imported by a worker, so it travels whole.
    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"custom_class": cloudpickle.dumps(self.custom_class)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, custom_class=cloudpickle.loads(state["custom_class"]))

    def arguments(self, strengths: Mapping[str, Any], keyword: str = "policy") -> dict[str, Any]:
        """Return the keywords that give `CrisisModel` this choice at these strengths.

        A teacher's class goes under `keyword`.
        """
        values = dict(self.fixed) | dict(strengths)
        if self.custom_class is None:
            return values
        return {keyword: self.custom_class(**values)}

    def describe(self, strengths: Mapping[str, Any]) -> str:
        """Word these strengths for a panel's heading, as in "ζ = 0.02" or "0.2%"."""

        def one(field: Parameter, value: float) -> str:
            if not self.custom_class and field.name in SHARES:
                return f"{100 * value:g}%"
            return f"{field.symbol} = {value:g}" if field.symbol else f"× {value:g}"

        return ", ".join(one(field, strengths[field.name]) for field in self.strengths)


def shortened(name: str) -> str:
    """Cut a name down to what fits beside a line in a chart."""
    return name if len(name) <= LONGEST_SHORT else f"{name[: LONGEST_SHORT - 2]}."


def _choice(preset: Preset) -> Choice:
    strengths = {
        policy.strength.name: dataclasses.replace(policy.strength, default=float(policy.usual))
        for policy in preset.policies
    }
    fixed = tuple((name, value) for name, value in preset.settings.items() if name not in strengths)
    short = shortened(preset.short[0].upper() + preset.short[1:])
    name, fields = preset.name_in_links, tuple(strengths.values())
    return Choice(name, preset.title, short, preset.caption, fields, fixed)


_NO_POLICY = Choice("none", TAX_NAMES["none"], "No tax", "Loans between banks are free of tax.")
_ALL_OFF = [dataclasses.replace(policy.strength, default=0.0) for policy in POLICY_OF.values()]
MIX = Choice("mix", "A mix", "Mix", "", (*_ALL_OFF, PARAMETERS["net_risk"]))  # see mix.py
# A link can choose among these. Only the teacher adds to them.
CHOICES = {choice.name: choice for choice in (_NO_POLICY, *map(_choice, PRESETS.values()), MIX)}
