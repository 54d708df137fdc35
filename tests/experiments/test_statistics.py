import networkx as nx
import numpy as np
import pandas as pd
import pytest

from crisis_abm.experiments import statistics
from crisis_abm.risk import topology


def test_intervals_match_worked_values():
    # t = 3.182 for three degrees of freedom, and the standard error is 1.291.
    assert statistics.mean([12, 14, np.nan, 16, 18]) == pytest.approx((15, 10.892, 19.108, 4), 1e-4)
    # Wilson's upper limit for no successes is z² / (n + z²).
    assert statistics.share([False] * 20) == pytest.approx((0, 0, 3.8415 / 23.8415, 20), 1e-4)


def test_each_measure_counts_the_right_runs():
    volume = [np.nan, 50, 60, 70]
    runs = pd.DataFrame(
        {
            "crisis": [True, True, True, False],
            "losses": [300, 30, 0, 0],
            "cascade_size": [10, 1, 1, 0],
            "n_banks": 20,
            **dict.fromkeys(["volume", "volume_first_100", "expected_systemic_loss"], volume),
        }
    )
    found = {name: value.estimate for name, value in statistics.measure(runs).items()}
    assert (found["default_share"], found["losses"], found["cascade_size"]) == (0.75, 110, 4)
    assert (found["large_cascade_share"], found["past_100_share"], found["volume"]) == (
        0.25,
        0.75,
        60,
    )


@pytest.mark.parametrize("density", [0, 0.2, 0.9])
def test_network_measures_equal_networkx_and_plain_sums(density):
    rng = np.random.default_rng(1)
    gross = rng.lognormal(-5, 6, (12, 12)) * (rng.random((12, 12)) < density)
    w = np.maximum(0, gross - gross.T)
    graph = nx.from_numpy_array(w, create_using=nx.DiGraph)
    for weight in None, "weight":
        expected = nx.betweenness_centrality(graph, normalized=False, weight=weight)
        assert topology.mean_betweenness(w, bool(weight)) == pytest.approx(
            sum(expected.values()) / 12
        )
    for i in graph:
        links, degree = list(graph.subgraph(graph.successors(i)).edges), graph.degree(i)
        barrat = sum((w[i, j] + w[i, h]) / 2 for j, h in links)
        strength = graph.degree(i, weight="weight")
        expected = (len(links) / degree, barrat / strength) if links else (0, 0)
        found = topology.clustering(w)[i], topology.weighted_clustering(w)[i]
        assert np.multiply(found, degree - 1) == pytest.approx(expected)
