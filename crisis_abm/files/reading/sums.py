"""Tell a total from a bank or a loan. It is the sum of the others, whatever it is called."""

import numpy as np

_MOST_SCANNED = 20_000
_LONGEST_SUMMARY = 8


def summing_rows(values: np.ndarray, eligible: np.ndarray, least_evidence: int) -> np.ndarray:
    """Return a mask of the `eligible` rows that sum all the others, or the run of rows beside them.

    Small numbers add up by chance, so a sum needs two rows or more, and those rows and the columns
    in which it holds must together come to `least_evidence`.
    """
    amounts = np.nan_to_num(values)

    def is_sum(rows: np.ndarray, sums: np.ndarray, n_summed: int) -> np.ndarray:
        n_columns = (np.nan_to_num(rows) != 0).sum(axis=-1)
        rounding = np.where(n_columns > 1, 0.01, 0.002)[..., None]
        agrees = ((abs(rows - sums) <= rounding * abs(sums)) | np.isnan(rows)).all(axis=-1)
        return agrees & (n_columns > 0) & (n_summed > 1) & (n_summed + n_columns >= least_evidence)

    def subtotals(order: np.ndarray) -> list[int]:
        before = np.cumsum(amounts[order], axis=0) - amounts[order]
        found, start = [], 0
        for place in np.flatnonzero(eligible[order])[:_MOST_SCANNED]:
            if is_sum(values[order[place]], before[place] - before[start], place - start):
                found.append(order[place])
                start = min(place + 1, len(order) - 1)
        return found if len(found) > 1 else []

    is_total, downwards = np.zeros(len(values), bool), np.arange(len(values))
    is_total[subtotals(downwards) or subtotals(downwards[::-1])] = True
    others = amounts[~is_total].sum(axis=0) - amounts[eligible]
    is_total[eligible] |= is_sum(values[eligible], others, int((~is_total).sum()) - 1)
    return is_total


def closing_summary(values: np.ndarray, is_called_total: np.ndarray) -> np.ndarray:
    """Return a mask of the last few rows, if one of them is the sum of all before them.

    The others there are means, parts of the total and the like, which would hide it.
    """
    n_rows, sums = len(values), np.cumsum(np.nan_to_num(values), axis=0)
    for first in range(n_rows - 2, max(2, n_rows - _LONGEST_SUMMARY - 1, n_rows // 2 - 1), -1):
        agrees = np.isclose(values[first:], sums[first - 1], 0.002, 0) & (sums[first - 1] != 0)
        if (agrees.all(axis=1) & (is_called_total[first:] | (values.shape[1] > 1))).any():
            return np.arange(n_rows) >= first
    return np.zeros(n_rows, bool)


def margins(
    own: np.ndarray, other: np.ndarray, amounts: np.ndarray, eligible: np.ndarray
) -> list[int]:
    """Return the `eligible` names that are totals, as the margins of a matrix are.

    `own` and `other` are the two ends of each loan. A total's amount with each other party is the
    sum of that party's other amounts.
    """
    amounts, size = np.nan_to_num(amounts), len(eligible)
    in_all = np.bincount(other, amounts, size)
    has_half = np.isclose(2 * np.bincount(own, amounts, size), amounts.sum(), 0.01, 0)
    return [
        name
        for name in np.flatnonzero(eligible & has_half).tolist()
        if np.count_nonzero(amounts[own != name]) > 1
        and np.allclose(2 * np.bincount(other, amounts * (own == name), size), in_all, 0.01, 0)
    ]
