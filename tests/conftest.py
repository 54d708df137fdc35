import gc

import pytest

# Imports and compiling make millions of objects that live on, and are not worth a search.
gc.set_threshold(50_000)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Compile the model before the workers start, or each would compile it for itself."""
    from crisis_abm.warm_up import warm_up

    warm_up()
