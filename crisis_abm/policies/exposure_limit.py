"""A limit on what one bank may lend to another, after Basel's rule on large exposures."""

from crisis_abm.policies.built_in import BuiltInPolicy, Loan, Values
from crisis_abm.validation import Parameter


def max_interbank_loan(parameters: Values, loan: Loan) -> float:
    """What takes the exposure x to `exposure_limit` × C."""
    return parameters.exposure_limit * loan.banks[loan.lender].equity - loan.exposure


POLICY = BuiltInPolicy(
    name="limit",
    title="Exposure limit",
    short="limit",
    caption="No bank may owe a lender more than this share of the lender's equity{debts}.",
    colour="#D99400",
    strength=Parameter(
        "exposure_limit",
        default=0.0,
        symbol="",
        description="Largest exposure to one bank, over the lender's equity; 0 for no limit",
        high=1_000,
        from_paper=False,
    ),
    label="Share of equity",
    is_share=True,
    usual=0.25,
    useful=(0.05, 0.6),
    highest=5,
    lower_is_stricter=True,
    max_interbank_loan=max_interbank_loan,
)
