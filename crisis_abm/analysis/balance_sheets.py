"""The figures of one banking system, on which its measures and stress tests work."""

import numpy as np
import pandas as pd
from scipy import sparse

from crisis_abm.files.reading.banks import Banks
from crisis_abm.risk.links import Links, net_exposures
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
