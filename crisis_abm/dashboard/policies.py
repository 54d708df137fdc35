"""The policies that a panel can show: the built-in ones, and those that a teacher loads."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from crisis_abm import parameters
from crisis_abm.dashboard.fields import SHARES
from crisis_abm.parameters import PARAMETERS, Parameter
from crisis_abm.reporting.style import TAX_NAMES

TAX_RATES = tuple(parameters.TAX_RATES.values())


@dataclasses.dataclass(frozen=True)
class Choice:
    name: str  # in links
    title: str
    short: str  # beside a line in a chart
    rule: str  # at {debts} it says which it looks at
    strengths: tuple[Parameter, ...] = ()
    # More arguments for the model, or for `own_class`, which may take a list.
    fixed: tuple[tuple[str, Any], ...] = dataclasses.field(default=(), hash=False)
    own_class: type | None = None

    def arguments(self, strengths: Mapping[str, Any]) -> dict[str, Any]:
        """For `CrisisModel`."""
        values = dict(self.fixed) | dict(strengths)
        if self.own_class is None:
            return values
        return {"policy": self.own_class(**values)}

    def describe(self, strengths: Mapping[str, Any]) -> str:
        def one(field: Parameter, value: float) -> str:
            if not self.own_class and field.name in SHARES:
                return f"{100 * value:g}%"
            return f"{field.symbol} = {value:g}" if field.symbol else f"× {value:g}"

        return ", ".join(one(field, strengths[field.name]) for field in self.strengths)


def _strength(name: str, default: float) -> Parameter:
    return dataclasses.replace(PARAMETERS[name], default=default)


_ZETA, _KAPPA, _RATIO = PARAMETERS["zeta"], PARAMETERS["kappa"], _strength("capital_ratio", 0.105)
_SRT_RULE = "A loan pays for the expected loss that it adds{debts}."
_BUILT_IN = (
    Choice("none", TAX_NAMES["none"], "None", "Loans between banks are free of tax."),
    Choice(
        "ftt",
        TAX_NAMES["ftt"],
        "Tobin",
        "Every loan between banks pays the same rate.",
        (PARAMETERS["ftt_rate"],),
        (("tax", "ftt"),),
    ),
    Choice("srt", TAX_NAMES["srt"], "SRT", _SRT_RULE, (_ZETA,), (("tax", "srt"),)),
    Choice(
        "srt-gross",
        "SRT on gross",
        "Gross",
        _SRT_RULE,
        (_ZETA,),
        (("tax", "srt"), ("net_risk", False)),
    ),
    Choice(
        "concentration",
        "Concentration charge",
        "Charge",
        "A loan pays more, the more its borrower already owes that lender{debts}.",
        (_KAPPA,),
        (("tax", "concentration"),),
    ),
    Choice(
        "srt-concentration",
        "SRT + concentration",
        "Both",
        "A loan pays both the SRT and the concentration charge{debts}.",
        (_ZETA, _KAPPA),
        (("tax", "srt+concentration"),),
    ),
    Choice(
        "limit",
        "Exposure limit",
        "Limit",
        "No bank may owe a lender more than this share of the lender's equity{debts}.",
        (_strength("exposure_limit", 0.25),),
    ),
    Choice(
        "capital",
        "Capital requirement",
        "Capital",
        "A bank lends only while its equity is this share of its risk-weighted assets.",
        (_RATIO,),
    ),
    Choice(
        "surcharge",
        "Capital with surcharge",
        "Surch.",
        "A capital requirement that is higher for the banks with the most loans and debts.",
        (_RATIO, _strength("surcharge_scale", 1.0)),
    ),
)
# A link can choose among these. Only the command line adds to them.
CHOICES = {choice.name: choice for choice in _BUILT_IN}
