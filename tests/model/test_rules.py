"""Single rules, on cases worked out by hand."""

import numpy as np
import pytest
from scipy import stats

from crisis_abm import CrisisModel
from crisis_abm.randomness import random_order, splitmix64, uniform


def one_firm(**parameters):
    """A firm that wants 13 workers, and two banks that charge exactly the benchmark rate."""
    return CrisisModel(
        **{
            "run_seed": 0,
            "n_banks": 2,
            "n_firms": 1,
            "n_workers": 13,
            "credit_applications": 1,
            "shop_visits": 1,
            "max_adjustment": 0,
            "max_loan_specificity": 0,
            "max_interbank_specificity": 0,
        }
        | parameters
    )


@pytest.mark.parametrize(
    ("unsold", "price", "expected"),
    [(0, 10, (2.1, 10)), (0, 8, (2, 8.4)), (0.5, 12, (2, 11.4)), (0.5, 8, (1.9, 8))],
)
def test_firms_adjust_either_output_or_price(unsold, price, expected):
    firm = one_firm().firms[0]
    firm.output, firm.price, firm.unsold, firm.adjustment = 2, price, unsold, 0.05
    assert firm.plan() == pytest.approx(expected)


def test_a_whole_step_by_hand():
    model = one_firm()
    model.step()
    firm = model.firms[0]
    # It borrows 13, pays 13 wages, and sells 80% of them back. It owes 13.26 and pays 5%.
    assert (firm.workers, firm.revenue, firm.unsold) == pytest.approx((13, 10.4, 0.26))
    assert (firm.debt, firm.interest_owed) == pytest.approx((12.35, 0.247))
    assert firm.deposit == pytest.approx(10.4 - 0.663)
    assert sum(model.banks.get("equity")) == pytest.approx(30.013)
    assert model.households.get("deposit") == pytest.approx([0.2] * 13 + [0] * 3)


def test_refinancing_passes_on_the_tax_but_not_the_benchmark_rate():
    model = one_firm(tax="ftt", initial_equity=10)
    model.step_stage(), model.step_stage()
    assert [weight for *_, weight in model.interbank.edges(data="weight")] == pytest.approx([3])
    assert model.firms[0].interest_owed == pytest.approx(13 * 0.02 + 3 * 0.002)
    model.step()
    assert model.central_bank.fund == pytest.approx(0.05 * 3 * 0.002)


def test_dear_credit_shrinks_the_loan_and_the_workforce():
    model = one_firm(max_firm_rate=0.019)
    for _ in range(3):
        model.step_stage()
    assert (model.firms[0].debt, model.firms[0].workers) == pytest.approx((10.4, 10))


def test_no_loan_unless_all_of_it_can_be_raised():
    model = one_firm(initial_equity=6)
    model.step()
    last = model.datacollector.get_model_vars_dataframe().iloc[-1]
    assert list(last[["refused_loans", "firm_debt", "volume", "employment"]]) == [1, 0, 0, 0]


def test_a_bankrupt_firm_and_its_owner_pay_what_they_have():
    model = one_firm(propensity_to_consume=0.05)  # revenue 0.65 against an instalment of 0.663
    for _ in range(4):
        model.step_stage()
    owner = model.households[13]
    owner.deposit = 2.0
    model.step_stage()
    firm = model.firms[0]
    assert (firm.bankrupt, firm.debt, firm.deposit, owner.deposit) == (True, 0, 0, 0)
    assert sorted(model.banks.get("equity")) == pytest.approx([15 - (13 - 2.65), 15])


def test_dividends_never_take_the_instalment():
    model = one_firm(dividend_share=0.5)
    for _ in range(4):
        model.step_stage()
    firm = model.firms[0]
    firm.revenue, firm.deposit = 20.0, 1.0
    assert firm.dividend() == pytest.approx(0.5 * (20 - 13 - 0.013))
    model.step_stage()
    assert firm.deposit == pytest.approx(0.663)


def test_households_buy_the_cheapest_first_and_move_on():
    model = one_firm(n_firms=3, n_workers=39, shop_visits=3, initial_equity=50)
    for _ in range(3):
        model.step_stage()
    for firm, price in zip(model.firms, [20, 5, 10], strict=True):
        firm.price = price
    model.step_stage()
    assert model.firms.get("revenue") == pytest.approx([31.2 - 6.5 - 13, 6.5, 13])
    assert model.price_level == pytest.approx(31.2 / (1.3 + 1.3 + 11.7 / 20))


@pytest.mark.parametrize(
    ("net", "rounds", "losses"), [(True, ((0,), (1,)), 20 + 4), (False, ((0,), (1,), (2,)), 70)]
)
def test_a_cascade_on_net_or_gross_exposures(net, rounds, losses):
    model = one_firm(n_banks=3, net_cascades=net, repayment_rate=0)
    for _ in range(5):
        model.step_stage()
    model.ledger.interbank_loans["principal"] = [[0, 20, 0], [0, 0, 27], [0, 23, 0]]
    model.banks[0].equity = -1
    model.step()
    assert (model.crisis.step, model.crisis.rounds, model.crisis.losses) == (1, rounds, losses)
    assert model.banks[2].equity == (11 if net else -12)
    assert not model.running


def test_surplus_workers_are_fired_at_random():
    fired = np.zeros(13)
    for seed in range(400):
        model = one_firm(run_seed=seed)
        model.step()
        model.step_stage()
        model.firms[0].planned_output = 0.9
        model.step_stage(), model.step_stage()
        fired += model.ledger.households["employer"][:13] == -1
    assert fired.sum() == 400 * 4
    assert stats.chisquare(fired).pvalue > 0.001


def test_splitmix64_gives_its_published_sequence():
    # Rosetta Code, "Pseudo-random numbers/Splitmix64", seed 1234567.
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [splitmix64(np.uint64(1234567), position) for position in range(3)] == published


def test_draws_and_orders_are_uniform():
    keys = [np.uint64(splitmix64(np.uint64(1), position)) for position in range(2400)]
    assert stats.kstest([uniform(key, 5) for key in keys], "uniform").pvalue > 0.001
    _, counts = np.unique([random_order(4, key) for key in keys], axis=0, return_counts=True)
    assert len(counts) == 24
    assert stats.chisquare(counts).pvalue > 0.001
