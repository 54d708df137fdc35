"""Resuming after an edit to a rule."""

import contextlib
import importlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import mesa
import pandas as pd
import pytest

from crisis_abm import InputError, Tax
from crisis_abm.agents import household
from crisis_abm.cli import main
from crisis_abm.experiments import (
    load_results,
    provenance,
    resuming,
    run_experiment,
    running,
    workers,
)

FILES = {
    "my_limits.py": "SHARE = 0.5\n\ndef paid_out(profit):\n    return SHARE * max(0, profit)\n",
    "my_late.py": "RATE = 0.001\n",
    "my_share.txt": "1.0",
    "my_rules.py": """
from pathlib import Path
import my_limits
from crisis_abm import Firm, Tax

class Generous(Firm):
    bonus = 1.0

    def __init__(self, model, index):
        super().__init__(model, index)
        self.share = float(Path(__file__).with_name("my_share.txt").read_text())

    def dividend(self):
        return self.share * self.bonus * my_limits.paid_out(self.profit)

class Flat(Tax):
    def charge(self, loan):
        from my_late import RATE
        return RATE * loan.amount
""",
    "mine.toml": """
runs = 6
[parameters]
n_banks = 5
n_firms = 8
n_workers = 104
max_steps = 20
tax = "my_rules:Flat"
firm_class = "my_rules:Generous"
""",
}


def restart():
    for name in "my_limits", "my_late", "my_library", "my_rules":
        sys.modules.pop(name, None)
    importlib.invalidate_caches()


def edit(file, old, new):
    assert old in Path(file).read_text()
    Path(file).write_text(Path(file).read_text().replace(old, new))
    restart()


def run(runs=8, out="out", **options):
    return run_experiment("mine.toml", out, runs=runs, progress=False, **{"processes": 1} | options)


def contents():
    return {path: path.read_bytes() for path in Path("out").rglob("[!.]*.*")}


@pytest.fixture(autouse=True)
def begun(tmp_path, monkeypatch, capsys):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    assert len(run(6).runs) == 6
    capsys.readouterr()
    yield
    restart()


@pytest.mark.parametrize(
    "change",
    [
        ("my_rules.py", "return self.share *", "return 0.5 * self.share *"),
        ("my_rules.py", "bonus = 1.0", "bonus = 0.5"),
        ("my_limits.py", "SHARE = 0.5", "SHARE = 0.4"),
        ("my_limits.py", "max(0, profit)", "max(0, profit - 1)"),
        ("my_late.py", "0.001", "0.002"),
        ("my_share.txt", "1.0", "0.5"),
    ],
)
def test_an_edit_to_the_users_rules_is_refused(change):
    before = contents()
    edit(*change)
    with pytest.raises(InputError, match=r"other rules \(seed \d of .*--allow-changed-rules"):
        run()
    assert contents() == before


def test_an_edit_that_breaks_the_rule_is_named():
    before = contents()
    edit("my_rules.py", "return self.share *", "return 1 / 0 *")
    with pytest.raises(InputError, match=r"now fails with ZeroDivision.*my_rules.py, line 14"):
        run()
    assert contents() == before


@pytest.mark.parametrize("seed", range(6))
def test_an_edit_that_touches_one_run_only_is_refused(seed, monkeypatch):
    monkeypatch.setattr(resuming, "SAMPLE", 1)
    edit("my_rules.py", "return self", f"return (self.model.run_seed != {seed}) * self")
    with pytest.raises(InputError, match=f"seed {seed} of"):
        run(6)


@pytest.mark.parametrize("release", ["0.1.0", "99.0"])
def test_an_edit_to_our_rules_is_refused(monkeypatch, release):
    def thrifty(ledger):
        ledger.households["budget"] = 0.5 * ledger.households["deposit"]

    monkeypatch.setattr(household, "_all_budgets", thrifty)
    monkeypatch.setattr(provenance, "__version__", release)
    with pytest.raises(InputError, match="other rules"):
        run()


def test_our_constants_count_and_the_process_does_not(monkeypatch):
    program = "from crisis_abm.experiments import provenance as p; print(p.provenance_of(()))"
    fresh = subprocess.check_output(
        [sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": "1"}, text=True
    )
    mesa.Agent(mesa.Model())  # another model in this process
    assert fresh.strip() == str(provenance.provenance_of(()))
    monkeypatch.setattr("crisis_abm.agents.firm.DUST", 1e-3)
    assert fresh.strip() != str(provenance.provenance_of(()))


def test_a_comment_needs_no_check(capsys):
    edit("my_limits.py", "def paid_out", "# A remark.\ndef paid_out")
    assert run().runs["changed_rules"].isna().tolist() == [True] * 8
    assert capsys.readouterr().err == ""


def test_an_edit_that_gives_the_same_runs_is_checked_once(capsys):
    edit("my_limits.py", "SHARE * max(0, profit)", "max(profit, 0) * SHARE")
    pd.testing.assert_frame_equal(run().runs, run(out=None).runs, check_exact=True)
    assert "still gives 6 stored runs" in capsys.readouterr().err
    assert len(run(9).runs) == 9
    assert capsys.readouterr().err == ""


def test_a_new_release_is_checked_on_a_sample(monkeypatch, capsys):
    monkeypatch.setattr(provenance, "__version__", "99.0")
    monkeypatch.setattr(resuming, "SAMPLE", 4)
    assert run().runs["changed_rules"].isna().tolist() == [True] * 8
    assert "still gives 4 stored runs" in capsys.readouterr().err


def as_stored_before_revisions():
    manifest = json.loads(Path("out/experiment.json").read_text())
    [stored] = manifest["rules"].values()
    assert list(stored) == ["release", "model", "own"]  # all that older releases can read
    stored |= {"release": "0.1.0", "model": "6c6351d3f617a035"}
    Path("out/experiment.json").write_text(json.dumps(manifest))


def test_an_upgrade_under_the_same_version_is_checked_once_on_a_sample(monkeypatch, capsys):
    as_stored_before_revisions()
    monkeypatch.setattr(resuming, "SAMPLE", 4)
    assert run().runs["changed_rules"].isna().tolist() == [True] * 8
    assert "still gives 4 stored runs" in capsys.readouterr().err
    assert len(run(9).runs) == 9
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("seed", [0, 3])
def test_an_upgrade_does_not_hide_an_edit_that_touches_one_run(seed, monkeypatch):
    as_stored_before_revisions()
    monkeypatch.setattr(resuming, "SAMPLE", 1)
    edit("my_rules.py", "return self", f"return (self.model.run_seed != {seed}) * self")
    with pytest.raises(InputError, match=f"seed {seed} of"):
        run(6)


def test_an_edit_to_the_model_within_a_release_checks_every_run(monkeypatch, capsys):
    monkeypatch.setattr(resuming, "SAMPLE", 1)
    monkeypatch.setattr("crisis_abm.agents.firm.DUST", 1e-30)
    run()
    assert "still gives 6 stored runs" in capsys.readouterr().err


LIBRARY = """
from crisis_abm import Tax

def share():
    return 0.5

class Base(Tax):
    def charge(self, loan):
        return share() * loan.amount

def levy(rate):
    return lambda self, loan: rate * share() * loan.amount
"""


@pytest.mark.parametrize("is_subclass", [True, False], ids=["base class", "closure"])
def test_code_that_a_class_takes_from_an_installed_package_counts(monkeypatch, is_subclass):
    Path("site-packages").mkdir()
    monkeypatch.syspath_prepend(Path("site-packages").resolve())

    def fingerprint(source):
        Path("site-packages/my_library.py").write_text(source)
        restart()
        library = importlib.import_module("my_library")
        base, methods = (library.Base, {}) if is_subclass else (Tax, {"charge": library.levy(1)})
        return provenance.provenance_of((type("Mine", (base,), methods | {"__module__": "mine"}),))

    assert fingerprint(LIBRARY) == fingerprint(LIBRARY + "# A remark.")
    assert fingerprint(LIBRARY).custom != fingerprint(LIBRARY.replace("0.5", "0.4")).custom


def test_a_mix_that_the_user_insists_on_stays_visible(capsys):
    edit("my_limits.py", "SHARE = 0.5", "SHARE = 0.4")
    command = ["batch", "mine.toml", "--out", "out", "--runs", "8", "--processes", "1"]
    assert main(command) == 2
    assert main([*command, "--allow-changed-rules", "--format", "json"]) == 0
    assert "2 of 8 runs" in json.loads(capsys.readouterr().out)["warning"]
    assert load_results("out").runs["changed_rules"].notna().tolist() == [False] * 6 + [True] * 2
    assert "mix models: 2 of 8 runs" in capsys.readouterr().err

    edit("my_limits.py", "SHARE = 0.4", "SHARE = 0.5")
    assert run(9).runs.dropna(subset="changed_rules")["seed"].tolist() == [6, 7]
    assert "mix models: 2 of 9 runs" in capsys.readouterr().err


@pytest.mark.parametrize(("share", "marked"), [("0.5", 0), ("0.4", 2)])
def test_results_without_a_fingerprint_resume(capsys, share, marked):
    manifest = json.loads(Path("out/experiment.json").read_text())
    del manifest["rules"]
    Path("out/experiment.json").write_text(json.dumps(manifest))
    edit("my_limits.py", "0.5", share)
    runs = run().runs
    assert (len(runs), runs["changed_rules"].count()) == (8, marked)
    assert ("seem to differ" in capsys.readouterr().err) == bool(marked)


def test_rules_that_never_repeat_a_run_resume_unchanged(capsys):
    shutil.rmtree("out")
    edit("my_limits.py", "SHARE = 0.5", "import numpy as np\nDRAWS = np.random.default_rng()")
    edit("my_limits.py", "SHARE", "DRAWS.random()")
    run(6)
    restart()
    assert run().runs["changed_rules"].isna().tolist() == [True] * 8
    assert "do not repeat a run" in capsys.readouterr().err


@pytest.mark.parametrize(("new", "is_refused"), [("0.25", True), ("0.5; UNUSED = 1", False)])
def test_a_worker_with_other_code_must_give_the_same_runs(monkeypatch, new, is_refused):
    """As when a notebook holds the old class, and its workers import the edited file."""

    def in_workers(chunks, processes):
        ours = {name: sys.modules[name] for name in ("my_limits", "my_rules")}
        edit("my_limits.py", "0.5", new)
        finished = [workers.run_in_worker(chunk) for chunk in chunks]
        sys.modules.update(ours)
        yield from finished

    monkeypatch.setattr(running, "run_locally", in_workers)
    refusal = pytest.raises(InputError, match="a worker has other rules than this process")
    with refusal if is_refused else contextlib.nullcontext():
        run()
    assert len(load_results("out").runs) == (6 if is_refused else 8)
