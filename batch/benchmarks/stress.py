"""Time the contagion models and the ensembles: python batch/benchmarks/stress.py

Each model stands beside a plain NumPy version that takes one shock at a time. The exit status is 1
if a target is missed.
"""

import sys
import time
import tracemalloc
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from risk import Check, banking_system, best_time, report

from crisis_abm.analysis import DataWarning, ensemble, load, load_banks
from crisis_abm.risk import contagion, shocks
from crisis_abm.risk.links import links_of

# The model and its recovery.
CASES = {
    "linear DebtRank": ("linear-debtrank", None),
    "cascade": ("cascade", 0.0),
    "Eisenberg-Noe": ("clearing", 1.0),
    "Rogers-Veraart": ("clearing", 0.5),
}


def balance_sheets(n_banks: int, n_links: int) -> tuple:
    liabilities, capital = banking_system(n_banks, n_links)
    owed, lent = liabilities.sum(axis=1), liabilities.sum(axis=0)
    external_assets = 10 * capital + owed
    return liabilities, capital, external_assets, external_assets + lent - owed - capital


def ours(model: str, recovery: float, liabilities, capital, *external) -> np.ndarray:
    """Each bank's loss by contagion, for each bank's failure."""
    debts = links_of(liabilities)
    if model == "clearing":
        rule = contagion.clearing(debts, *external, False, recovery, recovery)
    elif model == "cascade":
        rule = contagion.cascade(debts, capital, recovery)
    else:
        rule = contagion.linear_debtrank(debts, capital)
    blocks = shocks.run(rule, shocks.Shocks.each_in_turn(len(capital)))
    return np.concatenate([block.settlement.contagion_loss for block in blocks])


def plain_numpy(model: str, recovery: float, liabilities, capital, assets, outside) -> np.ndarray:
    owed = liabilities.toarray()
    lent, all_debts = owed.sum(axis=0), owed.sum(axis=1) + outside

    def written_down(first: np.ndarray, losses: np.ndarray) -> np.ndarray:
        if model == "linear-debtrank":
            return np.minimum(1, first + losses / capital)
        if model == "cascade":
            return (1 - recovery) * np.maximum(first, losses > capital)
        means = assets * (1 - first) + lent - losses
        return np.where(means >= all_debts, 0, 1 - recovery * means / all_debts)

    results = np.zeros(owed.shape)
    for first, losses in zip(np.eye(len(capital)), results, strict=True):
        while abs((following := written_down(first, losses) @ owed) - losses).max() > 1e-10:
            losses[:] = following
    return results


def two_hundred_banks() -> Iterator[Check]:
    sheets = balance_sheets(200, 1_200)
    radius = contagion.spectral_radius(links_of(sheets[0]), sheets[1])
    yield "spectral radius, which slows linear DebtRank", f"{radius:.2f}", True
    for name, (model, recovery) in CASES.items():
        gap = abs(ours(model, recovery, *sheets) - plain_numpy(model, recovery, *sheets)).max()
        fast = best_time(partial(ours, model, recovery, *sheets), 25)
        slow = best_time(partial(plain_numpy, model, recovery, *sheets), 3)
        figure = f"{fast * 1e3:.1f} ms, NumPy {slow * 1e3:.0f} ms: {slow / fast:.0f}x"
        yield f"{name} (20x NumPy)", figure, slow / fast >= 20
        yield "  largest difference (under 1e-8)", f"{gap:.0e}", gap < 1e-8


def five_thousand_banks() -> Iterator[Check]:
    liabilities, capital, external_assets, _ = balance_sheets(5_000, 50_000)
    banks = pd.DataFrame({"capital": capital, "external_assets": external_assets})
    system = load(liabilities, banks, direction="borrower-to-lender")
    for name, (model, recovery) in {"DebtRank": ("debtrank", None), **CASES}.items():
        tracemalloc.start()
        seconds = best_time(partial(system.stress, model, recovery=recovery, progress=True), 1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield (
            f"{name} (under 60 s and 2 GB)",
            f"{seconds:.1f} s, {peak / 1e6:.0f} MB",
            seconds < 60 and peak < 2e9,
        )


def market(n_banks: int, n_assets: int = 200) -> tuple:
    """Every bank holds every asset, and many are close to the limit, so that sales feed sales."""
    rng = np.random.default_rng(n_banks)
    names = pd.Index([f"bank {n}" for n in range(n_banks)], name="bank")
    assets = [f"asset {n}" for n in range(n_assets)]
    held = rng.lognormal(0, 1, (n_banks, 1)) * rng.lognormal(0, 1, (n_banks, n_assets))
    total = held.sum(axis=1) / rng.uniform(0.1, 0.4, n_banks)
    capital = total / rng.uniform(12, 32.9, n_banks)
    volume = held.sum(axis=0) / rng.uniform(5, 60, n_assets)
    markets = pd.DataFrame({"asset": assets, "daily_volume": volume, "volatility": 0.004})
    system = load_banks(pd.DataFrame({"capital": capital, "total_assets": total}, names))
    return system, {"holdings": pd.DataFrame(held, names, assets), "markets": markets}


def fire_sales() -> Iterator[Check]:
    """The whole call: reading the holdings, both equilibria, and the tables."""
    for title, n_banks, shock in [
        ("5,000 banks, one scenario", 5_000, {"asset_shock": 0.005}),
        ("200 banks, each in turn", 200, {}),
    ]:
        system, tables = market(n_banks)
        task = partial(system.stress, "fire-sale", **tables, **shock)
        outcome, seconds = task().scenarios, best_time(task, 3)
        figure = f"{seconds:.2f} s, {outcome['sellers'].mean():,.0f} banks sell"
        yield f"{title} (under 1 s)", figure, seconds < 1 and outcome["is_settled"].all()


def a_hundred_draws() -> Iterator[Check]:
    rng = np.random.default_rng(0)
    lent, owed, capital = rng.lognormal(0, 1.5, 200) * rng.lognormal(0, 0.5, (3, 200))
    totals = pd.DataFrame({"bank": range(200), "capital": capital, "lending": lent, "debts": owed})
    for method in "minimum-density", "fitness":
        start = time.perf_counter()
        drawn = ensemble(totals, method=method, rescale=True)
        drawn.banks()
        seconds = time.perf_counter() - start
        yield (
            f"{method}, measured (under 60 s)",
            f"{seconds:.1f} s, {drawn.n_failed} failed",
            seconds < 60,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", DataWarning)
    parts = {
        "200 banks, 1,200 links, each bank in turn": two_hundred_banks,
        "5,000 banks, 50,000 links, each bank in turn": five_thousand_banks,
        "fire sales of 200 assets": fire_sales,
        "100 draws of 200 banks": a_hundred_draws,
    }
    sys.exit(report(parts))
