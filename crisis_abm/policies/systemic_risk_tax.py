"""The systemic risk tax of Poledna and Thurner (2016). Its use on gross exposures is ours."""

from crisis_abm.policies.built_in import BuiltInPolicy, Loan, Values
from crisis_abm.validation import Parameter


def charge(parameters: Values, loan: Loan) -> float:
    """ζ max(0, Δ EL). A quote need not be finished once another lender is certain to be cheaper."""
    return parameters.zeta * loan.added_risk_up_to(loan.tax_to_beat / parameters.zeta)


POLICY = BuiltInPolicy(
    name="srt",
    title="Systemic risk tax",
    abbreviation="SRT",
    short="SRT",
    caption="A loan pays for the expected loss that it adds{debts}.",
    colour="#009E73",
    strength=Parameter(
        "zeta", 0.02, "ζ", "Share of a loan's added systemic loss that is taxed", 0, 100
    ),
    label="Strength of the tax",
    usual=0.02,
    useful=(0.01, 0.7),
    highest=1,
    charge=charge,
    prices_risk=True,
)
