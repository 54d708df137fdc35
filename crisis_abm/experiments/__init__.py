"""Monte Carlo experiments, their stored results, and the statistics of those."""

from crisis_abm.experiments.results import Results, load_results
from crisis_abm.experiments.running import run_experiment

__all__ = ["Results", "load_results", "run_experiment"]
