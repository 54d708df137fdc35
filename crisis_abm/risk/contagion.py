"""Four models of contagion. Each says what a bank's debts are worth, given its losses.

L[i, j] is what i owes j, C capital, e external assets and x external liabilities.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import ArpackError, eigs

from crisis_abm.risk.links import Floats, Links, rows_of
from crisis_abm.risk.solver import Valuation

_ROUNDING = 1e-12  # a loss that equals the capital must not pass it by rounding
NEXT_TO_NOTHING = 1e-200  # stands in for capital of 0 or less, by which nothing can be divided


class Model(NamedTuple):
    """A contagion model, set up on one network and ready for `shocks.run`."""

    debts: Links
    valuation: Valuation
    at_stake: Floats  # what a bank loses in a full shock
    full_shock_fells: bool = True
    most_lost: Floats | None = None  # to any shock


def debtrank(debts: Links, capital: Floats) -> Model:
    """Set up the paper's DebtRank: as `linear_debtrank`, with L capped at C and passed on once."""
    linear = linear_debtrank(debts, capital)
    capped = debts._replace(weight=np.minimum(debts.weight, linear.at_stake[debts.target]))
    return linear._replace(debts=capped, valuation=linear.valuation._replace(only_once=True))


def linear_debtrank(debts: Links, capital: Floats) -> Model:
    """Set up linear DebtRank, in which a bank's debts lose the share h = min(1, losses / C).

    It follows Bardoscia, Battiston, Caccioli and Caldarelli (2015).
    """
    buffer, zero = np.maximum(capital, NEXT_TO_NOTHING), np.zeros(len(capital))
    valuation = Valuation(zero, zero, 1 / buffer, 1 / buffer, buffer * (1 - _ROUNDING))
    return Model(debts, valuation, buffer)


def cascade(debts: Links, capital: Floats, recovery: float = 0.0) -> Model:
    """Set up Furfine's (2003) cascade: past its capital, a bank repays the share `recovery`."""
    buffer, zero = np.maximum(capital, 0.0), np.zeros(len(capital))
    limit = buffer * (1 + _ROUNDING)
    return Model(debts, Valuation(limit, zero + 1 - recovery, zero, zero, limit), buffer)


def clearing(
    debts: Links,
    external_assets: Floats,
    external_liabilities: Floats,
    external_first: bool = False,
    external_recovery: float = 1.0,
    interbank_recovery: float = 1.0,
) -> Model:
    """Set up clearing, in which a bank that cannot pay in full pays α e + β × what it receives.

    α is `external_recovery` and β `interbank_recovery`. With both at 1 this is Eisenberg and Noe
    (2001), and otherwise Rogers and Veraart (2013). `external_first` pays x before any bank.
    """
    lent, owed = interbank_totals(debts)
    capital = external_assets + lent - external_liabilities - owed
    limit = capital + _ROUNDING * (abs(external_assets) + lent)
    pays = external_recovery * external_assets + interbank_recovery * lent  # before any loss
    if external_first:
        pays, shared_among = pays - external_liabilities, owed
    else:
        shared_among = owed + external_liabilities
    per_loss = 1 / np.where(shared_among > 0, shared_among, np.inf)
    per_direct, per_contagion = external_recovery * per_loss, interbank_recovery * per_loss
    valuation = Valuation(limit, 1 - pays * per_loss, per_direct, per_contagion, limit)
    return Model(debts, valuation, external_assets, full_shock_fells=False)


def interbank_totals(debts: Links) -> tuple[Floats, Floats]:
    """Return what each bank has lent and what it owes, as two arrays."""
    n_banks = len(debts.start) - 1
    lent, owed = (np.bincount(end, debts.weight, n_banks) for end in (debts.target, rows_of(debts)))
    return lent.astype(float), owed.astype(float)


def spectral_radius(debts: Links, capital: Floats) -> float:
    """Return the largest eigenvalue of L / C, among the banks that have capital.

    Past 1, linear DebtRank amplifies any shock.
    """
    leverage = debts.weight / np.where(capital > 0, capital, np.inf)[debts.target]
    matrix = sparse.csr_array((leverage, (rows_of(debts), debts.target)), (len(capital),) * 2)
    matrix.eliminate_zeros()
    # Only cycles count, and the eigenvalues of chains between them are badly conditioned.
    _, group = connected_components(matrix, connection="strong")
    cyclic = [np.flatnonzero(group == number) for number in np.flatnonzero(np.bincount(group) > 1)]
    return max((_largest_eigenvalue(matrix[banks][:, banks]) for banks in cyclic), default=0.0)


def _largest_eigenvalue(matrix: sparse.csr_array) -> float:
    if (size := matrix.shape[0]) > 100:
        try:
            return float(eigs(matrix, 1, which="LR", v0=np.ones(size), maxiter=2_000)[0][0].real)
        except ArpackError:  # as on one long ring
            pass
    return float(np.linalg.eigvals(matrix.toarray()).real.max())
