"""Fire sales: cases by hand, a slow oracle, and what must hold for any banks."""

import numpy as np
import pandas as pd
import pytest

from crisis_abm.analysis import DataWarning, load, load_banks, models
from crisis_abm.files.options import StressModel
from crisis_abm.risk import fire_sales

pytestmark = pytest.mark.filterwarnings("ignore::crisis_abm.analysis.DataWarning")
SEEDS = range(4)


def two_banks(capital, held, loans=None, **options):
    """A and B have total assets of 100 each, a limit of 10, and one bond between them."""
    banks = pd.DataFrame({"bank": ["A", "B"], "capital": capital, "total_assets": 100})
    system = load_banks(banks) if loans is None else load(pd.DataFrame([loans]), banks)
    market = options.pop("market", {"depth": 1_000})
    return system.stress(
        "fire-sale",
        holdings=pd.DataFrame({"bank": ["A", "B"], "asset": "bond", "amount": held}),
        markets=pd.DataFrame([{"asset": "bond", **market}]),
        max_leverage=10,
        **options,
    )


def loss_to_a(amount):
    return pd.DataFrame({"bank": ["A"], "loss": [amount]})


def test_one_bank_sells_all_and_drives_the_other_to_sell_a_part():
    # A loses 5 and sells all 20. B is at the limit, so a discount δ on its 50 leaves it with
    # 9 × 50 δ too much: it sells q = 450 δ / (1 − δ). And δ = (20 + q) / 1,000.
    discount = min(np.roots([1_000, -570, 20]))
    sold = 450 * discount / (1 - discount)
    test = two_banks([10, 10], [20, 50], scenarios=loss_to_a(5))
    assert test.assets.iloc[0][["discount", "sold"]].tolist() == pytest.approx(
        [discount, 20 + sold]
    )
    assert test.banks["sold"].tolist() == pytest.approx([20, sold])
    assert test.banks["fire_sale_loss"].tolist() == pytest.approx([20 * discount, 50 * discount])
    # A's sales take 20 / 1,000 off B's 50, and B's take q / 1,000 off A's 20.
    assert test.banks["harm_of_sales"].tolist() == pytest.approx([1, sold / 50])
    assert test.banks["fails_in_round"].isna().all()
    assert not test.scenarios["equilibria_differ"].any()


def test_the_square_root_of_a_failed_banks_sales_fells_the_other():
    # A's 16 cost 1.5 × 0.05 × √16 = 30%, or 14.4 of B's 48. With those, it is 1.5 × 0.05 × √64.
    market = {"daily_volume": 1, "volatility": 0.05}
    test = two_banks([10, 14], [16, 48], market=market, shock="A")
    assert test.assets["discount"].item() == pytest.approx(0.6)
    assert test.banks["fails_in_round"].tolist() == [0, 1]


def test_a_panic_can_sustain_itself():
    # Nobody is over the limit. But if both sell, the bond loses 100 / 400, and each 12.5 of its 12.
    test = two_banks([12, 12], [50, 50], market={"depth": 400}, scenarios=loss_to_a(1))
    assert test.assets.iloc[0][["discount", "greatest_discount"]].tolist() == [0, 0.25]
    outcome = test.scenarios.iloc[0]
    assert outcome[["defaults", "greatest_defaults", "greatest_loss"]].tolist() == [0, 2, 25]
    assert outcome["equilibria_differ"]


def test_a_fall_in_price_is_a_direct_loss_and_the_discount_is_on_what_is_left():
    # A loses half of 40 and fails. Its sales take 4% off the 5 that B's 10 are still worth.
    test = two_banks([10, 30], [40, 10], price_shock={"bond": 0.5})
    assert test.banks["direct_loss"].tolist() == [20, 5]
    assert test.banks["fire_sale_loss"].tolist() == pytest.approx([0.8, 0.2])


def test_two_channels_fell_a_bank_that_neither_would_alone():
    # B has 20. It loses 18 on its loan, and 5% of its 50 when A sells. If B sells too, it is 10%.
    loan = {"borrower": "A", "lender": "B", "amount": 18}
    test = two_banks([10, 20], [50, 50], loan, shock="A")
    channels = test.channels.droplevel(["model", "scenario"])
    assert channels["defaults"].to_dict() == {
        "interbank alone": 1,
        "fire sales alone": 1,
        "both": 2,
    }
    assert channels["contagion_loss"].tolist() == pytest.approx([18, 5, 28])
    assert test.scenarios["amplification"].item() == pytest.approx(5)
    assert test.banks["harm_done"].tolist() == pytest.approx([18 + 2.5, 2.5])


def test_each_bank_in_turn_does_the_harm_that_the_others_suffer():
    test = two_banks([20, 20], [20, 50], sweep="shock")
    assert test.sweep["contagion_loss"].iloc[[0, -1]].tolist() == pytest.approx([0, 0.035 * 70])
    assert test.banks["harm_done"].tolist() == pytest.approx([0.02 * 50, 0.05 * 20])
    assert test.assets["discount"].tolist() == pytest.approx([0.02, 0.05])


def random_case(seed, form="square-root", n=12):
    rng = np.random.default_rng(seed)
    owed = rng.lognormal(0, 1, (n, n)) * (rng.random((n, n)) < 0.25) * (1 - np.eye(n))
    held = rng.lognormal(2, 1, (n, 3)) * (rng.random((n, 3)) < 0.8)
    total = (held.sum(axis=1) + owed.sum(axis=0) + 1) * rng.uniform(2, 4, n)
    banks = pd.DataFrame({"capital": total / rng.uniform(10, 33, n), "total_assets": total})
    markets = pd.DataFrame({"asset": list("xyz"), "depth": rng.uniform(1e3, 4e3, 3)})
    if form == "square-root":
        markets = markets.drop(columns="depth").assign(daily_volume=[9, 20, 40], volatility=0.01)
    holdings = pd.DataFrame(held, columns=list("xyz")).rename_axis("bank")
    system = load(owed, banks, direction="borrower-to-lender")
    return system, banks, {"holdings": holdings, "markets": markets}


@pytest.mark.parametrize("seed", SEEDS)
def test_both_equilibria_agree_with_a_loop_over_the_published_formula(seed):
    _, banks, tables = random_case(seed)
    loss, held = 0.02 * banks["total_assets"].to_numpy(), tables["holdings"].to_numpy()
    equity, other = banks["capital"] - loss, banks["total_assets"] - loss - held.sum(axis=1)
    found = load_banks(banks.rename_axis("bank")).stress(asset_shock=0.02, **tables).assets
    for start, column in (0.0, "discount"), (1.0, "greatest_discount"):
        share = np.full(len(held), start)
        for _ in range(200):
            discount = np.minimum(1, 1.5 * 0.01 * np.sqrt(share @ held / [9, 20, 40]))
            for i in np.flatnonzero(held.any(axis=1)):
                kept = (33 * (equity[i] - held[i] @ discount) - other[i]) / (
                    held[i] @ (1 - discount)
                )
                share[i] = min(1, max(0, 1 - kept))
        assert discount.all()
        assert found[column].tolist() == pytest.approx(discount, rel=1e-8)


@pytest.mark.parametrize("form", ["square-root", "linear"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_larger_shock_or_impact_never_lowers_a_loss(seed, form):
    system, _, tables = random_case(seed, form)
    for name, sizes in [
        ("asset_shock", [0.005, 0.01, 0.03, 0.2]),
        ("price_shock", [0.01, 0.1, 0.5, 1]),
        ("impact", [0, 0.5, 2, 1_000]),
    ]:
        options = [{"asset_shock": 0.01, name: size} for size in sizes]
        results = [system.stress("fire-sale", **tables, **each).banks for each in options]
        for column in "contagion_loss", "greatest_loss":
            losses = np.array([banks["direct_loss"] + banks[column] for banks in results])
            assert (np.diff(losses, axis=0) >= -1e-8).all()
            assert losses[-1].sum() > losses[0].sum()
        assert all((b["greatest_loss"] >= b["contagion_loss"] - 1e-8).all() for b in results)


@pytest.mark.parametrize("form", ["square-root", "linear"])
def test_no_impact_gives_the_direct_loss_alone(form):
    _, banks, tables = random_case(0, form)
    test = load_banks(banks.rename_axis("bank")).stress(asset_shock=0.04, impact=0, **tables)
    assert test.banks["direct_loss"].tolist() == pytest.approx(0.04 * banks["total_assets"])
    assert test.banks["sold"].any()
    assert not test.banks[["contagion_loss", "greatest_loss", "harm_done"]].any(axis=None)


@pytest.mark.parametrize("shock", [{}, {"asset_shock": 0.045, "recovery": 0.3}])
@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_holdings_the_joint_model_is_the_cascade(seed, shock):
    system, _, tables = random_case(seed)
    with_holdings = system.stress("fire-sale", **tables, **shock).channels
    tables["holdings"] *= 0
    test = system.stress(["cascade", "fire-sale"], **tables, **shock)
    columns = ["direct_loss", "contagion_loss", "fails_in_round", "harm_done", "harm_suffered"]
    pd.testing.assert_frame_equal(*(test.banks.loc[name][columns] for name in test.conventions))
    alone = with_holdings.xs("interbank alone", level="channel")["contagion_loss"]
    assert alone.any()
    assert alone.tolist() == pytest.approx(test.scenarios.loc["cascade", "contagion_loss"].tolist())


def test_a_sweep_passes_through_the_impact_that_is_assumed():
    system, _, tables = random_case(1)
    test = system.stress("fire-sale", price_shock=0.1, sweep="impact", **tables)
    curve = test.sweep.loc["fire-sale", "contagion_loss"]
    assert curve.index[[0, 10, -1]].tolist() == [0, 1.5, 6]
    assert curve[1.5] == test.scenarios["contagion_loss"].item()
    halved = system.stress("fire-sale", price_shock=0.2, sweep="shock", **tables).sweep
    assert halved.loc[("fire-sale", 0.5), "contagion_loss"] == pytest.approx(curve[1.5])


def test_it_warns_of_rounds_that_do_not_settle_and_of_sales_without_a_shock(monkeypatch):
    monkeypatch.setattr(fire_sales, "MOST_ROUNDS", 3)
    with pytest.warns(DataWarning) as caught:
        test = two_banks([9, 10], [20, 50], scenarios=loss_to_a(5))
    assert not test.scenarios["is_settled"].any()
    assert "had not settled after 3 rounds" in str(caught[0].message)
    assert '"A" would sell without any shock' in str(caught[1].message)


def test_a_new_rule_for_selling_needs_only_its_function_and_an_entry(monkeypatch):
    entry = StressModel("Halves", "sell_half", on_holdings=True)
    monkeypatch.setitem(models.MODELS, "halves", entry)
    monkeypatch.setitem(models.TITLES, "halves", entry.title)
    monkeypatch.setattr(fire_sales, "sell_half", lambda _, loss, __: (loss > 0) / 2, raising=False)
    _, banks, tables = random_case(0)
    test = load_banks(banks.rename_axis("bank")).stress(asset_shock=0.001, impact=0, **tables)
    assert test.assets.loc["halves", "sold"].tolist() == pytest.approx(tables["holdings"].sum() / 2)
