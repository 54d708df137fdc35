"""Time the risk measures beside a batched NumPy DebtRank: python batch/benchmarks/risk.py

The NumPy version spreads all shocks at once, with one matrix product per round. Each time is
the best of a few runs, after compilation. The exit status is 1 if a target is missed.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from tqdm import tqdm

from crisis_abm.risk import ExposureNetwork

Check = tuple[str, str, bool]  # what was measured, the figure, whether it meets its target


def banking_system(n_banks: int, n_links: int) -> tuple[sparse.csr_array, np.ndarray]:
    """Random liabilities, at most one between any two banks, and the banks' capital."""
    rng = np.random.default_rng(n_links)
    first, second = np.triu_indices(n_banks, 1)
    pairs = rng.choice(len(first), n_links, replace=False)
    ends = rng.permuted([first[pairs], second[pairs]], axis=0)
    amounts = rng.lognormal(0, 1, n_links)
    liabilities = sparse.csr_array((amounts, tuple(ends)), shape=(n_banks, n_banks))
    return liabilities, 1 + liabilities.sum(axis=0) * rng.uniform(0.2, 2, n_banks)


def batched_debtranks(liabilities: np.ndarray, capital: np.ndarray) -> np.ndarray:
    """Row i of `distress` follows the default of bank i."""
    net = np.maximum(liabilities - liabilities.T, 0)
    impact = np.minimum(1, net / capital)
    value = net.sum(axis=0) / net.sum()
    distress = np.eye(len(capital))
    distressed = distress > 0
    while distressed.any():
        untouched = distress == 0
        distress = np.minimum(1, distress + (distress * distressed) @ impact)
        distressed = untouched & (distress > 0)
    return distress @ value - value


def debtranks(liabilities: Any, capital: np.ndarray) -> np.ndarray:
    """All DebtRanks from nothing: checking and netting the input is part of the time."""
    return ExposureNetwork(liabilities, capital).debtranks()


def best_time(task: Callable[[], Any], repeats: int = 7) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        task()
        times.append(time.perf_counter() - start)
    return min(times)


def against_numpy(liabilities: Any, capital: np.ndarray, speedup: float) -> Iterator[Check]:
    dense = sparse.csr_array(liabilities).toarray()
    gap = np.abs(debtranks(liabilities, capital) - batched_debtranks(dense, capital)).max()
    ours = best_time(partial(debtranks, liabilities, capital))
    theirs = best_time(partial(batched_debtranks, dense, capital))
    figure = f"{ours * 1e3:.1f} ms, NumPy {theirs * 1e3:.0f} ms: {theirs / ours:.1f}x"
    yield f"all DebtRanks (at least {speedup}x NumPy)", figure, theirs / ours >= speedup
    yield "largest difference from NumPy (under 1e-9)", f"{gap:.0e}", gap < 1e-9


def national_system() -> Iterator[Check]:
    liabilities, capital = banking_system(800, 6_000)
    yield from against_numpy(liabilities, capital, speedup=10)

    network = ExposureNetwork(liabilities, capital)
    network.marginal_effect(0, 1, 1.0)
    quote = np.mean([best_time(partial(network.marginal_effect, i, 799, 1.0)) for i in range(20)])
    again = best_time(partial(debtranks, liabilities, capital))
    figure = f"{quote * 1e3:.1f} ms, all DebtRanks {again * 1e3:.1f} ms"
    yield "warm quote (faster than recomputing)", figure, quote < again

    bar = partial(tqdm, leave=False, disable=None)
    contributions = partial(network.marginal_contributions, progress=bar)
    added, removed = (best_time(partial(contributions, removed=way), 1) for way in (False, True))
    figure = f"{added:.1f} s added, {removed:.1f} s removed"
    yield "all marginal contributions (under 60 s)", figure, added + removed < 60


def dense_system() -> Iterator[Check]:
    liabilities, capital = banking_system(800, 800 * 799 // 2)
    yield from against_numpy(liabilities.toarray(), capital, speedup=1)


def large_system() -> Iterator[Check]:
    task = partial(debtranks, *banking_system(5_000, 15_000))
    seconds = best_time(task, 3)
    yield "all DebtRanks (under 10 s)", f"{seconds:.2f} s", seconds < 10
    tracemalloc.start()  # it sees NumPy's arrays and Numba's
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield "memory allocated, at the peak (under 1 GB)", f"{peak / 1e6:.1f} MB", peak < 1e9


def report(systems: dict[str, Callable[[], Iterator[Check]]]) -> int:
    missed = False
    for title, checks in systems.items():
        print(title)
        for measure, figure, met in checks():
            print(f"  {measure:<46}{figure:<36}{'met' if met else 'MISSED'}")
            missed |= not met
    return int(missed)


if __name__ == "__main__":
    systems = {
        "800 banks, 6,000 links": national_system,
        "800 banks, every pair linked": dense_system,
        "5,000 banks, 15,000 links": large_system,
    }
    sys.exit(report(systems))
