"""The contagion models against slow oracles, a linear programme, and their own invariants."""

import numpy as np
import oracle
import pandas as pd
import pytest
from scipy.optimize import linprog

from crisis_abm.analysis import DataWarning, load, models
from crisis_abm.files.options import StressModel
from crisis_abm.risk import contagion, shocks

pytestmark = pytest.mark.filterwarnings("ignore::crisis_abm.analysis.DataWarning")
MODELS = ["debtrank", "linear-debtrank", "cascade", "clearing"]


def random_banks(seed, n_banks=7):
    """Liabilities, external assets and external liabilities of solvent banks."""
    rng = np.random.default_rng(seed)
    owed = rng.lognormal(1, 1, (n_banks, n_banks)) * (rng.random((n_banks, n_banks)) < 0.45)
    np.fill_diagonal(owed, 0)
    capital = rng.uniform(1, 25, n_banks)
    external_assets = capital + owed.sum(axis=1) + rng.uniform(0, 20, n_banks)
    return owed, external_assets, external_assets + owed.sum(axis=0) - owed.sum(axis=1) - capital


def system_of(owed, external_assets, external_liabilities, gross=True):
    owed = np.asarray(owed, float)
    sheets = {"external_assets": external_assets, "external_liabilities": external_liabilities}
    return load(owed, pd.DataFrame(sheets), gross=gross, direction="borrower-to-lender")


def paid(system, all_debts, **options):
    """What each bank pays under clearing, if it owes other banks anything."""
    lost = system.stress("clearing", **options).banks["harm_done"].to_numpy()
    owed = system.exposures().sum(axis=1)
    return all_debts * (1 - lost / np.where(owed > 0, owed, np.nan))


def iterate(step, start):
    while abs((following := step(start)) - start).max() > 1e-14:
        start = following
    return following


@pytest.mark.parametrize("seed", range(6))
def test_each_bank_in_turn_equals_the_oracles(seed):
    owed, *sheets = random_banks(seed)
    system = system_of(owed, *sheets)
    capital, value = system.banks()["capital"].to_numpy(), owed.sum(axis=0) / owed.sum()
    banks = system.stress(MODELS[:3], recovery=0.25).banks
    for bank, first in enumerate(np.eye(len(owed))):
        paper = oracle.debtrank(owed.tolist(), list(capital), bank)
        assert banks.loc["debtrank", "debtrank"][bank] == pytest.approx(paper, abs=1e-12)
        final = iterate(lambda h, first=first: np.minimum(1, first + h @ owed / capital), first)
        linear = banks.loc["linear-debtrank", "debtrank"][bank]
        assert linear == pytest.approx((final - first) @ value, abs=1e-9)
        fallen = iterate(lambda f, first=first: np.maximum(first, 0.75 * f @ owed > capital), first)
        cascade = banks.loc["cascade"].loc[bank]
        assert cascade["defaults"] == fallen.sum()
        assert cascade["shortfall"] == pytest.approx(0.75 * (fallen @ owed).sum())


@pytest.mark.parametrize("seed", range(8))
def test_clearing_equals_a_linear_programme(seed):
    """The greatest clearing vector maximises Σ p, subject to p ≤ p̄ and p ≤ e + Πᵀ p."""
    owed, external_assets, external_liabilities = random_banks(seed)
    all_debts = owed.sum(axis=1) + external_liabilities
    shares, left = owed / all_debts[:, None], 0.4 * external_assets
    bounds = [(0, debt) for debt in all_debts]
    best = linprog(-np.ones(len(owed)), np.eye(len(owed)) - shares.T, left, bounds=bounds).x
    test = system_of(owed, external_assets, external_liabilities).stress(
        "clearing", asset_shock=0.6
    )
    assert test.banks["contagion_loss"].to_numpy() == pytest.approx(
        (all_debts - best) @ shares, abs=1e-8
    )
    assert test.scenarios["shortfall"].item() == pytest.approx((all_debts - best).sum(), abs=1e-8)


@pytest.mark.parametrize("seniority", ["equal", "external-first"])
@pytest.mark.parametrize("seed", range(3))
def test_default_costs_equal_an_iteration_from_full_payment(seed, seniority):
    owed, external_assets, external_liabilities = random_banks(seed)
    debts, left = owed.sum(axis=1), 0.6 * external_assets

    def share_paid(share):
        received = share @ owed
        means = 0.5 * left + 0.8 * received
        if seniority == "equal":
            partly = means / (debts + external_liabilities)
        else:
            partly = np.maximum(0, means - external_liabilities) / np.maximum(debts, 1e-9)
        return np.where(left + received >= debts + external_liabilities, 1, partly)

    test = system_of(owed, external_assets, external_liabilities).stress(
        "clearing",
        asset_shock=0.4,
        external_recovery=0.5,
        interbank_recovery=0.8,
        seniority=seniority,
    )
    expected = (1 - iterate(share_paid, np.ones(len(owed)))) @ owed
    assert test.banks["contagion_loss"].to_numpy() == pytest.approx(expected, abs=1e-8)


def test_the_examples_of_rogers_and_veraart():
    # Rogers and Veraart (2013), example 3.3: paying 1 each also clears, but is not the greatest.
    pair = system_of([[0, 2.2], [2.2, 0]], [1, 1], [0, 0])
    assert paid(pair, 2.2, asset_shock=0, recovery=0.5) == pytest.approx([2.2, 2.2])
    # Their ring of section 5.1, whose payments are exactly 4/15 and 8/15.
    ring = np.roll(np.diag([2, 3] * 3), 1, axis=1)
    payments = paid(
        system_of(ring, [0, 0.8] * 3, [0] * 6), ring.sum(axis=1), asset_shock=0, recovery=0.5
    )
    assert payments == pytest.approx([4 / 15, 8 / 15] * 3, abs=1e-10)


def test_a_loss_equal_to_capital_is_no_default_whatever_the_rounding():
    owed = [[0, 0, 0.1], [0, 0, 0.2], [0, 0, 0]]  # 0.1 + 0.2 > 0.3 in floating point
    sheets = pd.DataFrame({"capital": [1, 1, 0.3], "external_assets": [1.1, 1.2, 1]})
    system = load(np.array(owed), sheets, direction="borrower-to-lender")
    test = system.stress(["cascade", "clearing"], shock=[0, 1], recovery=0)
    assert list(test.scenarios["defaults"]) == [2, 2]


def test_losses_and_rounds_worked_by_hand():
    loans = pd.DataFrame({"borrower": list("abc"), "lender": list("bcd"), "amount": [12, 9, 4]})
    banks = load(loans, dict(zip("abcd", [5, 10, 8, 10], strict=True)))
    cascade = banks.stress("cascade", shock="a").banks
    assert list(cascade["direct_loss"]) == [5, 0, 0, 0]
    assert list(cascade["contagion_loss"]) == [0, 12, 9, 4]
    assert list(cascade["fails_in_round"].fillna(-1)) == [0, 1, 2, -1]
    assert list(cascade["rank_done"]) == [1, 2, 3, 4]
    in_turn = banks.stress("cascade").banks.loc["cascade"]
    assert list(in_turn["times_felled"]) == [0, 1, 2, 0]
    assert list(in_turn["harm_suffered"]) == pytest.approx([0, 1 / 3, 2 / 3, 0.4])
    assert list(in_turn["rank_suffered"]) == [4, 3, 1, 2]


@pytest.mark.parametrize("n_banks", [30, 130])
@pytest.mark.parametrize("radius", [0.9, 0.999, 1.001])
def test_linear_debtrank_near_a_spectral_radius_of_one(radius, n_banks):
    owed = random_banks(1, n_banks)[0]
    capital = owed.sum(axis=0) / radius  # every column of L / C then sums to the radius
    system = load(owed, list(capital), gross=True, direction="borrower-to-lender")
    test = system.stress("linear-debtrank", shock=system.names, distress=1e-4)
    assert test.spectral_radius == pytest.approx(radius)
    final = min(1, 1e-4 / (1 - radius)) if radius < 1 else 1
    assert test.scenarios["debtrank"].item() == pytest.approx(final - 1e-4, abs=1e-8)


@pytest.mark.parametrize("model", ["linear-debtrank", "clearing"])
def test_rounding_does_not_tip_a_network_that_is_just_stable(model):
    capital = 20_000.02 if model == "linear-debtrank" else 0
    banks = pd.DataFrame({"capital": [capital] * 3, "external_assets": capital + 0.02})
    system = load(1e4 * (1 - np.eye(3)), banks, gross=True, direction="borrower-to-lender")
    shock = pd.DataFrame({"bank": [0], "loss": [0.001]})
    outcome = system.stress(model, scenarios=shock).scenarios
    assert outcome["contagion_loss"].item() == pytest.approx(1000, rel=1e-6)


def test_a_loss_on_claims_is_not_capped_and_a_loss_of_external_assets_is():
    banks = pd.DataFrame({"bank": list("ab"), "capital": [5, 2], "external_assets": [150, 50]})
    system = load(pd.DataFrame({"borrower": ["a"], "lender": ["b"], "amount": [100]}), banks)
    assert list(system.stress("debtrank", shock="a").banks["contagion_loss"]) == [0, 100]
    with pytest.warns(DataWarning, match="cut down"):
        test = system.stress("clearing", shock="a", asset_shock=0.1)
    assert list(test.banks["direct_loss"]) == [150, 5]


def test_a_sweep_of_recovery_keeps_the_one_that_is_given():
    system, terms = system_of(*random_banks(0)), {"asset_shock": 0.5, "external_recovery": 1}
    swept = system.stress("clearing", sweep="recovery", **terms).sweep.loc["clearing"].loc[0.5]
    direct = system.stress("clearing", interbank_recovery=0.5, **terms).scenarios
    assert swept["contagion_loss"] == pytest.approx(direct["contagion_loss"].item())


def test_a_solver_that_gives_up_says_so(monkeypatch):
    monkeypatch.setattr(shocks, "most_rounds", lambda debts: 5)
    system = load(np.array([[0, 9], [9, 0]]), [10, 10], gross=True, direction="borrower-to-lender")
    with pytest.warns(DataWarning, match="had not settled .* in 1 case"):
        test = system.stress("linear-debtrank", shock=0, distress=0.01)
    assert not test.scenarios["is_settled"].item()


@pytest.mark.parametrize("seed", range(4))
def test_larger_shocks_never_lower_losses_and_more_recovery_never_raises_them(seed):
    system = system_of(*random_banks(seed), gross=seed % 2)
    for name, curve in system.stress(asset_shock=0.7, sweep="shock").sweep.groupby(level="model"):
        assert curve["contagion_loss"].diff().min() >= -1e-9, name
        assert curve["contagion_loss"].iloc[-1] > 0
    for name, curve in system.stress(sweep="recovery").sweep.groupby(level="model"):
        assert curve[["contagion_loss", "defaults"]].diff().max(axis=None) <= 1e-9, name
    # Adding a bank to a shock is larger too, except under the paper's DebtRank: see below.
    fewer, more = (
        system.stress(MODELS[1:], shock=levels).banks for levels in ({0: 1}, {0: 1, 1: 0.3})
    )
    assert (more["contagion_loss"] >= fewer["contagion_loss"] - 1e-9).all()


def test_the_papers_debtrank_can_fall_when_a_bank_joins_the_shock():
    # b passes distress on only once, so a trace of its own uses up its turn.
    loans = pd.DataFrame({"borrower": list("ab"), "lender": list("bc"), "amount": [10, 10]})
    system = load(loans, dict.fromkeys("abc", 10))
    alone, joined = (
        system.stress("debtrank", shock=levels).scenarios["contagion_loss"].item()
        for levels in ({"a": 1}, {"a": 1, "b": 0.01})
    )
    assert (alone, joined) == pytest.approx((20, 10.1))


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_banks_changes_nothing(seed):
    owed, external_assets, external_liabilities = random_banks(seed, 120)  # more than one block
    order = np.random.default_rng(seed).permutation(120)
    plain = system_of(
        owed / 9, 2 * external_assets, 1.9 * external_liabilities.clip(max=external_assets)
    )
    sheets = plain._sheets.figures.iloc[order]
    shuffled = system_of(
        (owed / 9)[np.ix_(order, order)],
        *sheets[["external_assets", "external_liabilities"]].to_numpy().T,
    )
    first, second = (system.stress(recovery=0.3).banks for system in (plain, shuffled))
    for name in MODELS:
        pd.testing.assert_frame_equal(
            first.loc[name].iloc[order].reset_index(drop=True),
            second.loc[name].reset_index(drop=True),
            atol=1e-8,
        )


def test_correlated_defaults():
    owed, *_ = random_banks(2, 6)
    banks = pd.DataFrame({"capital": np.full(6, 12.0), "default_probability": 0.1})
    system = load(owed, banks, direction="borrower-to-lender")
    independent = system.correlated_loss(0, 40_000, seed=1)
    assert (
        abs(independent.expected_loss - system.exact_expected_loss())
        < 3 * independent.standard_error
    )
    assert independent.standard_error < 0.01 * independent.expected_loss
    assert independent.several_default == pytest.approx(1 - 0.9**6 - 0.6 * 0.9**5, abs=0.005)
    # At a correlation of 1 all default together, and leave nobody to harm.
    together = system.correlated_loss(1, 40_000)
    assert (together.expected_loss, together.several_default) == pytest.approx((0, 0.1), abs=0.005)
    assert system.correlated_loss(0, 40_000, seed=1) == independent


def test_a_new_model_runs_the_function_that_its_entry_names(monkeypatch):
    entry = StressModel("Twin", "twin", recovers=True)
    monkeypatch.setitem(models.MODELS, "twin", entry)
    monkeypatch.setitem(models.TITLES, "twin", entry.title)
    system = system_of(*random_banks(0))
    with pytest.raises(AttributeError, match="twin"):
        system.stress("twin")

    monkeypatch.setattr(contagion, "twin", contagion.cascade, raising=False)
    banks = system.stress(["twin", "cascade"], recovery=0.25).banks
    pd.testing.assert_frame_equal(banks.loc["twin"], banks.loc["cascade"])
