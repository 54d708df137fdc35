"""Tell a scenario's policy from its economy, and name it."""

from collections.abc import Mapping
from typing import Any

from crisis_abm.experiments.classes import read_calls
from crisis_abm.experiments.plan import DEFAULT_SETTINGS
from crisis_abm.parameters import TAX_RATES

TAXES = {"ftt": "Tobin tax", "srt": "SRT", "concentration": "Concentration charge"}
LIMITS = {
    "exposure_limit": "Exposure limit",
    "capital_ratio": "Capital requirement",
    "surcharge_scale": "Surcharge",
}
POLICY_SETTINGS = ("tax", "policy", "net_risk", *TAX_RATES.values(), *LIMITS)
NO_POLICY, ON_GROSS = "No policy", ", on gross"


def economy_of(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key not in POLICY_SETTINGS}


def rules_in(settings: Mapping[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """The name and the numbers of each rule in force."""
    rules = []
    for call in read_calls(settings["tax"]) + read_calls(settings["policy"] or "none"):
        if call.name in TAXES:
            rate = TAX_RATES[call.name]
            rules.append((TAXES[call.name], {rate: settings[rate]}))
        elif call.name != "none":
            rules.append((call.name, call.numbers))
    in_force = (key for key in LIMITS if settings[key] != DEFAULT_SETTINGS[key])
    return rules + [(LIMITS[key], {key: settings[key]}) for key in in_force]


def has_policy(settings: Mapping[str, Any]) -> bool:
    return bool(rules_in(settings))


def kind_of(settings: Mapping[str, Any]) -> str:
    """The policy without its numbers, such as "SRT + Exposure limit, on gross"."""
    names = " + ".join(name for name, _ in rules_in(settings))
    return names + ON_GROSS * (not settings["net_risk"]) if names else NO_POLICY
