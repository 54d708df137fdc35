"""The one list of built-in policies. Commands, experiments, pages and figures all read it."""

import dataclasses
import importlib
from collections.abc import Mapping
from typing import Any

from crisis_abm.policies.built_in import BuiltInPolicy

_FILES = (
    "tobin_tax",
    "systemic_risk_tax",
    "concentration_charge",
    "exposure_limit",
    "capital_requirement",
    "surcharge",
)

POLICIES: dict[str, BuiltInPolicy] = {
    policy.name: policy
    for policy in (importlib.import_module(f"{__package__}.{file}").POLICY for file in _FILES)
}
# The parameter that sets the strength of each tax, and of each of the other policies.
TAX_RATES = {name: policy.strength.name for name, policy in POLICIES.items() if policy.is_tax}
LIMITS = {name: policy.strength.name for name, policy in POLICIES.items() if not policy.is_tax}


@dataclasses.dataclass(frozen=True)
class Preset:
    """What one name stands for in `--policy` and on a panel: a policy, or a variant or a mix."""

    name: str
    title: str
    in_tables: str
    short: str
    caption: str
    policies: tuple[BuiltInPolicy, ...]
    on_gross: bool = False

    @property
    def settings(self) -> dict[str, Any]:
        """The model's keywords for it, at the usual strengths."""
        taxes = "+".join(policy.name for policy in self.policies if policy.is_tax)
        strengths = {policy.strength.name: policy.usual for policy in self.policies}
        gross = {"net_risk": False} if self.on_gross else {}
        return ({"tax": taxes} if taxes else {}) | strengths | gross

    @property
    def name_in_links(self) -> str:
        """Its name with - for +, which in a link would mean a space. Either is accepted."""
        return self.name.replace("+", "-")


def _alone(policy: BuiltInPolicy) -> Preset:
    title, in_tables, policies = policy.title, policy.in_tables, [policy]
    if base := policy.builds_on:
        title = in_tables = f"{base.short.capitalize()} with {policy.short}"
        policies.insert(0, base)
    return Preset(policy.name, title, in_tables, policy.short, policy.caption, tuple(policies))


_SRT = POLICIES["srt"]
# Each is listed after the policy that ends it.
_VARIANTS = (
    Preset("srt-gross", "SRT on gross", "SRT on gross", "gross", _SRT.caption, (_SRT,), True),
    Preset(
        "srt+concentration",
        "SRT + concentration",
        "SRT + Concentration charge",
        "both",
        "A loan pays both the SRT and the concentration charge{debts}.",
        (_SRT, POLICIES["concentration"]),
    ),
)
PRESETS = {
    preset.name: preset
    for policy in POLICIES.values()
    for preset in (_alone(policy), *(v for v in _VARIANTS if v.policies[-1] is policy))
}


def chosen(parameters: Mapping[str, Any]) -> list[BuiltInPolicy]:
    """The policies that these parameters switch on. A tax counts even at a strength of 0."""
    taxes = parameters["tax"].split("+")
    return [
        policy
        for policy in POLICIES.values()
        if (policy.name in taxes if policy.is_tax else parameters[policy.strength.name])
    ]
