"""More capital for systemic banks. The buckets are Basel's, and the score is ours."""

from collections.abc import Sequence

from crisis_abm.policies import capital_requirement
from crisis_abm.policies.built_in import NEXT_TO_NOTHING, BankRow, BuiltInPolicy, Values
from crisis_abm.validation import Parameter

AVERAGE_SCORE = 133  # so that an average bank stands just inside the first bucket
BUCKETS = ((130, 0.01), (230, 0.015), (330, 0.02), (430, 0.025), (530, 0.035))


def surcharge(score: float) -> float:
    """What a score adds to the required ratio, at Basel's scale."""
    added = 0.0
    for threshold, ratio in BUCKETS:
        if score >= threshold:
            added = ratio
    return added


def set_surcharges(parameters: Values, banks: Sequence[BankRow]) -> None:
    """Score = 133 B (½ share of all loans + ¼ of interbank assets + ¼ of interbank debts)."""
    all_loans = interbank = 0.0
    for bank in banks:
        all_loans += bank.firm_loans + bank.interbank_loans
        interbank += bank.interbank_loans
    all_loans, interbank = max(all_loans, NEXT_TO_NOTHING), max(interbank, NEXT_TO_NOTHING)
    for bank in banks:
        share = 0.5 * (bank.firm_loans + bank.interbank_loans) / all_loans
        share += 0.25 * (bank.interbank_loans + bank.interbank_debts) / interbank
        bank.surcharge = parameters.surcharge_scale * surcharge(AVERAGE_SCORE * len(banks) * share)


POLICY = BuiltInPolicy(
    name="surcharge",
    title="Surcharge",
    short="surcharge",
    caption="A capital requirement that is higher for the banks with the most loans and debts.",
    colour="#555555",
    strength=Parameter(
        "surcharge_scale",
        default=0.0,
        symbol="",
        description="Extra capital ratio for systemic banks, as a multiple of Basel's",
        high=100,
        from_paper=False,
    ),
    label="Scale of the surcharge",
    usual=1,
    useful=(1, 5),
    highest=5,
    prepare=set_surcharges,
    builds_on=capital_requirement.POLICY,
)
