"""The built-in policies and the economies: cases worked by hand, and what must hold in any run."""

import numpy as np
import oracle
import pytest

from crisis_abm import CrisisModel
from crisis_abm.crisis import unfold
from crisis_abm.datacollection import COLUMNS, COSTS
from crisis_abm.markets.settlement import WRITE_OFF
from crisis_abm.policies.surcharge import surcharge


def three_banks(**arguments):
    """Each has equity 10. Bank 0 owes bank 1 six and is owed two; bank 1 owes bank 2 twelve."""
    model = CrisisModel(n_banks=3, credit_applications=3, initial_equity=10, **arguments)
    model.ledger.interbank_loans["principal"] = [[0, 6, 0], [2, 0, 12], [0, 0, 0]]
    model.ledger.banks["default_probability"] = 0.01
    return model


def series(**arguments):
    model = CrisisModel(**{"seed": 2, "max_steps": 40} | arguments)
    model.run_model()
    return model.datacollector.model_vars


@pytest.mark.parametrize(
    ("net_risk", "loan", "squares"),
    [
        (True, (0, 1, 1), 25 - 16),
        (True, (1, 0, 3), 0),  # it only offsets a debt
        (True, (1, 0, 7), 9),
        (False, (0, 1, 1), 49 - 36),
        (False, (1, 0, 3), 25 - 4),
    ],
)
def test_concentration_charge(net_risk, loan, squares):
    quote = three_banks(tax="concentration", net_risk=net_risk).central_bank.quote(*loan)
    assert quote.tax == pytest.approx(0.01 * squares / 10)


def test_srt_on_gross_exposures():
    # Values are 2, 6 and 12. Bank 0's default costs 0.6 × 6 + 0.6 × 12, and bank 1's costs
    # 0.2 × 2 + 12. Once bank 1 owes bank 0 five, that is 0.5 × 5 + 12.
    central_bank = three_banks(tax="srt", zeta=1, net_risk=False).central_bank
    assert central_bank.network().expected_systemic_loss() == pytest.approx(0.108 + 0.124)
    assert central_bank.quote(1, 0, 3).tax == pytest.approx(0.01 * (2.5 - 0.4))
    assert three_banks(tax="srt", zeta=1).central_bank.quote(1, 0, 3).tax == 0


def test_taxes_add_up_and_a_sum_has_one_name():
    model = three_banks(tax="concentration + ftt")
    assert model.tax == "ftt+concentration"
    assert model.central_bank.quote(0, 1, 1).tax == pytest.approx(0.002 + 0.009)


@pytest.mark.parametrize(("net_risk", "most"), [(True, [1, 9, 0]), (False, [0, 3, 0])])
def test_exposure_limit(net_risk, most):
    quote = three_banks(exposure_limit=0.5, net_risk=net_risk).central_bank.quote
    assert [quote(*pair, 1).max_amount for pair in [(0, 1), (1, 0), (1, 2)]] == most


def test_capital_requirement_and_surcharge():
    model = three_banks(capital_ratio=0.1)
    model.ledger.firm_loans["principal"][0] = 0, 80, 0
    quote = model.central_bank.quote
    assert quote(0, 1, 1).max_amount == pytest.approx((100 - 80 - 0.2 * 6) / 0.2)
    # Bank 1 scores 399 × (0.5 × 86/100 + 0.25 × 6/20 + 0.25 × 14/20) = 271, and bank 2 scores 84.
    model.surcharge_scale = 1
    assert quote(0, 1, 1).max_amount == pytest.approx((10 / 0.115 - 81.2) / 0.2)
    assert quote(0, 2, 1).max_amount == pytest.approx((100 - 0.2 * 12) / 0.2)
    scores = 129.9, 130, 230, 330, 430, 529.9, 530
    assert [surcharge(float(s)) for s in scores] == [0, 0.01, 0.015, 0.02, 0.025, 0.025, 0.035]


@pytest.mark.parametrize(
    "policy",
    [
        {"tax": "concentration", "kappa": 0},
        {"tax": "ftt+srt+concentration", "ftt_rate": 0, "zeta": 0, "kappa": 0, "net_risk": False},
        {"exposure_limit": 0, "capital_ratio": 0, "surcharge_scale": 0},
        {"exposure_limit": 1000, "capital_ratio": 1e-6, "surcharge_scale": 1e-6},  # never binding
    ],
    ids=str,
)
def test_a_policy_without_strength_gives_the_untaxed_run(policy):
    assert series(**policy) == series()


@pytest.mark.parametrize("net_risk", [True, False])
def test_no_new_loan_passes_a_limit(net_risk):
    model = CrisisModel(
        seed=3, max_steps=40, exposure_limit=0.25, capital_ratio=0.15, net_risk=net_risk
    )
    ledger, closest_exposure, closest_ratio = model.ledger, 0, 0
    owed, firm_loans = ledger.interbank_loans["principal"], ledger.firm_loans["principal"]
    while model.running:
        owed_before, firm_loans_before = owed.copy(), firm_loans.copy()
        stage, equity = model.step_stage(), ledger.banks["equity"]
        has_grown = owed > owed_before
        exposure = ((owed - net_risk * owed.T) / equity)[has_grown]
        closest_exposure = exposure.max(initial=closest_exposure)
        if stage == "banks_lend":
            has_lent = has_grown.any(axis=0) | (firm_loans > firm_loans_before).any(axis=0)
            assets = firm_loans.sum(axis=0) + 0.2 * owed.sum(axis=0)
            closest_ratio = (0.15 * assets / equity)[has_lent].max(initial=closest_ratio)
    assert (closest_exposure, closest_ratio) == pytest.approx((0.25, 1), abs=1e-9)


def test_a_change_that_no_policy_reads_is_warned_of():
    model = CrisisModel("srt", net_risk=False, seed=1)
    model.kappa, model.net_quotes = 0.02, False
    with pytest.warns(UserWarning, match="no effect") as caught:
        model.step()
    assert [str(warning.message) for warning in caught] == [
        "the new kappa has no effect while model.tax is 'srt'",
        "the new net_quotes has no effect while model.net_risk is False",
    ]


def test_equity_customers_and_applications_follow_a_banks_size():
    sizes = {"n_banks": 3, "n_firms": 5000, "n_workers": 5000, "credit_applications": 2}
    model = CrisisModel(seed=1, bank_size_skew=1, initial_equity=11, **sizes)
    assert [bank.equity for bank in model.banks] == pytest.approx([18, 9, 6])
    model.step()
    ledger, asked = model.ledger, model.ledger.applications["bank"]
    for banks in ledger.households["bank"], ledger.firms["bank"], asked[:, 0]:
        assert np.bincount(banks) / len(banks) == pytest.approx(np.array([6, 3, 2]) / 11, abs=0.02)
    assert np.bincount(asked[asked[:, 0] == 0, 1]) / (asked[:, 0] == 0).sum() == pytest.approx(
        [0, 0.6, 0.4], abs=0.03
    )
    assert (asked[:, 0] != asked[:, 1]).all()


@pytest.mark.parametrize("net_cascades", [True, False])
@pytest.mark.parametrize(
    ("recovery_rate", "net", "gross"),
    [(0, (1, 4), (3, 20)), (0.1, (1, 3.6), (3, 18)), (0.5, (1, 2), (1, 3)), (1, (1, 0), (1, 0))],
)
def test_a_crisis_under_both_laws(net_cascades, recovery_rate, net, gross):
    ledger = three_banks(recovery_rate=recovery_rate).ledger
    ledger.banks["equity"] = -1, 5, 10
    crisis = unfold(ledger, np.empty(0, WRITE_OFF), net_cascades)
    for cascade, expected in (crisis.net, net), (crisis.gross, gross):
        assert (cascade.cascade_size, cascade.losses) == pytest.approx(expected)
    assert (crisis.cascade_size, crisis.losses) == pytest.approx(net if net_cascades else gross)
    assert ledger.banks["equity"].sum() == pytest.approx(14 - crisis.losses)


@pytest.mark.parametrize("is_early", [True, False])
def test_interest_saves_a_bank_unless_it_is_tested_before_repayment(is_early):
    model = CrisisModel(seed=1, default_before_repayment=is_early)
    for _ in range(7 * 10 + 5):
        model.step_stage()
    model.banks[0].equity = -1e-6
    owed = model.ledger.interbank_loans["principal"].copy()
    model.step_stage()
    if is_early:
        assert model.crisis.rounds[0] == (0,)
        fell_in = oracle.default_rounds(owed, model.crisis.equity_before, [0])
        assert model.crisis.gross.losses == pytest.approx(owed[np.array(fell_in) >= 0].sum())
    else:
        assert model.crisis is None


def test_costs_are_the_new_loans_in_the_ledger():
    model = CrisisModel(seed=1, capital_ratio=0.15, collect_costs=True, max_steps=10)
    firms, expected = model.ledger.firms, []
    while model.running:
        before = firms.copy()
        if model.step_stage() == "banks_lend":
            new = [(firms[name] - before[name]).sum() for name in ("debt", "interest_owed")]
            expected.append([*new, firms["credit_request"].sum()])
    table = model.datacollector.get_model_vars_dataframe()
    assert table[list(COSTS)].to_numpy() == pytest.approx(np.array(expected))
    assert list(series()) == ["step", *COLUMNS]
