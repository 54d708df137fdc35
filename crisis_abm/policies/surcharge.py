"""More capital for systemic banks. The buckets are Basel's, and the score is ours."""

from crisis_abm._jit import kernel
from crisis_abm.ledger import DUST
from crisis_abm.policies.regime import Regime

AVERAGE_SCORE = 133  # so that an average bank stands just inside the first bucket
BUCKETS = ((130, 0.01), (230, 0.015), (330, 0.02), (430, 0.025), (530, 0.035))


@kernel
def surcharge(score: float) -> float:
    """What a score adds to the required ratio, at Basel's scale."""
    added = 0.0
    for threshold, ratio in BUCKETS:
        if score >= threshold:
            added = ratio
    return added


@kernel
def raise_required_ratios(regime: Regime) -> None:
    """Score = 133 B (½ share of all loans + ¼ of interbank assets + ¼ of interbank debts)."""
    all_loans = interbank = 0.0
    for bank in regime.lending:
        all_loans += bank.to_firms + bank.to_banks
        interbank += bank.to_banks
    for number, bank in enumerate(regime.lending):
        debts = 0.0
        for owed in regime.book.liabilities[number]:
            debts += owed
        share = 0.5 * (bank.to_firms + bank.to_banks) / max(all_loans, DUST)
        share += 0.25 * (bank.to_banks + debts) / max(interbank, DUST)
        score = AVERAGE_SCORE * len(regime.lending) * share
        bank.required_ratio += regime.rules[0].surcharge_scale * surcharge(score)
