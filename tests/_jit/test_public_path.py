"""On a Numba that is newer than we have tested, its internals are left alone."""

import json
import os
import subprocess
import sys

import pytest

NEWER = """
import sys, numba
numba.__version__ = "9.1.0"
"""
RUNS = """
import numpy as np
from crisis_abm import CompiledPolicy, CrisisModel

class Levy(CompiledPolicy):
    def charge(self, loan):
        return 0.001 * loan.amount

numbers = []
everything = {"tax": "ftt+srt+concentration", "exposure_limit": 1, "surcharge_scale": 5}
for policies in {}, everything, {"policy": Levy}:
    model = CrisisModel(seed=1, max_steps=30, collect_risk=True, **policies)
    model.run_model()
    numbers += np.ravel(list(model.datacollector.model_vars.values())).tolist()
"""


def run(program, **options):
    command = [sys.executable, "-B", "-c", NEWER + program]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def test_runs_are_the_same_without_the_internals():
    here = {}
    exec(RUNS, here)
    report = "import json; print(json.dumps([numbers, list(sys.modules)]))"
    (numbers, modules), said = run(RUNS + report)
    assert numbers == pytest.approx(here["numbers"], rel=1e-10, abs=1e-12)
    ours = {name.rpartition(".")[2] for name in modules if name.startswith("crisis_abm._jit.")}
    assert "public_path" in ours
    assert not ours & {"addresses", "cache_files", "callbacks", "deferred_codegen"}
    assert "Levy runs in Python. Numba 9.1.0 is newer" in said


def test_code_is_kept_until_a_rule_in_another_file_changes(tmp_path):
    header = "from crisis_abm._jit import kernel\n"
    (tmp_path / "market.py").write_text(
        f"{header}from rule import rate\n@kernel\ndef offer(): return rate()\n"
    )
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for rate, compiles in (1, True), (1, False), (22, True):
        (tmp_path / "rule.py").write_text(f"{header}@kernel\ndef rate(): return {rate}\n")
        offer, said = run("import market; print(market.offer())", cwd=tmp_path, env=variables)
        assert (offer, "Compiling" in said, "is newer" in said) == (rate, compiles, compiles)
