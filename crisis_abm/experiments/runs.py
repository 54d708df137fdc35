"""Run seeds through Mesa's `batch_run`, and reduce each run to one row."""

import traceback
from collections.abc import Iterable, Mapping
from pathlib import Path
from statistics import fmean
from typing import Any

import mesa
import numpy as np

from crisis_abm.datacollection import COSTS
from crisis_abm.ledger import DUST
from crisis_abm.model import CrisisModel
from crisis_abm.parameters import PARAMETERS

SNAPSHOT_STEP = 100  # when the paper takes its networks
LAWS = ("net", "gross")  # what a bankruptcy honours
RECESSION = 0.05  # a step counts as one if more than this share of workers have no job
_MONEY = ("losses", "paid_by_fund", "paid_by_households", "paid_by_depositors", "unfunded")


class MeasuredModel(CrisisModel):
    """The model with one more column, "outcome", which its last step fills in."""

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments | {"collect_costs": True})
        self._snapshot: dict[str, Any] = {}
        self.datacollector.add_reporter("outcome", lambda model: model._observe())

    def _observe(self) -> dict[str, Any] | None:
        if self.steps == SNAPSHOT_STEP and self.crisis is None:
            self._snapshot = self._take_snapshot()
        return None if self.running else self._outcome()

    def _take_snapshot(self) -> dict[str, Any]:
        banks, network = self.ledger.banks, self.central_bank.network()
        liabilities = self.ledger.interbank_loans["principal"]
        borrowers, lenders = np.nonzero(liabilities)
        return {
            "volume_first_100": fmean(self.datacollector.model_vars["volume"]),
            "expected_systemic_loss": network.expected_systemic_loss(),
            "debtrank": network.debtranks(),
            "capital": banks["equity"].copy(),
            "default_probability": banks["default_probability"].copy(),
            "borrower": borrowers.astype(np.int16),
            "lender": lenders.astype(np.int16),
            "liability": liabilities[borrowers, lenders],
        }

    def _outcome(self) -> dict[str, Any]:
        series, crises = self.datacollector.model_vars, self.crises
        employment = np.array(series["employment"])
        outcome = {
            "seed": self.run_seed,
            "steps": self.steps,
            "crisis": bool(crises),
            "n_crises": len(crises),
            "employment": fmean(series["employment"]),
            "recession_steps": int(np.sum(1 - employment > RECESSION + DUST)),
            "tax_paid": self.central_bank.tax_collected,
            "total_volume": sum(series["volume"]),
            **{name: sum(series[name]) for name in ("firm_defaults", "refused_loans", *COSTS)},
            "cascade_size": sum(crisis.cascade_size for crisis in crises),
            **{name: sum((getattr(c, name) for c in crises), 0.0) for name in _MONEY},
        }
        for law in LAWS:
            cascades = [getattr(crisis, law) for crisis in crises]
            outcome[f"{law}_losses"] = sum((cascade.losses for cascade in cascades), 0.0)
            outcome[f"{law}_cascade_size"] = sum(cascade.cascade_size for cascade in cascades)
        if self.parameters.resolution != "stop":
            outcome["employed"] = np.rint(employment * self.parameters.n_workers).astype(np.int32)
            outcome["crisis_step"] = [crisis.step for crisis in crises]
            outcome["crisis_size"] = [crisis.cascade_size for crisis in crises]
        if self._snapshot:  # the paper measures volume only in runs that get this far
            outcome |= {"volume": fmean(series["volume"]), **self._snapshot}
        return outcome


def run_seeds(arguments: Mapping[str, Any], seeds: Iterable[int]) -> list[dict[str, Any]]:
    """One row for each seed, in this process. `arguments` go to `CrisisModel` as they are.

    A run that fails gives a row with only "seed" and "error", and the others go on.
    """
    fixed = {name: [value] for name, value in arguments.items()}  # or Mesa would sweep a list
    rows = []
    for seed in seeds:
        try:
            last_step = mesa.batch_run(
                MeasuredModel,
                {**fixed, "run_seed": [seed]},
                max_steps=int(PARAMETERS["max_steps"].high),  # the model stops itself
                display_progress=False,
            )[-1]
            rows.append(last_step["outcome"])
        except Exception as error:
            rows.append({"seed": seed, "error": f"{type(error).__name__}: {error}{_place(error)}"})
    return rows


def _place(error: Exception) -> str:
    """The line of the user's code that this package called, if the error came from one."""
    for frame, line in traceback.walk_tb(error.__traceback__):
        if frame.f_globals.get("__name__", "").split(".")[0] not in ("crisis_abm", "mesa"):
            return f" ({Path(frame.f_code.co_filename).name}, line {line})"
    return ""
