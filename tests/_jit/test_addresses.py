"""Named tuples that compiled code gets by address."""

import copy
import pickle
from typing import NamedTuple

import numba
import numpy as np
import pytest

from crisis_abm import CrisisModel
from crisis_abm._jit import by_address, entry_point, kernel


class Ends(NamedTuple):
    first: np.ndarray
    last: np.ndarray


@by_address
class Inner(NamedTuple):
    flags: np.ndarray
    is_on: bool


@by_address
class Books(NamedTuple):
    is_off: bool
    table: np.ndarray
    ends: Ends
    inner: Inner
    rows: np.ndarray


@entry_point
@kernel
def read_and_count(books):
    first, last = books.ends
    books.rows[1].count += 1
    flags = books.is_off, books.inner.is_on, books.inner.flags[0], books.inner.flags[1]
    return books.table[1, 2], books.table.shape, books.table.size, first[1], last[1], flags


@pytest.fixture
def books():
    numbers, rows = np.arange(10.0), np.zeros(2, [("amount", float), ("count", np.int32)])
    ends = Ends(numbers[::3], numbers[::-1])
    return Books(False, numbers[:6].reshape(2, 3), ends, Inner(np.array([False, True]), True), rows)


def test_every_kind_of_field_is_read_and_written_in_place(books):
    assert read_and_count(books) == (5, (2, 3), 6, 3, 8, (False, True, False, True))
    assert books.rows["count"].tolist() == [0, 1]


@pytest.mark.parametrize(
    "twin_of",
    [
        copy.deepcopy,
        lambda books: pickle.loads(pickle.dumps(books)),
        lambda books: books._replace(rows=books.rows.copy()),
    ],
    ids=["deepcopy", "pickle", "replace"],
)
def test_a_copy_has_its_own_arrays(books, twin_of):
    read_and_count(books)
    twin = twin_of(books)
    read_and_count(twin)
    assert (books.rows["count"][1], twin.rows["count"][1]) == (1, 2)


def test_to_a_users_own_compiled_code_the_ledger_is_a_named_tuple():
    @numba.njit
    def richest(ledger):
        _, _, banks = ledger[:3]
        return banks[0].equity, ledger.firms

    model = CrisisModel(initial_equity=7)
    equity, firms = richest(model.ledger)
    assert equity == 7
    assert firms is model.ledger.firms
