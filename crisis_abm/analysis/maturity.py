"""The weight of a default in the quote for a loan with a maturity."""

import numpy as np
import pandas as pd
from scipy.special import exprel

from crisis_abm.errors import InputError
from crisis_abm.files.options import option
from crisis_abm.risk import checks
from crisis_abm.risk.links import Floats


def discounted_probability(
    banks: pd.DataFrame,
    maturity: float | None,
    hazard_rate: float | None,
    discount_rate: float | None,
) -> Floats | None:
    """Return each bank's discounted chance of defaulting before `maturity`; None without one.

    It is ∫₀ᵀ e^(−r t) h e^(−h t) dt, which takes the place of p in the paper's footnote.
    """
    if maturity is None:
        if hazard_rate is not None or discount_rate is not None:
            raise InputError(f"a hazard rate or a discount rate needs {option('maturity')} too")
        return None
    years = checks.number("maturity", maturity, 0, 100)
    interest = checks.number("discount_rate", discount_rate or 0.0, -1, 1)
    # The rate that gives p within one year; a certain default is just short of it.
    hazard = -np.log1p(-np.minimum(banks["default_probability"].to_numpy(), 1 - 1e-16))
    if hazard_rate is not None:
        hazard = np.full(len(banks), checks.number("hazard_rate", hazard_rate, 0))
    elif "hazard_rate" in banks:
        hazard = np.where(banks["hazard_rate"].isna(), hazard, banks["hazard_rate"])
    return hazard * years * exprel(-(hazard + interest) * years)
