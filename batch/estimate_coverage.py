"""How often does an estimate's range hold the truth? python batch/estimate_coverage.py

It reduces the model's own networks at step 100 to each bank's totals and estimates them again.
A range from 5% to 95% that can be trusted holds the true value nine times in ten.
"""

import itertools
import warnings

import numpy as np
import pandas as pd
from tqdm import tqdm

from crisis_abm import CrisisModel
from crisis_abm.analysis import DataWarning, ensemble, load
from crisis_abm.files.export import network_tables

N_NETWORKS, N_DRAWS, FIRST_SEED = 40, 60, 2_000_000


def true_networks(tax: str):
    """The loans and banks of the first runs that get to step 100."""
    for seed in itertools.count(FIRST_SEED):
        model = CrisisModel(tax, seed=seed, max_steps=100)
        model.run_model()
        if model.crisis is None:
            loans, banks = network_tables(model.interbank)
            yield loans, banks[["bank", "capital", "default_probability"]]


def check(loans: pd.DataFrame, banks: pd.DataFrame, gross: bool):
    truth, owed = load(loans, banks, gross=gross), load(loans, banks, gross=True).exposures()
    totals = banks.assign(interbank_assets=owed.sum(axis=0), interbank_liabilities=owed.sum(axis=1))
    loss, debtranks = truth.expected_systemic_loss(), truth.banks()["debtrank"]
    even = load(totals, reconstruct=True, gross=gross)
    yield "maximum entropy", {"median / true loss": even.expected_systemic_loss() / loss}
    for name, options in {
        "minimum density": {"method": "minimum-density"},
        "fitness, 6 links a bank": {},
        "fitness, the true links": {"links": truth.n_liabilities},
    }.items():
        drawn = ensemble(totals, draws=N_DRAWS, gross=gross, **options)
        (median, low, high), ranges = drawn.expected_systemic_loss(), drawn.banks()
        is_held = debtranks.between(ranges["debtrank_low"], ranges["debtrank_high"])
        yield (
            name,
            {
                "median / true loss": median / loss,
                "holds the loss": low <= loss <= high,
                "holds a DebtRank": is_held.mean(),
                "failed draws": drawn.n_failed / N_DRAWS,
            },
        )


def main() -> None:
    warnings.simplefilter("ignore", DataWarning)
    rows = []
    for tax in "none", "srt":
        networks = itertools.islice(true_networks(tax), N_NETWORKS)
        for loans, banks in tqdm(networks, tax, N_NETWORKS, leave=False, disable=None):
            for basis in "net", "gross":
                for method, figures in check(loans, banks, basis == "gross"):
                    rows.append({"tax": tax, "exposures": basis, "method": method, **figures})
    table = pd.DataFrame(rows).set_index(["tax", "exposures", "method"]).astype(np.float64)
    print(table.groupby(level=[0, 1, 2], sort=False).mean().round(2).to_string())


if __name__ == "__main__":
    main()
