"""Published examples and real data, which are kept outside the repository."""

from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest

from crisis_abm.analysis import DataWarning, load, reconstruct
from crisis_abm.errors import InputError

DATA = Path(__file__).parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(
    not DATA.is_dir(), reason="the outside data is not in ../shared/data"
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
