"""The paper's comparison, at the paper's size but on fewer seeds."""

import pytest

from crisis_abm.experiments import run_experiment


@pytest.fixture(scope="module")
def measures():
    taxes = [{"name": tax, "tax": tax} for tax in ("none", "ftt", "srt")]
    results = run_experiment({"runs": 150, "scenario": taxes}, progress=False)
    return results.summary().pivot(index="measure", columns="scenario", values="estimate")


def test_untaxed_banks_fall_together(measures):
    assert measures["none"]["largest_cascade"] >= 18
    assert measures["none"]["past_100_share"] >= 0.6


def test_the_systemic_risk_tax_cuts_losses_and_keeps_the_volume(measures):
    relative = measures["srt"] / measures["none"]
    assert relative["losses"] <= 0.3
    assert measures["srt"]["large_cascade_share"] <= 0.02
    assert relative["volume"] == pytest.approx(1, abs=0.05)


def test_the_tobin_tax_cuts_the_volume_and_leaves_large_cascades(measures):
    assert measures["ftt"]["volume"] <= 0.9 * measures["none"]["volume"]
    assert measures["ftt"]["large_cascade_share"] > 0.02
