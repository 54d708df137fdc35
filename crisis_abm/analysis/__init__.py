"""Systemic risk and tax quotes on your own interbank data, with banks known by name.

system = load("exposures.csv", "banks.csv")
system.banks()
system.quote("Alpha", 5.0)
"""

from crisis_abm.analysis.history import History
from crisis_abm.analysis.loading import DataWarning, by_period, load, reconstruct
from crisis_abm.analysis.report import html_report
from crisis_abm.analysis.system import BankingSystem
from crisis_abm.files.opening.sources import Upload

__all__ = [
    "BankingSystem",
    "DataWarning",
    "History",
    "Upload",
    "by_period",
    "html_report",
    "load",
    "reconstruct",
]
