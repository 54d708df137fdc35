"""The network measures in the paper's table. `weights[i, j]` is a link from i to j.

The paper names these measures without defining them for a directed network. The readings here
are explained in docs/reference/measures.md.
"""

import numpy as np
from scipy.sparse import csgraph, csr_array


def clustering(weights: np.ndarray) -> np.ndarray:
    """Return each bank's C_i: links among its out-neighbours, over d (d − 1) for total degree d."""
    return weighted_clustering((weights > 0).astype(float))


def weighted_clustering(weights: np.ndarray) -> np.ndarray:
    """Return each bank's C_i^w of Barrat et al. (2004), with total strength and total degree."""
    return _triangle_weight(weights, strength=weights.sum(axis=0) + weights.sum(axis=1))


def weighted_clustering_by_out_strength(weights: np.ndarray) -> np.ndarray:
    """Return `weighted_clustering` with twice the out-strength in place of the total strength."""
    return _triangle_weight(weights, strength=2 * weights.sum(axis=1))


def _triangle_weight(weights: np.ndarray, strength: np.ndarray) -> np.ndarray:
    """Σ_jh (w_ij + w_ih) / 2 × a_ij a_ih a_jh, over s_i (d_i − 1)."""
    links = (weights > 0).astype(float)
    triangles = ((weights @ (links + links.T)) * links).sum(axis=1) / 2
    scale = strength * (links.sum(axis=0) + links.sum(axis=1) - 1)
    return np.divide(triangles, scale, out=np.zeros(len(weights)), where=scale > 0)


def mean_betweenness(weights: np.ndarray, weighted: bool = False) -> float:
    """⟨g⟩: unnormalised directed betweenness, or ⟨g_w⟩ with the weights as lengths.

    Over all banks, betweenness adds up to the number of stops on all shortest paths. Weighted
    paths of exactly equal length, which random amounts do not give, count as one.
    """
    # As a dense matrix, SciPy would take a tiny weight for no link.
    _, previous = csgraph.dijkstra(
        csr_array(weights), unweighted=not weighted, return_predecessors=True
    )
    origin, stop = np.nonzero(previous >= 0)
    stops = 0
    while len(origin):  # walk all paths backwards together
        stop = previous[origin, stop]
        on_the_way = stop != origin
        origin, stop = origin[on_the_way], stop[on_the_way]
        stops += len(stop)
    return stops / len(weights)
