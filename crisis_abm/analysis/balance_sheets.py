"""The figures of one banking system, on which its measures and stress tests work."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import exprel

from crisis_abm.errors import InputError
from crisis_abm.files.options import option
from crisis_abm.files.reading.banks import Banks
from crisis_abm.risk import checks
from crisis_abm.risk.links import Floats, Links, net_exposures
from crisis_abm.risk.network import DEFAULT_PROBABILITY, ExposureNetwork


class BalanceSheets:
    """The `banks` that were read and their `liabilities`, which are netted unless `gross`.

    `figures` is the table of banks, with a default probability for each. `network` has the same
    banks by position, for the measures of `crisis_abm.risk`.
    """

    def __init__(self, liabilities: sparse.csr_array, banks: Banks, gross: bool) -> None:
        self.liabilities, self.banks, self.gross = liabilities, banks, gross
        self.names = banks.numbers.index
        probability = banks.numbers.get("default_probability", pd.Series(np.nan, self.names))
        self.probability = probability.fillna(DEFAULT_PROBABILITY).to_numpy()
        self.figures = banks.numbers.assign(default_probability=self.probability)
        # Only a bank that lends nothing can lack its capital.
        self.capital = self.figures["capital"].fillna(0.0).to_numpy()
        value = self.figures.get("economic_value")
        self.network = ExposureNetwork(
            liabilities, self.capital, self.probability, value, net=not gross
        )

    @property
    def debts(self) -> Links:
        """The `exposures`, in the form that the contagion models take."""
        return self.network._exposures

    def exposures(self) -> sparse.csr_array:
        """Return a new matrix of what i owes j, after any netting."""
        return self.liabilities.copy() if self.gross else net_exposures(self.liabilities)

    def discounted_probability(
        self, maturity: float | None, hazard_rate: float | None, discount_rate: float | None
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
        hazard = -np.log1p(-np.minimum(self.probability, 1 - 1e-16))
        if hazard_rate is not None:
            hazard = np.full(len(self.names), checks.number("hazard_rate", hazard_rate, 0))
        elif (given := self.figures.get("hazard_rate")) is not None:
            hazard = np.where(given.isna(), hazard, given)
        return hazard * years * exprel(-(hazard + interest) * years)
