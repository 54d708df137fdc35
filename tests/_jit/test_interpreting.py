"""NUMBA_DISABLE_JIT=1 gives the same results as compiled code.

They agree to the bit, but for the SRT: compiled code adds up its quotes as vectors.
"""

import os
import re
import subprocess
import sys

import numpy as np
import pytest

from crisis_abm._jit.interpreting import interpreted

PROGRAM = """
import numpy as np
from crisis_abm import CompiledPolicy, CrisisModel, Firm, Tax
from crisis_abm.risk import ExposureNetwork

class Flat(Tax):
    def charge(self, loan):
        return 0.001 * loan.amount + 0.02 * loan.added_risk

class Capped(CompiledPolicy):
    def max_interbank_loan(self, loan):
        return 1.5 * loan.capital[loan.lender] - loan.exposure

rivals = {"policy": Capped, "bank_size_skew": 0.5, "capital_ratio": 0.02, "surcharge_scale": 1}

class Same(Firm):
    def plan(self):
        return super().plan()

seen, under_srt = [], []
small = {"n_banks": 5, "n_firms": 8, "n_workers": 40, "initial_workforce": 5, "max_steps": 40}
for tax, own in ("none", {}), ("srt", {}), (Flat, {"firm_class": Same}), ("concentration", rivals):
    model = CrisisModel(tax, run_seed=1, initial_equity=3, collect_risk=True, **small, **own)
    model.run_model()
    found = under_srt if tax in ("srt", Flat) else seen
    found += [model.datacollector.model_vars, model.crisis, model.central_bank.quote(0, 1, 2.0)]
    found += [model.ledger.banks.tolist(), model.ledger.households.tolist()]

draws = np.random.default_rng(0)
exposures = draws.random((6, 6)) * (draws.random((6, 6)) < 0.6) * (1 - np.eye(6))
network = ExposureNetwork(exposures, np.array([0, 0.3, 0.5, 1, 1, 2]), np.full(6, 0.01))
seen += [network.debtranks().tolist(), network.debtrank([0, 1], 0.5)]
seen += [network.exact_expected_loss(), [part.tolist() for part in network.cascades()]]
seen += [[network.marginal_effect(i, j, 0.7) for i in range(6) for j in range(6) if i != j]]
"""
DECIMAL = re.compile(r"(-?\d+\.\d+(?:e-?\d+)?)")


def test_runs_and_risk_measures_are_the_same():
    compiled = {}
    exec(PROGRAM, compiled)
    series, crisis = compiled["under_srt"][:2]
    assert min(sum(series[name]) for name in ("volume", "tax_paid", "firm_defaults")) > 0
    assert crisis.cascade_size > 0

    check = "import numba; assert numba.config.DISABLE_JIT; print(seen); print(under_srt)"
    done = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", PROGRAM + check],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    seen, under_srt = done.stdout.splitlines()
    assert seen == repr(compiled["seen"])
    ours, theirs = (DECIMAL.split(text) for text in (under_srt, repr(compiled["under_srt"])))
    assert ours[::2] == theirs[::2]
    numbers = pytest.approx(list(map(float, theirs[1::2])), rel=1e-13, abs=1e-13)
    assert list(map(float, ours[1::2])) == numbers


ROW = np.dtype([("amount", float)])


def test_division_by_zero_and_new_tables_work_as_in_compiled_code():
    @interpreted
    def share(part, whole):
        rows = np.zeros(1, ROW)
        rows[0].amount = part / whole
        return rows[0].amount

    assert share(1.0, 0.0) == share(1, whole=0) == np.inf
    assert type(share(1.0, 2.0)) is float
