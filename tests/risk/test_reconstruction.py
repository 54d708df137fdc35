"""The maximum-entropy estimate against iterative proportional fitting and published values."""

import numpy as np
import pytest

from crisis_abm.errors import InputError
from crisis_abm.risk.reconstruction import maximum_entropy


def proportional_fitting(assets, liabilities):
    matrix = np.outer(liabilities > 0, assets > 0) * (1 - np.eye(len(assets)))
    while not np.allclose(matrix.sum(axis=1), liabilities, rtol=1e-13, atol=0):
        matrix *= (liabilities / np.maximum(matrix.sum(axis=1), 1e-300))[:, None]
        matrix *= assets / np.maximum(matrix.sum(axis=0), 1e-300)
    return matrix


def test_published_estimate():
    # Anand, Craig and von Peter (2015), as in the README of NetworkRiskMeasures: bank a's loans.
    estimate = maximum_entropy([7, 5, 3, 1, 3, 0, 1], [4, 5, 5, 0, 0, 2, 4])
    assert estimate[:, 0] == pytest.approx([0, 2.53, 2.18, 0, 0, 0.74, 1.55], abs=0.005)


def test_the_estimate_equals_proportional_fitting():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        n_banks = rng.integers(4, 9)
        owed = rng.lognormal(0, 1, (n_banks, n_banks)) * (1 - np.eye(n_banks))
        owed[0] *= [1, 8, 0, 1][seed % 4]  # a dominant bank, or one that only lends
        owed[:, 0] *= [1, 8, 20, 0][seed % 4]
        totals = owed.sum(axis=0), owed.sum(axis=1)
        assert maximum_entropy(*totals) == pytest.approx(proportional_fitting(*totals), rel=1e-9)


@pytest.mark.parametrize(
    ("assets", "liabilities"),
    [
        ([5, 2, 3], [5, 1, 4]),  # bank 0 is a party to every loan
        ([5, 2, 3.000001], [5, 1, 4.000001]),  # and very nearly so
        ([1, 1, 1e-8], [1, 1, 1e-8]),
        ([3, 4], [4, 3]),
        ([3, 1, 0, 0], [0, 0, 2, 2]),
        ([2, 2, 2, 2], [2, 2, 2, 2]),
        ([0, 0], [0, 0]),
    ],
)
def test_totals_at_the_edge_of_the_possible_are_met(assets, liabilities):
    estimate = maximum_entropy(assets, liabilities)
    assert estimate.sum(axis=0) == pytest.approx(assets, rel=1e-9)
    assert estimate.sum(axis=1) == pytest.approx(liabilities, rel=1e-9)
    assert not estimate.diagonal().any()


def test_unequal_and_impossible_totals_are_refused():
    with pytest.raises(InputError, match="assets sum to 6 but liabilities to 7"):
        maximum_entropy([1, 2, 3], [3, 2, 2])
    with pytest.raises(InputError, match=r"bank B lends 8, but the other banks .* only 2"):
        maximum_entropy([1, 8, 1], [1, 8, 1], ["A", "B", "C"])
