import gc

import pytest

# Imports and compiling make millions of objects that live on, and are not worth a search.
gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def _data_folder(tmp_path_factory):
    """No test, nor any server that one starts, touches the user's own data."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CRISIS_ABM_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Compile the model before the workers start, or each would compile it for itself."""
    from crisis_abm import CrisisModel, Tax
    from crisis_abm._warm_up import warm_up

    class Systemic(Tax):
        def charge(self, loan):
            return loan.added_risk

    warm_up()
    # The two other ways to the quotes. After the markets they take seconds, and alone far longer.
    CrisisModel(Systemic, seed=0).central_bank.quote(0, 1, 1.0)
