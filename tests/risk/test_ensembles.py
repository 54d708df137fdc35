"""Networks drawn from totals, known exposures, and layers."""

import numpy as np
import pandas as pd
import pytest
from uploads import BANKS, LOANS, read, said

from crisis_abm.analysis import ensemble, load
from crisis_abm.errors import InputError
from crisis_abm.risk import ensembles

# Anand, Craig and von Peter (2015), as in the README of NetworkRiskMeasures.
LENT, OWED = np.array([7, 5, 3, 1, 3, 0, 1.0]), np.array([4, 5, 5, 0, 0, 2, 4.0])
SEVEN = pd.DataFrame(
    {"bank": list("abcdefg"), "capital": 4, "interbank_assets": LENT, "interbank_liabilities": OWED}
)
METHODS = ["minimum-density", "fitness"]


def assert_meets(system, lent, owed):
    matrix = system.exposures()
    assert matrix.sum(axis=0) == pytest.approx(lent, rel=1e-8)
    assert matrix.sum(axis=1) == pytest.approx(owed, rel=1e-8)
    assert not matrix.diagonal().any()
    assert matrix.min() >= 0


@pytest.mark.parametrize("method", METHODS)
def test_every_draw_meets_unequal_totals(method):
    rng = np.random.default_rng(0)
    lent, owed = rng.lognormal(0, 1.5, (2, 60)) * (rng.random((2, 60)) < 0.9)
    owed *= lent.sum() / owed.sum()
    totals = pd.DataFrame({"bank": range(60), "capital": 5, "lending": lent, "debts": owed})
    drawn = ensemble(totals, method=method, draws=8, gross=True)
    assert drawn.n_failed == 0
    for system in drawn.systems:
        assert_meets(system, lent, owed)
        fewest, most = (54, 125) if method == "minimum-density" else (300, 450)
        assert fewest < system.n_liabilities < most


def test_minimum_density_needs_few_links_and_pairs_small_with_large():
    drawn = ensemble(SEVEN, method="minimum-density", draws=60, gross=True).systems
    links = [system.n_liabilities for system in drawn]
    assert 7 <= min(links) <= np.median(links) <= 10  # 7 is the least possible
    lent, owed = np.array([100, 1, 0, 0.0]), np.array([0, 0, 100, 1.0])
    rng, is_open = np.random.default_rng(0), ensembles.open_pairs(lent, owed)
    firsts = [ensembles.minimum_density(lent, owed, is_open, rng) for _ in range(50)]
    assert np.mean([network[3, 0] == 1 for network in firsts]) > 0.9


def test_a_seed_gives_the_same_draws_however_many_follow():
    few, many, other = (ensemble(SEVEN, draws=n, seed=seed) for n, seed in ((2, 5), (4, 5), (2, 6)))
    assert (few.systems[1].exposures() != many.systems[1].exposures()).nnz == 0
    assert (few.systems[1].exposures() != other.systems[1].exposures()).nnz > 0


def test_the_order_of_the_rows_changes_no_draw():
    plain, backwards = (ensemble(rows, draws=3).banks() for rows in (SEVEN, SEVEN[::-1]))
    pd.testing.assert_frame_equal(plain, backwards[::-1])


def test_ranges_are_those_of_the_draws():
    drawn = ensemble(SEVEN, draws=20)
    debtranks = np.array([system.banks()["debtrank"] for system in drawn.systems])
    banks = drawn.banks()
    for end, share in ("", 0.5), ("_low", 0.05), ("_high", 0.95):
        assert list(banks[f"debtrank{end}"]) == pytest.approx(np.quantile(debtranks, share, axis=0))
    assert banks["among_riskiest"].to_numpy() == pytest.approx(
        np.bincount(debtranks.argmax(axis=1), minlength=7) / 20
    )
    taxes = [system.quote("a", 1).loc["b", "tax"] for system in drawn.systems]
    assert drawn.quote("a", 1).loc["b", "tax_high"] == pytest.approx(np.quantile(taxes, 0.95))
    stressed = drawn.stress("debtrank").banks
    assert list(stressed["debtrank_low"]) == pytest.approx(list(banks["debtrank_low"]))


KNOWN = pd.DataFrame({"borrower": ["b", "c", "g"], "lender": ["a", "b", "a"], "amount": [4, 0, 1]})


@pytest.mark.parametrize("method", ["maximum-entropy", *METHODS])
def test_known_exposures_are_held_fixed(method):
    if method in METHODS:
        systems = ensemble(SEVEN, method=method, draws=10, known=KNOWN, gross=True).systems
    else:
        systems = [load(SEVEN, reconstruct=True, known=KNOWN, gross=True)]
    assert len(systems) in (1, 10)
    for system in systems:
        assert_meets(system, LENT, OWED)
        assert list(system.exposures()[[1, 2, 6], [0, 1, 0]]) == [4, 0, 1]
    assert "3 exposures held fixed" in said(systems[0])


def test_what_no_network_can_meet_is_refused_or_counted(monkeypatch):
    with pytest.raises(InputError, match='exceed the interbank liabilities of "b"'):
        load(SEVEN, reconstruct=True, known=KNOWN.assign(amount=[6, 0, 1]))
    closed = pd.DataFrame({"borrower": "f", "lender": list("abcdeg"), "amount": 0})
    with pytest.raises(InputError, match="no network was found"):
        load(SEVEN, reconstruct=True, known=closed)
    for method in METHODS:
        with pytest.raises(InputError, match="none of the 2 draws"):
            ensemble(SEVEN, method=method, draws=2, known=closed)

    monkeypatch.setattr(ensembles, "_REPAIRS", 1)
    drawn = read(SEVEN, None, ensemble, draws=12, links=9)
    assert 0 < drawn.n_failed == 12 - len(drawn.systems)
    assert f"{drawn.n_failed} of 12 draws did not meet the totals" in said(drawn)


def test_layers_from_a_column_or_from_files_worked_by_hand():
    # The chain, with one link in each layer: alone, neither passes distress on to the other.
    by_column = read(
        "kind," + LOANS.replace("\nA", "\nx,A").replace("\nB", "\ny,B"), columns={"layer": "kind"}
    )
    second = pd.DataFrame({"borrower": ["Bay"], "lender": ["Cob"], "amount": [5]})
    by_files = read(LOANS.replace("Bay,Cob,5", ""), BANKS, layers={"y": second})
    for system in by_column, by_files:
        totals, banks = system.layers()
        assert list(totals["share"]) == pytest.approx([4 / 9, 5 / 9, 1, 1])
        assert list(totals["expected_systemic_loss"] / 0.0025) == pytest.approx(
            [1.6, 2.5, 4.1, 5.1]
        )
        of_ash = banks["weighted_debtrank"].xs("Ash", level="bank")
        assert list(of_ash) == pytest.approx([1.6 / 9, 0, 1.6 / 9, 2.6 / 9])
        assert system.warnings == ()


def test_layers_are_netted_within_and_the_whole_across():
    loans = "borrower,lender,amount,layer\nAsh,Bay,5,x\nBay,Ash,1,x\nBay,Ash,3,y"
    totals, _ = read(loans, columns={"layer": "layer"}).layers()
    assert list(totals["lending"]) == [4, 3, 7, 1]
