"""What a team can set, and how its name and its numbers are read."""

import dataclasses
import unicodedata
from typing import Any

from crisis_abm.dashboard.controls.fields import POLICY_OF, read, without_per_cent
from crisis_abm.errors import InputError
from crisis_abm.files.text import printable
from crisis_abm.parameters import TAXES
from crisis_abm.policies.built_in import BuiltInPolicy
from crisis_abm.policies.catalogue import TAX_RATES
from crisis_abm.validation import Parameter, check_names

LONGEST_NAME = 24
LEVERS = POLICY_OF  # a team can set the strength of every built-in policy
_ROUND = (10, 12, 15, 17, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90)  # two leading digits


@dataclasses.dataclass(frozen=True)
class Entry:
    """A mix of policies. Teams that send the same one share its runs."""

    strengths: tuple[tuple[str, float], ...] = ()  # of the levers that are on
    net_risk: bool = True

    def arguments(self) -> dict[str, Any]:
        """Return the keywords that give `CrisisModel` this mix of policies."""
        strengths = dict(self.strengths)
        taxes = "+".join(tax for tax, rate in TAX_RATES.items() if rate in strengths)
        return {"tax": taxes or "none", "net_risk": self.net_risk, **strengths}

    def form(self) -> dict[str, Any]:
        """Return the values that a team's form has for this entry."""
        return dict(self.strengths) | {"net_risk": self.net_risk}

    def __str__(self) -> str:
        levers = ", ".join(f"{LEVERS[name].short} {value:g}" for name, value in self.strengths)
        return (levers or "none") + ("" if self.net_risk else ", on gross")


NO_POLICY = Entry()
# They run in every round, and take no place.
YARDSTICKS = {
    "No policy": NO_POLICY,
    **{
        f"The paper's {policy.in_tables}": Entry(((policy.strength.name, policy.usual),))
        for policy in LEVERS.values()
        if policy.name in TAXES
    },
}


def read_entry(form: dict[str, Any]) -> Entry:
    """Return the entry in a team's form. A lever that is left out, blank or 0 is off."""
    check_names((printable(name, 40) for name in form), [*LEVERS, "net_risk"], "lever")
    strengths = []
    for name, lever in LEVERS.items():
        field = Parameter(lever.title, 0.0, "", "", 0, lever.highest)
        if value := read(field, without_per_cent(str(form.get(name, "")).strip()) or "0"):
            strengths.append((name, value))
    net_risk = read(Parameter("net_risk", True, "", ""), str(form.get("net_risk", True)))
    if not net_risk and not any(LEVERS[name].looks_at_exposures for name, _ in strengths):
        *others, last = (f"the {x.title.lower()}" for x in LEVERS.values() if x.looks_at_exposures)
        raise InputError(
            f"Gross debts matter only to {', '.join(others)} and {last}. "
            "Set one of them, or choose net debts"
        )
    return Entry(tuple(strengths), net_risk)


def slider_stops(policy: BuiltInPolicy) -> list[float]:
    """Round strengths over a policy's useful range, from the mildest to the strictest."""
    low, high = policy.useful
    round_numbers = (float(f"{digits}e{power}") for power in range(-9, 3) for digits in _ROUND)
    stops = {low, policy.usual, high, *(n for n in round_numbers if low < n < high)}
    return sorted(stops, reverse=policy.lower_is_stricter)


def read_name(text: Any) -> str:
    """Return a team's name with its spaces tidied, or raise an InputError if it is unfit."""
    name = " ".join(text.split()) if isinstance(text, str) else ""
    if not name_key(name):
        raise InputError("Give your team a name")
    if len(name) > LONGEST_NAME:
        raise InputError(f"A name can have at most {LONGEST_NAME} characters")
    if printable(name) != name:
        raise InputError("A name cannot hold control characters")
    return name


def name_key(name: str) -> str:
    """Return a text that is equal for names that differ only in case or invisible characters."""
    letters = unicodedata.normalize("NFKC", name).casefold()
    return "".join(c for c in letters if unicodedata.category(c)[0] not in "CZ")
