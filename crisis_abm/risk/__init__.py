"""Systemic risk in a network of interbank liabilities. It knows nothing of the simulation."""

from crisis_abm.risk.network import ExposureNetwork

__all__ = ["ExposureNetwork"]
