"""The expected systemic loss when defaults come together, by Monte Carlo."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtri

from crisis_abm.risk import shocks
from crisis_abm.risk.contagion import Model
from crisis_abm.risk.links import Floats, Progress

_DRAWS_PER_BLOCK = 1_000_000


class CorrelatedLoss(NamedTuple):
    """A Monte Carlo estimate of the expected loss, with its error and how it was drawn."""

    expected_loss: float  # without the defaulters' own
    standard_error: float
    several_default: float  # the share of the samples with two defaults or more
    correlation: float
    samples: int
    seed: int


def correlated_loss(
    debtrank: Model,
    value: Floats,
    probability: Floats,
    correlation: float,
    samples: int,
    seed: int,
    progress: Progress = iter,
) -> CorrelatedLoss:
    """Estimate the mean of V R′_S over `samples` sets S from a one-factor Gaussian copula.

    Bank i defaults if √ρ Z + √(1 − ρ) ε_i < Φ⁻¹(p_i), so that it does with `probability` p_i. ρ is
    the `correlation`.
    """
    rng, barrier = np.random.default_rng(seed), ndtri(probability)
    size, blocks = max(1, _DRAWS_PER_BLOCK // len(value)), []
    for first in range(0, samples, size):
        draws = rng.standard_normal((min(size, samples - first), 1 + len(value)))
        health = np.sqrt(correlation) * draws[:, :1] + np.sqrt(1 - correlation) * draws[:, 1:]
        defaults = health < barrier
        blocks.append(sparse.csr_array(defaults[defaults.any(axis=1)], dtype=float))
    sets = sparse.vstack(blocks, format="csr")

    losses = np.zeros(samples)  # those with a default first
    for block in shocks.run(debtrank, shocks.Shocks(sets), progress):
        initial, final = shocks.distress(debtrank, block)
        losses[: sets.shape[0]][block.shocks] = (final - initial) @ value
    several = np.count_nonzero(np.diff(sets.indptr) > 1) / samples
    error = losses.std(ddof=1) / np.sqrt(samples)
    return CorrelatedLoss(float(losses.mean()), float(error), several, correlation, samples, seed)
