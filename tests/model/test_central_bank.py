"""What the central bank quotes when a user asks."""

import pytest
from model.exhaustive import Bumpy, ExhaustiveMarket

from crisis_abm import CrisisModel, InputError


@pytest.mark.parametrize(
    "policies",
    [
        {"tax": "srt"},
        {"tax": "srt+concentration", "net_risk": False, "exposure_limit": 1},
        {"policy": Bumpy, "capital_ratio": 0.105, "surcharge_scale": 3},
    ],
    ids=str,
)
def test_central_bank_quotes_equal_the_oracle_and_leave_the_run_alone(policies):
    asked, left_alone = (CrisisModel(zeta=0.5, seed=4, max_steps=30, **policies) for _ in range(2))
    for _ in range(20):
        asked.step()
    market = ExhaustiveMarket(asked)
    quotes = [asked.central_bank.quote(3, lender, 5.0) for lender in range(4, 20)]
    expected = [market.tax(market.liabilities, 3, lender, 5.0) for lender in range(4, 20)]
    assert [quote.tax for quote in quotes] == pytest.approx(expected)
    assert [quote.rate * 5 for quote in quotes] == pytest.approx(expected)
    assert max(expected) > 0
    caps = [market.cap(market.liabilities, 3, lender, 5.0) for lender in range(4, 20)]
    assert [quote.max_amount for quote in quotes] == pytest.approx(caps)

    asked.run_model()
    left_alone.run_model()
    assert asked.datacollector.model_vars == left_alone.datacollector.model_vars


def test_flat_quotes():
    assert CrisisModel("none").central_bank.quote(0, 1, 5.0).tax == 0
    quote = CrisisModel("ftt").central_bank.quote(0, 1, 5.0)
    assert (quote.tax, quote.rate, quote.total_rate) == pytest.approx((0.01, 0.002, 0.022))


@pytest.mark.parametrize(
    ("loan", "cause"),
    [
        ((0, 0, 1), "differ"),
        ((-1, 0, 1), "borrower"),
        ((0, 20, 1), "lender"),
        ((0, 1, 0), "amount"),
    ],
)
def test_impossible_quotes_are_refused(loan, cause):
    with pytest.raises(InputError, match=cause):
        CrisisModel("srt").central_bank.quote(*loan)
