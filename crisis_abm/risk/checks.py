"""Turn arguments into arrays, or say what is wrong with them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crisis_abm.errors import InputError
from crisis_abm.risk.links import Floats, Integers

ROUNDING = 1e-10  # the share of the total by which two equal sums may differ


def liability_matrix(liabilities: Any) -> Any:
    """Copy a square matrix of liabilities, as a dense array or a CSR array without zeros."""
    is_sparse = sparse.issparse(liabilities)
    if is_sparse:
        matrix = sparse.csr_array(liabilities.astype(float))  # before any small integers add up
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    else:
        matrix = _floats("liabilities", liabilities)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.shape[0]:
        raise InputError(f"liabilities must be a square matrix, not one of shape {matrix.shape}")
    amounts = matrix.data if is_sparse else matrix
    if amounts.size and not 0 <= amounts.min() <= amounts.max() < math.inf:
        entries = sparse.coo_array(matrix)
        wrong = np.flatnonzero(~np.isfinite(entries.data) | (entries.data < 0))[0]
        raise InputError(
            f"liabilities[{entries.row[wrong]}, {entries.col[wrong]}] is {entries.data[wrong]}; "
            "every amount must be finite and at least 0"
        )
    if matrix.trace() > 0:
        bank = matrix.diagonal().argmax()
        raise InputError(f"liabilities[{bank}, {bank}] is not 0; a bank cannot owe itself")
    return matrix


def per_bank(
    name: str, given: ArrayLike, n_banks: int, low: float = -math.inf, high: float = math.inf
) -> Floats:
    """Return `given` as a new array of finite numbers from `low` to `high`, one for each bank.

    A single number serves for all. `name` is what an `InputError` calls the argument.
    """
    values = _floats(name, given)
    if values.ndim == 0:
        values = np.full(n_banks, values)
    if values.shape != (n_banks,):
        raise InputError(f"{name} must be one number or {n_banks}, not of shape {values.shape}")
    for extreme in (values.min(), values.max()) if n_banks else ():
        number(name, extreme, low, high)
    return values


def possible_totals(lent: Floats, owed: Floats, names: Sequence[str] | None) -> tuple[int, float]:
    """Raise `InputError` unless some network has these totals of lending and borrowing.

    Returns the position of the busiest bank, and the share of all loans to which it is no party.
    """
    total = lent.sum()
    if abs(total - owed.sum()) > ROUNDING * total:
        raise InputError(
            f"interbank assets sum to {total:,.12g} but liabilities to {owed.sum():,.12g}, and "
            "every loan is one bank's asset and another's liability"
        )
    if total == 0:
        return 0, 1.0
    busiest = int((lent + owed).argmax())
    room = 1 - lent[busiest] / total - owed[busiest] / owed.sum()
    if room < -ROUNDING:
        raise InputError(
            f"no network has these totals: bank {names[busiest] if names else busiest} lends "
            f"{lent[busiest]:,.12g}, but the other banks together borrow only "
            f"{total - owed[busiest]:,.12g}"
        )
    return busiest, room


def number(name: str, given: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `given` as a finite float from `low` to `high`, or raise `InputError` about `name`."""
    try:
        value = float(given)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number, not {given!r}") from None
    if not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value}")
    if not low <= value <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be {allowed}, not {value:g}")
    return value


def whole_number(name: str, given: Any, low: float, high: float = math.inf) -> int:
    """Return `given` as an int from `low` to `high`, or raise `InputError` about `name`."""
    if number(name, given, low, high) % 1:
        raise InputError(f"{name} must be a whole number, not {given}")
    return int(given)


def positions(name: str, given: Any, n_banks: int) -> Integers:
    """Return one bank's position or several as an array, or raise `InputError` about `name`."""
    banks = np.array(list(given) if np.iterable(given) else [given])
    if banks.size and not (
        banks.ndim == 1 and banks.dtype.kind in "iu" and 0 <= banks.min() <= banks.max() < n_banks
    ):
        raise InputError(f"{name}: banks are numbered 0 to {n_banks - 1}, so not {given!r}")
    return banks.astype(np.int64)


def as_floats(given: Any) -> Floats:
    """Copy any array of numbers to floats. A masked value becomes NaN, but a matrix's 0 stays."""
    values = np.array(given, dtype=float)
    if np.ma.is_masked(given):
        values[given.mask & ((values != 0) | (values.ndim < 2))] = np.nan
    return values


def _floats(name: str, given: ArrayLike) -> Floats:
    try:
        return as_floats(given)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold only numbers: {error}") from None
