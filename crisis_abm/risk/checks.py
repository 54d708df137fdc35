"""Turn arguments into arrays, or say what is wrong with them."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crisis_abm.errors import InputError
from crisis_abm.risk.links import Floats, Integers


def liability_matrix(liabilities: Any) -> Any:
    """Copy a square matrix of liabilities, as a dense array or a CSR array without zeros."""
    is_sparse = sparse.issparse(liabilities)
    if is_sparse:
        matrix = sparse.csr_array(liabilities, dtype=float, copy=True)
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
    """One finite number from `low` to `high` for each bank. A single number serves for all."""
    values = _floats(name, given)
    if values.ndim == 0:
        values = np.full(n_banks, values)
    if values.shape != (n_banks,):
        raise InputError(f"{name} must be one number or {n_banks}, not of shape {values.shape}")
    for extreme in (values.min(), values.max()) if n_banks else ():
        number(name, extreme, low, high)
    return values


def number(name: str, given: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`."""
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


def positions(name: str, given: Any, n_banks: int) -> Integers:
    """One bank's position or several, as an array."""
    banks = np.array(list(given) if np.iterable(given) else [given])
    if banks.size and not (
        banks.ndim == 1 and banks.dtype.kind in "iu" and 0 <= banks.min() <= banks.max() < n_banks
    ):
        raise InputError(f"{name}: banks are numbered 0 to {n_banks - 1}, so not {given!r}")
    return banks.astype(np.int64)


def _floats(name: str, given: ArrayLike) -> Floats:
    try:
        return np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold only numbers: {error}") from None
