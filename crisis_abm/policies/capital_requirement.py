"""A least ratio of equity to risk-weighted assets, after Basel III."""

import numpy as np

from crisis_abm._jit import kernel
from crisis_abm.policies.regime import Regime

INTERBANK_WEIGHT = 0.2  # a loan to a firm weighs 1


@kernel
def max_firm_loan(regime: Regime, bank: int) -> float:
    """C / ratio − (firm loans + 0.2 × interbank loans)."""
    lending = regime.lending[bank]
    if lending.required_ratio == 0:
        return np.inf
    weighted_assets = lending.to_firms + INTERBANK_WEIGHT * lending.to_banks
    return regime.book.capital[bank] / lending.required_ratio - weighted_assets


@kernel
def max_interbank_loan(regime: Regime, lender: int) -> float:
    """The same room, at the lower weight. Loans that cover an overdraft are exempt."""
    return np.inf if regime.is_overdraft else max_firm_loan(regime, lender) / INTERBANK_WEIGHT
