"""Tell a scenario's policy from its economy, and name it."""

from collections.abc import Mapping
from typing import Any

from crisis_abm.experiments.classes import read_calls
from crisis_abm.policies.catalogue import LIMITS, POLICIES, TAX_RATES, chosen

POLICY_SETTINGS = (
    *("tax", "policy", "net_risk", "threshold_includes_tax", "control_for"),
    *TAX_RATES.values(),
    *LIMITS.values(),
)
NO_POLICY, CONTROL = "No policy", "Control"
ON_GROSS, NOT_RATIONING = ", on gross", ", not rationing"
CONTROL_SHARE = 0.94  # of the economy's max_firm_rate, in the league's control: 0.0235 for 0.025


def economy_of(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario's settings without those that choose its policy. A control's rate is one."""
    economy = {key: value for key, value in settings.items() if key not in POLICY_SETTINGS}
    if settings.get("control_for"):
        economy["max_firm_rate"] = settings["control_for"]
    return economy


def policies_in(settings: Mapping[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """The name and the numbers of each policy in force: taxes, custom policies, then limits."""
    calls = read_calls(settings["tax"]) + read_calls(settings["policy"] or "none")
    custom = [(call.name, call.numbers) for call in calls if call.name not in ("none", *POLICIES)]
    taxes: list[tuple[str, dict[str, Any]]] = []
    limits: list[tuple[str, dict[str, Any]]] = []
    for policy in chosen(settings):
        strength = {policy.strength.name: settings[policy.strength.name]}
        (taxes if policy.is_tax else limits).append((policy.in_tables, strength))
    if settings["control_for"]:
        limits.append((CONTROL, {"max_firm_rate": settings["max_firm_rate"]}))
    return taxes + custom + limits


def has_policy(settings: Mapping[str, Any]) -> bool:
    """Whether these settings put any policy in force, built-in or custom."""
    return bool(policies_in(settings))


def kind_of(settings: Mapping[str, Any]) -> str:
    """The policy without its numbers, such as "SRT + Exposure limit, on gross"."""
    names = " + ".join(name for name, _ in policies_in(settings))
    variant = ON_GROSS * (not settings["net_risk"])
    variant += NOT_RATIONING * (not settings["threshold_includes_tax"])
    return names + variant if names else NO_POLICY
