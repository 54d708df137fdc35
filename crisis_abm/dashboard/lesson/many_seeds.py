"""What is usual, beside the one run that a step shows. It takes minutes, so a file keeps it."""

import json
from pathlib import Path
from statistics import fmean

from crisis_abm.dashboard.controls.settings import OPENING_STEP
from crisis_abm.dashboard.views.frames import recent_volume
from crisis_abm.model import CrisisModel
from crisis_abm.parameters import TAXES
from crisis_abm.risk import ExposureNetwork

FILE = Path(__file__).with_suffix(".json")
SEEDS = range(2_000_000, 2_000_200)  # those of batch/studies/jobs.toml
N_STEPS = 1000

Figures = dict[str, float]


def figures(model: CrisisModel) -> Figures:
    """Return the recent lending between banks, and under each law the risk in their debts."""
    banks, owed = model.ledger.banks, model.ledger.interbank_loans["principal"]
    found = {"volume": recent_volume(model)}
    for law in "net", "gross":
        network = ExposureNetwork(
            owed, banks["equity"], banks["default_probability"], net=law == "net"
        )
        found[f"{law}_loss"] = network.expected_systemic_loss()
        found[f"{law}_worst"] = int(network.cascades()[0].max())
    return found


def measure_seed(tax: str, seed: int) -> Figures:
    """Return one run's `figures` at the opening step, if no bank failed before, and its jobs."""
    model = CrisisModel(tax, run_seed=seed, resolution="closure", max_steps=N_STEPS)
    for _ in range(OPENING_STEP):
        model.step()
    found = {} if model.crises else figures(model)
    model.run_model()
    return found | {"unemployment": 1 - fmean(model.datacollector.model_vars["employment"])}


def measure() -> None:
    """Run every seed under each tax, and write the means. The first seed's run is kept to test."""
    seeds = [{tax: measure_seed(tax, seed) for tax in TAXES} for seed in SEEDS]
    calm = [runs for runs in seeds if all("volume" in run for run in runs.values())]
    means = {
        tax: {name: fmean(runs[tax][name] for runs in calm) for name in calm[0][tax]}
        | {"unemployment": fmean(runs[tax]["unemployment"] for runs in seeds)}
        for tax in TAXES
    }
    kept = {"n_calm": len(calm), "means": means, "first_seed": seeds[0]}
    FILE.write_text(json.dumps(kept, indent=1) + "\n", "utf-8")


def usual() -> tuple[int, dict[str, Figures]]:
    """Return how many seeds reach the opening step without a failure, and each tax's means."""
    kept = json.loads(FILE.read_text("utf-8"))
    return kept["n_calm"], kept["means"]
