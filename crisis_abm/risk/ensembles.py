"""Random networks that have given interbank totals. In each, [i, j] is what i owes j.

`is_open[i, j]` says whether i may owe j: never itself, and not where the debt is known.
A draw that cannot meet the totals is None.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import brentq

from crisis_abm._jit import compiled
from crisis_abm.risk.links import Floats, Integers

Mask = NDArray[np.bool_]

TOLERANCE = 1e-10  # the share by which a bank's total may be missed
_SWEEPS = 1_000
_REPAIRS = 60


def open_pairs(lent: Floats, owed: Floats, known: sparse.coo_array | None = None) -> Mask:
    """Return `is_open`: the pairs of a bank that owes and another that lends, less the `known`."""
    is_open = np.outer(owed > 0, lent > 0)
    np.fill_diagonal(is_open, False)
    if known is not None:
        is_open[known.row, known.col] = False
    return is_open


def most_even(lent: Floats, owed: Floats, is_open: Mask) -> sparse.csr_array | None:
    """Return the maximum-entropy network on the open pairs, which has to be found by fitting."""
    borrower, lender = np.nonzero(is_open)
    amount = owed[borrower] * lent[lender]
    fit(borrower, lender, amount, lent, owed, max(_SWEEPS, 200_000_000 // (len(amount) + 100)))
    # On the edge of the possible, the last digits come very slowly.
    return _if_totals_met(borrower, lender, amount, lent, owed, tolerance=1e-6)


def minimum_density(
    lent: Floats, owed: Floats, is_open: Mask, rng: np.random.Generator
) -> sparse.csr_array | None:
    """Draw a sparse network, after Anand, Craig and von Peter (2015).

    Each new link carries as much as its lender or borrower has left, and small banks tend to link
    to large ones. It is a heuristic, so sparser networks may exist.
    """
    to_lend, to_borrow = lent.copy(), owed.copy()
    links: dict[tuple[int, int], float] = {}
    for _ in range(10 * len(lent)):
        lenders = np.flatnonzero(to_lend > TOLERANCE * lent / 10)
        borrowers = np.flatnonzero(to_borrow > TOLERANCE * owed / 10)
        if not len(lenders) or not len(borrowers):
            break
        pair = _unlike_pair(borrowers, lenders, to_borrow, to_lend, is_open, rng)
        i, j = pair or (rng.choice(borrowers), rng.choice(lenders))
        amount, changes = min(to_borrow[i], to_lend[j]), [((i, j), 1)]
        if pair is None:  # i may not borrow from j, so the two cut into another loan
            others = [(k, m) for k, m in links if is_open[i, m] and is_open[k, j]]
            if not others:
                return None
            k, m = others[rng.integers(len(others))]
            amount, changes = min(amount, links[k, m]), [((k, m), -1), ((i, m), 1), ((k, j), 1)]
        for link, sign in changes:
            links[link] = links.get(link, 0.0) + sign * amount
            if links[link] == 0:
                del links[link]
        to_borrow[i] -= amount
        to_lend[j] -= amount
    borrower, lender = np.array(list(links), int).reshape(-1, 2).T
    return _if_totals_met(borrower, lender, np.array(list(links.values())), lent, owed)


def _unlike_pair(
    borrowers: np.ndarray,
    lenders: np.ndarray,
    to_borrow: Floats,
    to_lend: Floats,
    is_open: Mask,
    rng: np.random.Generator,
) -> tuple[int, int] | None:
    """An open pair, with a chance in proportion to max(A / B, B / A) of their remainders."""
    needs, means = to_borrow[borrowers], to_lend[lenders]
    # A / B + B / A is a sum of two products, so it can be drawn without listing the pairs.
    ways = [(1 / needs, means), (needs, 1 / means)]
    sizes = np.array([first.sum() * second.sum() for first, second in ways])
    for _ in range(20):
        first, second = ways[_pick(sizes, rng)]
        i, j = borrowers[_pick(first, rng)], lenders[_pick(second, rng)]
        ratios = to_borrow[i] / to_lend[j], to_lend[j] / to_borrow[i]
        if is_open[i, j] and rng.random() * sum(ratios) < max(ratios):
            return i, j
    ratio = needs[:, None] / means
    weights = np.maximum(ratio, 1 / ratio) * is_open[np.ix_(borrowers, lenders)]
    if not weights.any():
        return None
    row, column = divmod(_pick(weights.ravel(), rng), len(lenders))
    return borrowers[row], lenders[column]


def link_probabilities(
    lent: Floats, owed: Floats, is_open: Mask, n_links: float
) -> tuple[float, Floats]:
    """Return z, and each pair's chance z A B / (1 + z A B) of a link, to expect `n_links` links.

    A is what the lender has `lent`, and B what the borrower has `owed`. This is the fitness model
    of Cimini, Squartini, Garlaschelli and Gabrielli (2015).
    """
    fitness = np.outer(owed, lent) * is_open
    scale = fitness.max()

    def probabilities(log_z: float) -> Floats:
        odds = np.exp(log_z) / scale * fitness
        return odds / (1 + odds)

    log_z = brentq(lambda guess: probabilities(guess).sum() - n_links, -100, 300, xtol=1e-13)
    return float(np.exp(log_z) / scale), probabilities(log_z)


def usual_weights(lent: Floats, owed: Floats, probability: Floats) -> Floats:
    """Return the amount A B / (total × p) that the fitness model gives each link, if it exists.

    These miss the totals by the share that banks would lend to themselves.
    """
    return np.outer(owed, lent) / lent.sum() / np.where(probability > 0, probability, np.inf)


def fitness(
    lent: Floats, owed: Floats, probability: Floats, rng: np.random.Generator
) -> sparse.csr_array | None:
    """Draw a network in which each link exists with its `probability`, and fit it to the totals.

    Links are added where those drawn cannot carry the totals.
    """
    is_linked = rng.random(probability.shape) < probability
    for links, chances in (is_linked, probability), (is_linked.T, probability.T):
        for bank in np.flatnonzero(~links.any(axis=1) & chances.any(axis=1)):
            links[bank, _pick(chances[bank], rng)] = True
    weights = usual_weights(lent, owed, probability)

    for _ in range(_REPAIRS):
        borrower, lender = np.nonzero(is_linked)
        amount = weights[borrower, lender]
        share = fit(borrower, lender, amount, lent, owed, _SWEEPS)
        if abs(share - 1).max() < 1e-4:  # nearly there, so perhaps only slow
            share = fit(borrower, lender, amount, lent, owed, 20 * _SWEEPS)
        if (worst := abs(share - 1).max()) <= TOLERANCE:
            break
        # Groups that trade among themselves end with one share. Those left short get a lender
        # from a group that has too much.
        surplus = np.bincount(lender, amount * share[borrower], len(lent)) / np.where(
            lent > 0, lent, 1
        )
        group = np.round((share - 1) / worst, 2)
        for level in np.unique(group[group < 0]) if (group < 0).any() else [0]:
            short = np.flatnonzero((group == level) & (share < 1))
            excess = np.maximum(surplus - share[short].max(initial=1 - worst), 0)
            chances = probability[short] * ~is_linked[short] * excess
            if chances.any():
                row, column = divmod(_pick(chances.ravel(), rng), len(lent))
                is_linked[short[row], column] = True
    return _if_totals_met(borrower, lender, amount, lent, owed)


@compiled
def fit(
    borrower: Integers, lender: Integers, amount: Floats, lent: Floats, owed: Floats, sweeps: int
) -> Floats:
    """Scale `amount` in place to meet the totals, by iterative proportional fitting.

    Returns what each bank then owes, as a share of what it should. What the banks have lent is met,
    if each has a link. Unless the links can carry the totals, some shares never reach 1.
    """
    sums, share = np.zeros(len(lent)), np.ones(len(owed))
    for _ in range(sweeps):
        sums.fill(0.0)
        for link in range(len(amount)):
            # The floor keeps alive a link that is being squeezed out, in case it is needed later.
            amount[link] = max(amount[link] / share[borrower[link]], 1e-18 * owed[borrower[link]])
            sums[lender[link]] += amount[link]
        share.fill(0.0)
        for link in range(len(amount)):
            amount[link] *= lent[lender[link]] / sums[lender[link]]
            share[borrower[link]] += amount[link]
        worst = 0.0
        for bank in range(len(owed)):
            share[bank] = share[bank] / owed[bank] if owed[bank] > 0 else 1.0
            worst = max(worst, abs(share[bank] - 1))
        if worst <= TOLERANCE:
            break
    return share


def _pick(weights: Floats, rng: np.random.Generator) -> int:
    totals = np.cumsum(weights)
    return int(totals.searchsorted(rng.random() * totals[-1], "right"))


def _if_totals_met(
    borrower: np.ndarray,
    lender: np.ndarray,
    amount: Floats,
    lent: Floats,
    owed: Floats,
    tolerance: float = 10 * TOLERANCE,
) -> sparse.csr_array | None:
    matrix = sparse.csr_array((amount, (borrower, lender)), (len(lent),) * 2)
    rounding = 1e-14 * lent.sum()
    is_met = all(
        np.allclose(matrix.sum(axis=axis), totals, tolerance, rounding)
        for axis, totals in enumerate((lent, owed))
    )
    return matrix if is_met else None
