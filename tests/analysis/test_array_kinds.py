"""Arrays of every kind, and systems that were pickled, give the same results as plain ones."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from uploads import ROWS_OWE

from crisis_abm.analysis import by_period, ensemble, load
from crisis_abm.errors import InputError
from crisis_abm.risk import ExposureNetwork
from crisis_abm.risk.cascade import default_rounds

pytestmark = pytest.mark.filterwarnings("ignore::crisis_abm.analysis.DataWarning")

# A chain, in which 0 owes 1 and 1 owes 2. Whole numbers, so that every type holds them exactly.
OWED, CAPITAL = np.array([[0.0, 4, 0], [0, 0, 5], [0, 0, 0]]), np.array([10.0, 10, 10])
EXPECTED_LOSS = pytest.approx(0.0025 * ((0.4 * 4 + 0.2 * 5) + 0.5 * 5))
TOTALS = pd.DataFrame(
    {"bank": list("abcd"), "capital": 5, "lending": [4, 3, 2, 1], "debts": [1, 2, 3, 4]}
)


@pytest.fixture(
    params=["read-only", "mapped", "Fortran", "strided", "float32", "uint8", "int64", ">f8", ">i4"]
)
def as_kind(request, tmp_path):
    def convert(array):
        match request.param:
            case "read-only":
                return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)
            case "mapped":
                np.save(path := tmp_path / f"{len(list(tmp_path.iterdir()))}.npy", array)
                return np.load(path, mmap_mode="r")
            case "Fortran":
                return np.asfortranarray(array)
            case "strided":
                return array.repeat(2, axis=-1)[..., ::2]
        return array.astype(request.param)

    return convert


def with_read_only_arrays(thing):
    """Pickle and unpickle as joblib does, which hands a worker its arrays read-only."""
    buffers = []
    pickled = pickle.dumps(thing, protocol=5, buffer_callback=buffers.append)
    return pickle.loads(pickled, buffers=[bytes(buffer.raw()) for buffer in buffers])


def measures_of(network):
    return np.concatenate(
        [
            network.debtranks(),
            *network.cascades(),
            [network.exact_expected_loss(), network.debtrank([0, 1], 0.5)],
            network.marginal_contributions(removed=True).contribution,
            network.marginal_effects(2, [0, 1], 3),
        ]
    ).tolist()


def results_of(system):
    tables = system.banks(), system.stress().banks, system.quote(system.names[2], 3)
    return np.concatenate([table.to_numpy(float).ravel() for table in tables])


def test_a_network_takes_any_kind_of_array(as_kind):
    network = ExposureNetwork(as_kind(OWED), as_kind(CAPITAL))
    assert network.expected_systemic_loss() == EXPECTED_LOSS
    assert measures_of(network) == measures_of(ExposureNetwork(OWED, CAPITAL))
    rounds = default_rounds(as_kind(OWED), as_kind(CAPITAL / 5), as_kind(np.array([1, 0, 0])))
    assert rounds.tolist() == [0, 1, 2]


def test_load_takes_any_kind_of_array_alone_or_in_a_frame(as_kind):
    owed, capital, ids = as_kind(OWED), as_kind(CAPITAL), as_kind(np.arange(3))
    loans = {"borrower": ids[:2], "lender": ids[1:], "amount": as_kind(np.array([4, 5]))}
    banks = pd.DataFrame({"bank": ids, "capital": capital}, copy=False)
    for system in (
        load(owed, capital, **ROWS_OWE),
        load(pd.DataFrame(owed, ids, ids, copy=False), pd.Series(capital, ids), **ROWS_OWE),
        load(pd.DataFrame(loans, copy=False), banks),
    ):
        assert system.expected_systemic_loss() == EXPECTED_LOSS
        np.testing.assert_array_equal(
            results_of(system), results_of(load(OWED, CAPITAL, **ROWS_OWE))
        )


def test_shocks_take_any_kind_of_array(as_kind):
    system, first = load(OWED, CAPITAL, **ROWS_OWE), as_kind(np.array([0]))
    shock = system.shock(pd.Series(as_kind(np.array([1])), first))
    assert shock.banks["final_distress"].tolist() == pytest.approx([1, 0.4, 0.2])
    scenarios = pd.DataFrame({"bank": first, "loss": as_kind(np.array([5]))}, copy=False)
    test = system.stress("debtrank", scenarios=scenarios)
    assert test.banks["contagion_loss"].tolist() == pytest.approx([0, 2, 1])


def test_a_shock_that_gives_one_bank_two_levels_is_refused():
    with pytest.raises(InputError, match="several levels"):
        load(OWED, CAPITAL, **ROWS_OWE).shock(pd.Series([0.2, 0.5], [1, 1]))


def test_repeated_entries_of_a_sparse_matrix_add_up_without_overflow():
    owed = sparse.coo_array((np.full(3, 100, np.uint8), ([0, 0, 0], [1, 1, 1])), (2, 2))
    assert ExposureNetwork(owed, 1000).economic_value.tolist() == [0, 300]
    assert load(owed, [1000, 1000], **ROWS_OWE).exposures().sum() == 300


def test_a_network_owns_its_sparse_matrix():
    owed = sparse.csr_array(OWED)
    network = ExposureNetwork(owed, CAPITAL, net=False)
    owed.data[:] = 9
    assert network.marginal_contributions().amount.tolist() == [4, 5]


def test_a_masked_amount_is_missing_and_a_masked_zero_is_no_loan():
    hidden, no_loans = np.ma.masked_equal(OWED, 5), np.ma.masked_equal(OWED, 0)
    with pytest.raises(InputError, match=r"liabilities\[1, 2\] is nan"):
        ExposureNetwork(hidden, CAPITAL)
    with pytest.raises(InputError, match="capital must be a finite number"):
        ExposureNetwork(OWED, np.ma.masked_equal([10, 0, 10], 0))
    with pytest.raises(InputError, match="a missing value for amount"):
        load(hidden, CAPITAL, **ROWS_OWE)
    assert ExposureNetwork(no_loans, CAPITAL).expected_systemic_loss() == EXPECTED_LOSS
    assert load(no_loans, CAPITAL, **ROWS_OWE).expected_systemic_loss() == EXPECTED_LOSS


def test_a_cascade_reads_nothing_past_the_end_of_a_short_array():
    with pytest.raises(ValueError, match="shape"):
        default_rounds(OWED, CAPITAL[:2], [True, False])


@pytest.mark.parametrize("owed", [OWED, sparse.csr_array(OWED)])
@pytest.mark.parametrize("net", [True, False])
def test_a_network_that_has_quoted_can_be_pickled(owed, net):
    network = ExposureNetwork(owed, CAPITAL, net=net)
    before = measures_of(network)
    assert measures_of(with_read_only_arrays(network)) == before == measures_of(network)


@pytest.mark.parametrize(
    "read",
    [
        lambda: load(OWED, CAPITAL, **ROWS_OWE),
        lambda: load(TOTALS, reconstruct=True),
        lambda: ensemble(TOTALS, draws=2),
    ],
    ids=["loaded", "estimated", "ensemble"],
)
def test_a_system_can_be_pickled_before_and_after_its_use(read):
    system = read()
    unused, before = with_read_only_arrays(system), results_of(system)
    for twin in unused, with_read_only_arrays(system):
        np.testing.assert_array_equal(results_of(twin), before)


def test_a_history_of_estimates_can_be_pickled():
    panel = pd.concat([TOTALS.assign(year=2030), TOTALS.assign(year=2031, capital=8)])
    history = by_period(panel, reconstruct=True)
    pd.testing.assert_frame_equal(with_read_only_arrays(history).measures(), history.measures())
