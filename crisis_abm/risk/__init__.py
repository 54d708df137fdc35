"""Systemic risk in a network of interbank liabilities. It knows nothing of the simulation.

Start with `network`, which has the paper's measures, from `debtrank` and `cascade`. The four models
of `contagion` are run by `solver` through `shocks`, and `joint_defaults` draws correlated ones.
`fire_sales` is contagion through the prices of assets that banks hold in common.
`reconstruction` and `ensembles` estimate a network from its totals, and `topology` describes one.
`quotes/` only makes the marginal effects quick, and can be skipped.
"""

from crisis_abm.risk.network import ExposureNetwork

__all__ = ["ExposureNetwork"]
