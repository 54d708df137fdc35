"""A compiled policy from an installed package follows the values that it uses."""

import importlib
import sys

import pytest

from crisis_abm import CrisisModel, InputError

FILES = {
    "tariffs.py": """
from numba.extending import register_jitable

RATE = 0.001

def scaling(rate):
    @register_jitable
    def scaled(amount):
        return rate * amount

    return scaled
""",
    "levies.py": """
import tariffs
from crisis_abm import CompiledPolicy

RATE = 0.001

def by_closure(rate):
    class Levy(CompiledPolicy):
        def charge(self, loan):
            return rate * loan.amount

    return Levy

def by_helper(rate):
    scaled = tariffs.scaling(rate)

    class Levy(CompiledPolicy):
        def charge(self, loan):
            return scaled(loan.amount)

    return Levy

def by_constant(rate):
    global RATE
    RATE = rate
    return Constant

def by_other_package(rate):
    tariffs.RATE = rate
    return Imported

class Constant(CompiledPolicy):
    def charge(self, loan):
        return RATE * loan.amount

class Imported(CompiledPolicy):
    def charge(self, loan):
        return tariffs.RATE * loan.amount
""",
}


@pytest.fixture
def levies(tmp_path, monkeypatch):
    (tmp_path / "site-packages").mkdir()
    for name, text in FILES.items():
        (tmp_path / "site-packages" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    yield importlib.import_module("levies")
    del sys.modules["levies"], sys.modules["tariffs"]


@pytest.mark.parametrize("way", ["by_closure", "by_helper", "by_constant", "by_other_package"])
def test_each_rate_is_charged(levies, way):
    for rate in 0.001, 0.05:
        model = CrisisModel(policy=getattr(levies, way)(rate))
        assert model.central_bank.quote(0, 1, 1).tax == rate


@pytest.mark.parametrize("way", ["by_constant", "by_other_package"])
def test_a_change_in_mid_run_is_refused(levies, way):
    model = CrisisModel(policy=getattr(levies, way)(0.001))
    getattr(levies, way)(0.05)
    with pytest.raises(InputError, match="RATE has changed"):
        model.step()
