"""Every parameter of the model, stated once for the model, `--help`, the docs and the dashboard."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from crisis_abm.errors import InputError
from crisis_abm.policies.catalogue import POLICIES, TAX_RATES, chosen
from crisis_abm.validation import Parameter, check_names

TAXES = ("none", "ftt", "srt")  # the paper's
CUSTOM = "custom"  # the `resolution` of a run that has a class of the user's
MAX_SEED = 2**63 - 1
MAX_FIRM_BANK_PAIRS = 200_000_000  # the ledger has a line for each


def _paper(default: Any, symbol: str, description: str, *limits: float, **more: Any) -> Any:
    spec = Parameter("", default, symbol, description, *limits, **more)  # type: ignore[arg-type]
    return dataclasses.field(default=default, metadata={"spec": spec})


def _choice(default: Any, symbol: str, description: str, *limits: float) -> Any:
    return _paper(default, symbol, description, *limits, from_paper=False)


def _of_policy(name: str) -> Any:
    """The strength of a built-in policy, which its own file describes."""
    if name not in POLICIES:
        raise LookupError(f"no policy is called {name!r}; list it in policies/catalogue.py")
    spec = POLICIES[name].strength
    return dataclasses.field(default=spec.default, metadata={"spec": spec})


@dataclasses.dataclass(frozen=True)
class Parameters:
    """The values of one run, checked. Each line gives default, symbol, description and range."""

    tax: str = _paper(
        "none",
        "",
        "Tax on interbank loans: none, "
        + ", ".join(f"{tax} ({POLICIES[tax].title})" for tax in TAX_RATES),
        choices=("none", *TAX_RATES),
        adds_up=True,
    )
    zeta: float = _of_policy("srt")
    ftt_rate: float = _of_policy("ftt")

    n_banks: int = _paper(20, "B", "Number of banks", 2, 5_000)
    n_firms: int = _paper(100, "F", "Number of firms", 1, 500_000)
    n_workers: int = _paper(1300, "H", "Number of worker households", 1, 5_000_000)
    max_steps: int = _paper(500, "T", "Steps after which a run ends at the latest", 1, 1_000_000)

    wage: float = _paper(1.0, "w", "Wage of one worker for one step", 0.001, 1_000)
    productivity: float = _paper(0.1, "α", "Goods that one worker makes in a step", 0.001, 1_000)
    propensity_to_consume: float = _paper(
        0.8, "c", "Share of its deposit that a household sets out to spend", 0, 1
    )
    shop_visits: int = _paper(2, "z", "Firms whose prices a household compares", 1, 100)
    dividend_share: float = _paper(0.2, "div", "Share of a profit paid to the owner", 0, 1)
    max_adjustment: float = _choice(
        0.1, "η", "Largest share by which a firm changes its price or output in a step", 0, 0.9
    )
    initial_workforce: int = _choice(
        13, "", "Workers whose output each firm counts as having sold at the start", 1, 1_000_000
    )
    initial_markup: float = _choice(
        0.0, "", "Share by which the first price exceeds the wage cost of a good", 0, 10
    )

    credit_applications: int = _paper(5, "n", "Banks that a firm asks for a loan", 1, 100)
    benchmark_rate: float = _paper(0.02, "r̄", "Interest on a loan without any risk", 0, 1)
    max_firm_rate: float = _choice(
        0.025, "r_max", "Interest above which a firm asks for a smaller loan", 0, 10
    )
    credit_contraction: float = _paper(
        0.8, "φ", "Share of its request that a firm keeps when credit is dear", 0, 1
    )
    repayment_rate: float = _paper(0.05, "τ", "Share of a debt repaid each step", 0, 1)
    max_loan_specificity: float = _paper(
        1.0, "χ", "Upper end of a bank's random risk premium on firm loans", 0, 100
    )
    max_interbank_specificity: float = _paper(
        0.1, "ψ", "Upper end of a bank's random risk premium on interbank loans", 0, 100
    )
    initial_equity: float = _choice(
        15.0, "C(0)", "Equity of each bank at the start, held as cash", 0.001, 1_000_000
    )
    max_default_probability: float = _paper(
        0.01, "p", "Default probability that the tax assumes for a highly leveraged bank", 0, 1
    )
    net_quotes: bool = _choice(
        True, "", "A quote offsets the new loan against what the lender owes the borrower"
    )
    net_cascades: bool = _choice(
        True, "", "When a bank fails, its debts are first offset against its claims on each bank"
    )
    default_before_repayment: bool = _choice(
        False, "", "A bank that write-offs leave insolvent defaults before the step's repayments"
    )
    recovery_rate: float = _choice(
        0.0, "", "Share of its exposure to a defaulted bank that a lender gets back", 0, 1
    )
    bank_size_skew: float = _choice(
        0.0, "", "Bank number k, from 1, has a size in proportion to 1 / k to this power", 0, 3
    )

    kappa: float = _of_policy("concentration")
    net_risk: bool = _choice(
        True, "", "Policies and risk measures look at net exposures, and not at gross ones"
    )
    exposure_limit: float = _of_policy("limit")
    capital_ratio: float = _of_policy("capital")
    surcharge_scale: float = _of_policy("surcharge")
    threshold_includes_tax: bool = _choice(
        True, "", "A firm holds its whole rate against r_max, with the tax that its bank passes on"
    )

    resolution: str = _paper(
        "stop",
        "",
        "What follows a default: the run stops, as in the paper, or goes on by one of our rules",
        choices=("stop", "closure", "bailout", "bailin"),
    )
    closure_steps: int = _choice(5, "", "Steps for which a closed bank makes no loan", 0, 1_000_000)
    fund_target: float = _choice(
        0.01, "", "Largest bailout fund in a run that goes on, as a share of all deposits", 0, 100
    )

    def __post_init__(self) -> None:
        for name, parameter in PARAMETERS.items():
            if name != "resolution" or str(self.resolution) != CUSTOM:
                object.__setattr__(self, name, parameter.check(getattr(self, name)))
        for asked, available in ("credit_applications", "n_banks"), ("shop_visits", "n_firms"):
            if getattr(self, asked) > getattr(self, available):
                raise InputError(
                    f"{asked} ({getattr(self, asked)}) cannot exceed {available} "
                    f"({getattr(self, available)}): lower {asked} as well"
                )
        if self.n_firms * self.n_banks > MAX_FIRM_BANK_PAIRS:
            raise InputError(
                f"n_firms × n_banks must be at most {MAX_FIRM_BANK_PAIRS:,}, "
                f"not {self.n_firms * self.n_banks:,}"
            )

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> "Parameters":
        """Check names as well as values. Whatever is left out takes its default."""
        check_names(values, PARAMETERS, "parameter")
        return cls(**values)


PARAMETERS: dict[str, Parameter] = {
    field.name: dataclasses.replace(field.metadata["spec"], name=field.name)
    for field in dataclasses.fields(Parameters)
}
for _policy in POLICIES.values():
    if PARAMETERS.get(_policy.strength.name) != _policy.strength:
        _line = f'{_policy.strength.name}: float = _of_policy("{_policy.name}")'
        raise LookupError(f"Parameters lacks the line {_line}")
SEED = Parameter("run_seed", 0, "", "Seed of all random draws", 0, MAX_SEED)
RUNS = Parameter("runs", 1, "", "Seeds for each scenario", 1, 10_000_000)
FIRST_SEED = Parameter("first_seed", 0, "", "First of those seeds", 0, MAX_SEED - RUNS.high)
PROCESSES = Parameter("processes", 1, "", "Worker processes", 1, 1_024)


def unused(parameters: Mapping[str, Any], has_custom_policy: bool) -> dict[str, str]:
    """The parameters that nothing in this run reads, each with the parameter that makes it so."""
    policies = chosen(parameters)
    idle = {rate: "tax" for tax, rate in TAX_RATES.items() if POLICIES[tax] not in policies}
    if not (has_custom_policy or any(policy.prices_risk for policy in policies)):
        idle["net_quotes"] = "tax"
    elif not parameters["net_risk"]:
        idle["net_quotes"] = "net_risk"
    if parameters["tax"] == "none" and not has_custom_policy:
        idle["threshold_includes_tax"] = "tax"
    if parameters["resolution"] in ("stop", "bailout", "bailin"):
        idle["closure_steps"] = "resolution"
    if parameters["resolution"] == "stop":
        idle["fund_target"] = "resolution"
    elif "threshold_includes_tax" in idle and parameters["resolution"] != CUSTOM:
        idle["fund_target"] = "tax"  # nothing fills the fund
    if parameters["resolution"] in ("bailout", "bailin"):
        idle["recovery_rate"] = "resolution"
    return idle
