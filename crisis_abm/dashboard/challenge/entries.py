"""What a team can set, and how its name and its numbers are read."""

import dataclasses
import unicodedata
from typing import Any, NamedTuple

from crisis_abm.dashboard.fields import read, without_per_cent
from crisis_abm.errors import InputError
from crisis_abm.files.text import printable
from crisis_abm.parameters import TAX_RATES, Parameter, check_names

LONGEST_NAME = 24


class Lever(NamedTuple):
    label: str
    short: str  # on the board
    rule: str
    highest: float  # far past what can win; beyond it, runs only get slow
    looks_at_debts: bool = False


LEVERS = {
    "ftt_rate": Lever("Tobin tax", "Tobin", "Each loan between banks pays this rate.", 0.05),
    "zeta": Lever(
        "Systemic risk tax", "SRT", "A loan pays this share of the risk it adds.", 1, True
    ),
    "kappa": Lever(
        "Concentration charge",
        "charge",
        "A loan pays more, the more its lender is already owed by that bank.",
        0.1,
        True,
    ),
    "exposure_limit": Lever(
        "Exposure limit",
        "limit",
        "No bank may owe a lender more than this share of the lender's equity.",
        5,
        True,
    ),
    "capital_ratio": Lever(
        "Capital requirement",
        "capital",
        "A bank lends only while its equity is this share of its risk-weighted loans.",
        0.3,
    ),
    "surcharge_scale": Lever(
        "Surcharge", "surcharge", "More capital for big banks, as a multiple of Basel's.", 5
    ),
}


@dataclasses.dataclass(frozen=True)
class Entry:
    """A mix of policies. Teams that send the same one share its runs."""

    strengths: tuple[tuple[str, float], ...] = ()  # of the levers that are on
    net_risk: bool = True

    def arguments(self) -> dict[str, Any]:
        """For `CrisisModel`."""
        strengths = dict(self.strengths)
        taxes = "+".join(tax for tax, rate in TAX_RATES.items() if rate in strengths)
        return {"tax": taxes or "none", "net_risk": self.net_risk, **strengths}

    def __str__(self) -> str:
        levers = ", ".join(f"{LEVERS[name].short} {value:g}" for name, value in self.strengths)
        return (levers or "none") + ("" if self.net_risk else ", on gross")


NO_POLICY = Entry()
# They run in every round, and take no place.
YARDSTICKS = {
    "No policy": NO_POLICY,
    "The paper's Tobin tax": Entry((("ftt_rate", 0.002),)),
    "The paper's SRT": Entry((("zeta", 0.02),)),
}


def read_entry(form: dict[str, Any]) -> Entry:
    """A lever that is left out, blank or 0 is off."""
    check_names((printable(name, 40) for name in form), [*LEVERS, "net_risk"], "lever")
    strengths = []
    for name, lever in LEVERS.items():
        field = Parameter(lever.label, 0.0, "", "", 0, lever.highest)
        if value := read(field, without_per_cent(str(form.get(name, "")).strip()) or "0"):
            strengths.append((name, value))
    net_risk = read(Parameter("net_risk", True, "", ""), str(form.get("net_risk", True)))
    if not net_risk and not any(LEVERS[name].looks_at_debts for name, _ in strengths):
        raise InputError(
            "Gross debts matter only to the systemic risk tax, the concentration charge and the "
            "exposure limit. Set one of them, or choose net debts"
        )
    return Entry(tuple(strengths), net_risk)


def read_name(text: Any) -> str:
    name = " ".join(text.split()) if isinstance(text, str) else ""
    if not likeness(name):
        raise InputError("Give your team a name")
    if len(name) > LONGEST_NAME:
        raise InputError(f"A name can have at most {LONGEST_NAME} characters")
    if printable(name) != name:
        raise InputError("A name cannot hold control characters")
    return name


def likeness(name: str) -> str:
    """The same for names that differ only in case, spacing or invisible characters."""
    letters = unicodedata.normalize("NFKC", name).casefold()
    return "".join(c for c in letters if unicodedata.category(c)[0] not in "CZ")
