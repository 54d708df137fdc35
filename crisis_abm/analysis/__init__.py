"""Systemic risk, stress tests and tax quotes on your own interbank data, with banks known by name.

system = load("exposures.csv", "banks.csv")
system.banks()
system.stress("cascade").banks
system.quote("Alpha", 5.0)
"""

import importlib
from typing import Any

from crisis_abm.analysis.banks_alone import load_banks
from crisis_abm.analysis.draws import Ensemble
from crisis_abm.analysis.history import History
from crisis_abm.analysis.loading import by_period, ensemble, load, reconstruct
from crisis_abm.analysis.stress import StressTest
from crisis_abm.analysis.system import BankingSystem
from crisis_abm.files.notes import DataWarning
from crisis_abm.files.opening.sources import Upload

__all__ = [
    "BankingSystem",
    "DataWarning",
    "Ensemble",
    "History",
    "StressTest",
    "Upload",
    "by_period",
    "ensemble",
    "html_report",
    "load",
    "load_banks",
    "reconstruct",
]


def __getattr__(name: str) -> Any:
    # The report draws, so it lives a layer above, and loads only when it is asked for.
    if name != "html_report":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module("crisis_abm.reporting.analysis.page").html_report
