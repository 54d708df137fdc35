"""Published examples and real data, which are kept outside the repository."""

import json
from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest

from crisis_abm.analysis import DataWarning, load, load_banks, reconstruct
from crisis_abm.errors import InputError
from crisis_abm.risk import ensembles

DATA = Path(__file__).parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(
    not DATA.is_dir(), reason="the outside data is not beside the project"
)


def test_the_three_banks_of_network_risk_measures():
    system = load(DATA / "nrm3_exposures.csv", DATA / "nrm3_banks.csv", gross=True)
    published = pd.read_csv(DATA / "nrm3_expected.csv")["additional_stress"].to_numpy()
    assert system.banks()["debtrank"].to_numpy() == pytest.approx(published, abs=5e-8)
    published = pd.read_csv(DATA / "nrm3_expected_shock_tenth.csv")["final_stress"].to_numpy()
    assert system.shock(system.names, 0.1).banks["final_distress"].to_numpy() == pytest.approx(
        published
    )


def test_the_seven_banks_of_anand_craig_and_von_peter():
    capital = dict.fromkeys("gfedcba", 1)
    matrix = DATA / "anand7_expected_maxent.csv"
    published = load(matrix, capital, gross=True, direction="lender-to-borrower")
    estimate = load(DATA / "anand7_totals.csv", capital, gross=True, reconstruct=True)
    assert abs(estimate.exposures() - published.exposures()).max() <= 0.005
    assert len(reconstruct(DATA / "anand7_totals.csv")) == published.n_liabilities


def test_the_claims_between_sixteen_countries():
    claims = pd.read_csv(DATA / "bis_2022q4_matrix.csv", index_col=0).sort_index()
    capital = 0.3 * claims.sum(axis=1)  # the source has none
    system = load(DATA / "bis_2022q4_matrix.csv", capital, direction="lender-to-borrower")
    owed = oracle.net(claims[claims.index].to_numpy().T)
    slow = [oracle.debtrank(owed, list(capital), country) for country in range(16)]
    assert list(system.banks()["debtrank"]) == pytest.approx(slow, rel=1e-9)
    assert system.banks()["debtrank"].idxmax() == "US"


def test_the_eba_banks_in_long_form():
    eba = DATA / "eba_2020_banks.csv"
    with pytest.raises(InputError, match=r'no interbank liabilities item.*"Institutions"'):
        load(eba, reconstruct=True)
    columns = {"bank": "Bank_name", "interbank_liabilities": "Total assets"}
    with pytest.warns(DataWarning, match="multiplied by"):
        system = load(eba, reconstruct=True, rescale=True, gross=True, columns=columns)
    rows = pd.read_csv(eba).query("Country == 'Total'").groupby("Exposure")["Total_Amount"]
    capital, lent = (
        rows.get_group(item) for item in ("Common tier1 equity capital", "Institutions")
    )
    assert list(system.banks()["capital"]) == pytest.approx(list(capital), rel=1e-12)
    assert list(system.exposures().sum(axis=0)) == pytest.approx(list(lent), rel=1e-9)


def test_a_network_estimated_for_the_eba_banks(tmp_path):
    rows = pd.read_csv(DATA / "eba_2020_banks.csv").query("Country == 'Total'")
    totals = rows.pivot(index="Bank_name", columns="Exposure", values="Total_Amount")
    totals.to_csv(tmp_path / "totals.csv", sep=";", decimal=",", encoding="utf-16")
    columns = {
        "capital": "Common tier1 equity capital",
        "interbank_assets": "Institutions",
        "interbank_liabilities": "Total assets",  # the source has none: take them in proportion
    }
    with pytest.warns(DataWarning, match="multiplied by"):
        system = load(
            tmp_path / "totals.csv", reconstruct=True, rescale=True, columns=columns, gross=True
        )
    owed = system.exposures().toarray()
    assert list(system.names) == [" ".join(name.split()) for name in totals.index]
    assert owed.sum(axis=0) == pytest.approx(totals["Institutions"].to_numpy(), rel=1e-9)
    assert np.ptp(owed.sum(axis=1) / totals["Total assets"]) < 1e-12
    capital = list(totals[columns["capital"]])
    slow = [oracle.debtrank(owed.tolist(), capital, bank) for bank in (0, 60, 120)]
    assert list(system.banks()["debtrank"].iloc[[0, 60, 120]]) == pytest.approx(slow, rel=1e-9)


STRESS = DATA / "stress"


def six_banks(capital_multiplier=1, exposures="six_exposures.csv", **options):
    banks = pd.read_csv(STRESS / "six_banks.csv")
    banks["capital"] *= capital_multiplier
    return load(STRESS / exposures, banks, gross=True, **options)


def test_both_debtranks_of_the_six_banks():
    rows = pd.read_csv(STRESS / "six_debtrank.csv")
    models = {"linear": "linear-debtrank", "single_hit_capped": "debtrank"}
    for row in rows[rows["variant"].isin(models)].to_dict("records"):
        system, (first, second) = six_banks(row["capital_multiplier"]), row["scenario"].split("_")
        banks, level = (second, 1) if first == "default" else (first, float(second))
        test = system.stress(
            models[row["variant"]], shock=system.names if banks == "all" else banks, distress=level
        )
        at_first = test.banks["direct_loss"].to_numpy() / system.banks()["capital"].to_numpy()
        distress = np.minimum(1, at_first + test.banks["harm_suffered"].to_numpy())
        assert distress == pytest.approx([row[f"h_{bank}"] for bank in "ABCDEF"], abs=1e-8)
        assert test.scenarios["debtrank"].item() == pytest.approx(row["debtrank"], abs=1e-8)
        radius = 1.0828 / row["capital_multiplier"]
        assert test.spectral_radius in (None, pytest.approx(radius, abs=5e-5))


def test_the_cascades_and_the_clearing_of_the_six_banks():
    system = six_banks()

    def fallen(test):
        return " ".join(test.banks["fails_in_round"].dropna().index.get_level_values("bank"))

    for row in pd.read_csv(STRESS / "six_furfine.csv").itertuples():
        test = system.stress("cascade", shock=row.trigger, recovery=row.recovery)
        assert fallen(test) == row.defaulted
        assert test.scenarios["shortfall"].item() == pytest.approx(row.creditor_losses, abs=1e-8)

    shocks = {
        "A_loses_all": {"shock": "A"},
        "A_loses_half": {"shock": {"A": 0.5}},
        "all_lose_30pct": {"asset_shock": 0.3},
    }
    for row in pd.read_csv(STRESS / "six_clearing.csv").to_dict("records"):
        terms = {"external_recovery": row["alpha"], "interbank_recovery": row["beta"]}
        seniority = row["seniority"].replace("_", "-")
        test = system.stress("clearing", seniority=seniority, **terms, **shocks[row["scenario"]])
        assert fallen(test) == row["defaulted"]
        paid = system.exposures().sum(axis=1) - test.banks["harm_done"].to_numpy()
        assert paid == pytest.approx([row[f"interbank_paid_{b}"] for b in "ABCDEF"], abs=1e-8)
        unpaid = test.scenarios[["interbank_shortfall", "external_shortfall"]].iloc[0]
        expected = row["interbank_losses"], row["external_creditor_losses"]
        assert list(unpaid) == pytest.approx(expected, abs=1e-8)


@pytest.mark.filterwarnings("ignore::crisis_abm.analysis.DataWarning")
def test_the_clearing_cases_of_others():
    for case in json.loads((STRESS / "clearing_cases.json").read_text())["cases"]:
        sheets = pd.DataFrame(
            {key: case[key] for key in ("external_assets", "external_liabilities")}
        )
        owed = np.array(case["liabilities"], float)
        system = load(owed, sheets, gross=True, direction="borrower-to-lender")
        terms = {"external_recovery": case["alpha"], "interbank_recovery": case["beta"]}
        lost = system.stress("clearing", asset_shock=0, **terms).banks["harm_done"].to_numpy()
        debts = owed.sum(axis=1)
        paid = (debts + case["external_liabilities"]) * (1 - lost / debts)
        assert paid == pytest.approx(case["payments"], abs=1e-8), case["name"]


def test_the_layers_of_the_six_banks():
    _, banks = six_banks(exposures="six_layers.csv", columns={"layer": "layer"}).layers()
    expected = pd.read_csv(STRESS / "six_multilayer.csv").set_index(["layer", "bank"])
    ours = banks.rename(index={"Whole network": "combined"}).loc[expected.index]
    assert ours.to_numpy() == pytest.approx(expected.iloc[:, 1:].to_numpy(), abs=1e-8)


def test_the_fitness_model_of_the_seven_banks():
    published = json.loads((STRESS / "anand7_fitness.json").read_text())
    lent, owed = (
        np.array(published[f"interbank_{side}"], float) for side in ("assets", "liabilities")
    )
    is_open = ensembles.open_pairs(lent, owed)
    assert is_open.sum() == published["possible_links"]
    for fit in published["fits"]:  # their rows lend
        z, probability = ensembles.link_probabilities(lent, owed, is_open, fit["expected_links"])
        assert z == pytest.approx(fit["z"], abs=1e-8)
        assert probability == pytest.approx(np.transpose(fit["probability"]), abs=1e-8)
        weights = ensembles.usual_weights(lent, owed, probability)
        assert weights == pytest.approx(np.transpose(fit["weight_if_linked"]), abs=1e-8)


@pytest.mark.parametrize(
    ("inputs", "discounts", "sellers", "loss"),
    [
        ("printed", ".00492 .000640 .00688 .0106 .0117 .000494 .00434 .00132", 7, 8503.7),
        (
            "printed",
            ".00491944 .000640389 .00688112 .0106099 .0116890 .000494088 .00433719 .00131971",
            7,
            8503.7,
        ),
        (
            "eba2016",
            ".00365163 .000434798 .00587612 .00262357 .00427215 .000407605 .000757017 .00425564",
            3,
            6796.4,
        ),
    ],
)
def test_the_fire_sales_of_syslosseval(inputs, discounts, sellers, loss):
    folder = DATA / "fire_sales"
    with pytest.warns(DataWarning, match="would sell without any shock"):
        test = load_banks(folder / f"{inputs}_banks.csv").stress(
            holdings=folder / "eba2016_holdings.csv",
            markets=folder / f"{inputs}_markets.csv",
            scenarios=folder / f"{inputs}_scenario.csv",
        )
    for found, given in zip(test.assets["discount"], discounts.split(), strict=True):
        assert f"{found:.{len(given) - 1}f}" == f"0{given}"
    outcome = test.scenarios.iloc[0]
    assert (outcome["sellers"], round(outcome["fire_sale_loss"], 1)) == (sellers, loss)
