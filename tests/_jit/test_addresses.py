"""Named tuples that compiled code gets by address."""

import copy
import pickle
from typing import NamedTuple

import numba
import numpy as np
import pytest

from crisis_abm import CompiledPolicy, CrisisModel, InputError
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


@entry_point
@kernel
def scaled(inner, place: int, factor: float):
    return inner.flags[place] * factor


def test_no_call_decides_the_types_of_a_later_one():
    whole, halves = Inner(np.array([1, 3]), True), Inner(np.array([0.5, 1.5], np.float32), True)
    assert scaled(whole, 1, 2) == 6
    assert scaled(whole, np.uint8(1), 0.5) == 1.5
    assert scaled(halves, 1, 3) == 4.5
    assert scaled(Inner(np.arange(6.0)[::3], True), 1, 1) == 3
    for arguments in (whole, 0.5, 1), (whole, 1, "2"), (whole.flags, 1, 1), ((0, True), 1, 1):
        with pytest.raises(TypeError, match="cannot take"):
            scaled(*arguments)


def test_an_array_that_cannot_be_written_gets_no_address(books):
    read_and_count(books)
    frozen = np.frombuffer(books.rows.tobytes(), books.rows.dtype)
    with pytest.raises(InputError, match="'rows' must be writeable"):
        read_and_count(books._replace(rows=frozen))
    with pytest.raises(InputError, match="'table' must be a NumPy array"):
        read_and_count(books._replace(table=[1.0]))


class Capped(CompiledPolicy):
    def max_firm_loan(self, bank):
        return 10 * bank.equity - bank.firm_loans


@pytest.mark.parametrize("delivered", [bytes, memoryview], ids=["read-only", "shared"])
@pytest.mark.parametrize("policies", [{}, {"tax": "srt", "policy": Capped}], ids=["none", "both"])
def test_an_unpickled_model_owns_its_arrays(delivered, policies):
    """Joblib and Dask hand over arrays in these two ways."""
    original, left_alone = (CrisisModel(seed=1, max_steps=12, **policies) for _ in range(2))
    original.step()
    original.step_stage()
    buffers = []
    sent = pickle.dumps(original, 5, buffer_callback=buffers.append)
    twin = pickle.loads(sent, buffers=[delivered(buffer.raw()) for buffer in buffers])
    for model in twin, original, left_alone:
        model.run_model()
    expected = left_alone.datacollector.model_vars
    assert twin.datacollector.model_vars == original.datacollector.model_vars == expected
    assert twin.central_bank.quote(0, 1, 5) == left_alone.central_bank.quote(0, 1, 5)
