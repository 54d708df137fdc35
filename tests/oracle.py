"""The equations of Poledna and Thurner (2016), transcribed literally.

Slow on purpose, and sharing no code with the package. `liabilities[i][j]` is what i owes j.
"""

import itertools
import math
import numbers

import numpy as np


def net(liabilities):
    """L_net[i][j] = max(0, L[i][j] - L[j][i])."""
    banks = range(len(liabilities))
    return [[max(0.0, float(liabilities[i][j] - liabilities[j][i])) for j in banks] for i in banks]


def interbank_assets(liabilities):
    """L_i = sum over j of L[j][i]."""
    banks = range(len(liabilities))
    return [sum(liabilities[j][i] for j in banks) for i in banks]


def impact(liability, capital):
    """W = min(1, L / C), and 1 for any loss to a lender without capital."""
    if liability == 0:
        return 0.0
    return 1.0 if capital <= 0 else min(1.0, float(liability) / float(capital))


def distress_path(liabilities, capital, banks, distress=1.0):
    """h(1) and h(T)."""
    everyone = range(len(capital))
    shocked = [banks] if isinstance(banks, numbers.Integral) else list(banks)
    levels = [distress] * len(shocked) if isinstance(distress, numbers.Real) else distress
    h = [0.0 for _ in everyone]
    for bank, level in zip(shocked, levels, strict=True):
        h[bank] = level
    initial = h
    state = ["D" if h[i] > 0 else "U" for i in everyone]
    while "D" in state:
        distressed = [j for j in everyone if state[j] == "D"]
        h = [
            min(1.0, h[i] + sum(impact(liabilities[j][i], capital[i]) * h[j] for j in distressed))
            for i in everyone
        ]
        state = ["I" if state[i] != "U" else "D" if h[i] > 0 else "U" for i in everyone]
    return initial, h


def debtrank(liabilities, capital, banks, distress=1.0, values=None, include_initial=False):
    """R' (or R, with the initial distress) of one bank or a set, on the matrix as given."""
    values = interbank_assets(liabilities) if values is None else values
    total = sum(values)
    if total == 0:
        return 0.0
    initial, final = distress_path(liabilities, capital, banks, distress)
    rank = sum(h * value / total for h, value in zip(final, values, strict=True))
    if include_initial:
        return rank
    return rank - sum(h * value / total for h, value in zip(initial, values, strict=True))


def expected_loss(liabilities, capital, probabilities, values=None, include_initial=False):
    """EL = V * sum over i of p_i R_i, on the matrix as given."""
    values = interbank_assets(liabilities) if values is None else values
    return sum(values) * sum(
        p * debtrank(liabilities, capital, i, 1.0, values, include_initial)
        for i, p in enumerate(probabilities)
    )


def expected_loss_by_products(liabilities, capital, probabilities):
    """The same in NumPy, for many banks: row i of `h` follows the default of bank i."""
    liabilities, capital = np.asarray(liabilities), np.asarray(capital)
    impacts = np.where(capital > 0, np.minimum(1, liabilities / np.maximum(capital, 1e-300)), 1)
    impacts = impacts * (liabilities > 0)
    h = np.eye(len(capital))
    distressed = h > 0
    while distressed.any():
        undistressed = h == 0
        h = np.minimum(1, h + (h * distressed) @ impacts)
        distressed = undistressed & (h > 0)
    return probabilities @ (h - np.eye(len(capital))) @ liabilities.sum(axis=0)


def exact_expected_loss(liabilities, capital, probabilities, values=None, include_initial=False):
    """EL = V * sum over all sets S of P(S) R_S, on the matrix as given."""
    values = interbank_assets(liabilities) if values is None else values
    banks = range(len(capital))
    return sum(values) * sum(
        math.prod(probabilities[i] if i in subset else 1 - probabilities[i] for i in banks)
        * debtrank(liabilities, capital, subset, 1.0, values, include_initial)
        for size in range(1, len(capital) + 1)
        for subset in itertools.combinations(banks, size)
    )


def with_loan(liabilities, borrower, lender, amount):
    """A copy of the matrix in which `borrower` owes `lender` `amount` more."""
    changed = [[float(entry) for entry in row] for row in liabilities]
    changed[borrower][lender] += amount
    return changed


def marginal_effect(
    gross_liabilities, capital, probabilities, borrower, lender, amount, net_again=True, values=None
):
    """The change in EL on the net network. The paper's equation is `net_again=False`."""
    before = net(gross_liabilities)
    if net_again:
        after = net(with_loan(gross_liabilities, borrower, lender, amount))
    else:
        after = with_loan(before, borrower, lender, amount)
    return expected_loss(after, capital, probabilities, values) - expected_loss(
        before, capital, probabilities, values
    )


def default_rounds(liabilities, capital, failed):
    """The round in which each bank falls, or -1. `failed` lists the banks that start it."""
    banks = range(len(capital))
    rounds = dict.fromkeys(failed, 0)
    for this_round in range(1, len(capital)):
        losses = [sum(liabilities[i][j] for i in rounds) for j in banks]
        falling = [j for j in banks if j not in rounds and losses[j] > max(capital[j], 0)]
        rounds.update(dict.fromkeys(falling, this_round))
    return [rounds.get(bank, -1) for bank in banks]
