"""Tell a scenario's policy from its economy, and name it."""

from collections.abc import Mapping
from typing import Any

from crisis_abm.experiments.classes import read_calls
from crisis_abm.policies.catalogue import LIMITS, POLICIES, TAX_RATES, chosen

POLICY_SETTINGS = ("tax", "policy", "net_risk", *TAX_RATES.values(), *LIMITS.values())
NO_POLICY, ON_GROSS = "No policy", ", on gross"


def economy_of(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario's settings without those that choose its policy."""
    return {key: value for key, value in settings.items() if key not in POLICY_SETTINGS}


def policies_in(settings: Mapping[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """The name and the numbers of each policy in force: taxes, custom policies, then limits."""
    calls = read_calls(settings["tax"]) + read_calls(settings["policy"] or "none")
    custom = [(call.name, call.numbers) for call in calls if call.name not in ("none", *POLICIES)]
    taxes: list[tuple[str, dict[str, Any]]] = []
    limits: list[tuple[str, dict[str, Any]]] = []
    for policy in chosen(settings):
        strength = {policy.strength.name: settings[policy.strength.name]}
        (taxes if policy.is_tax else limits).append((policy.in_tables, strength))
    return taxes + custom + limits


def has_policy(settings: Mapping[str, Any]) -> bool:
    """Whether these settings put any policy in force, built-in or custom."""
    return bool(policies_in(settings))


def kind_of(settings: Mapping[str, Any]) -> str:
    """The policy without its numbers, such as "SRT + Exposure limit, on gross"."""
    names = " + ".join(name for name, _ in policies_in(settings))
    return names + ON_GROSS * (not settings["net_risk"]) if names else NO_POLICY
