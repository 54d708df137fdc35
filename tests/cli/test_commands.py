"""`crisis-abm run` and `compare`, and what all commands share."""

import json
import os
import subprocess
import sys

import networkx as nx
import pandas as pd
import pytest

from crisis_abm import CrisisModel
from crisis_abm.cli import COMMANDS, main
from crisis_abm.parameters import PARAMETERS


def status_of(*arguments):
    try:
        return main(arguments)
    except SystemExit as stop:
        return stop.code


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_imports_nothing_slow(command):
    arguments = [sys.executable, "-X", "importtime", "-m", "crisis_abm", *command.split(), "--help"]
    done = subprocess.run(arguments, capture_output=True, text=True, errors="replace", check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"mesa", "numba", "pandas", "matplotlib", "solara", "rich"}


def test_a_command_that_compiles_says_so(tmp_path):
    (tmp_path / "loans.csv").write_text("borrower,lender,amount\nA,B,1\nB,C,2\n")
    (tmp_path / "banks.csv").write_text("bank,capital\nA,4\nB,4\nC,4\n")
    with subprocess.Popen(
        [sys.executable, "-m", "crisis_abm", "risk", "loans.csv", "banks.csv"],
        cwd=tmp_path,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "empty")},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as command:
        said_so = any("Compiling, once only" in line for line in command.stderr)
        command.kill()  # the compiling itself is slow, and tested on a tiny package
    assert said_so


def test_help_lists_every_parameter(capsys):
    assert status_of("run", "--help") == 0
    text = capsys.readouterr().out
    assert all(f"--{name.replace('_', '-')}" in text for name in PARAMETERS)


@pytest.mark.parametrize(("series", "network"), [("s.csv", "n.csv"), ("s.parquet", "n.graphml")])
def test_run_saves_what_the_model_gives(tmp_path, monkeypatch, capsys, series, network):
    monkeypatch.chdir(tmp_path)
    options = f"--tax srt --seed 2 --max-steps 20 --no-net-quotes --format json --series {series}"
    assert main(["run", *options.split(), "--network", network]) == 0
    model = CrisisModel("srt", run_seed=2, max_steps=20, net_quotes=False, collect_risk=True)
    model.run_model()

    assert json.loads(capsys.readouterr().out)["tax_paid"] == model.central_bank.fund
    saved = pd.read_csv(series) if series == "s.csv" else pd.read_parquet(series)
    pd.testing.assert_frame_equal(saved, model.datacollector.get_model_vars_dataframe())
    if network == "n.csv":
        edges = pd.read_csv(network, converters={"amount": float}).itertuples(
            index=False, name=None
        )
    else:
        edges = nx.read_graphml(network, node_type=int).edges(data="weight")
    assert list(edges) == list(model.interbank.edges(data="weight"))


def test_run_tells_the_story_of_a_crisis(capsys):
    assert main(["run", "--initial-equity", "8"]) == 0
    model = CrisisModel(run_seed=0, initial_equity=8)
    model.run_model()
    text = capsys.readouterr().out
    assert f"crisis in step {model.steps}" in text
    assert f"Firm {model.crisis.triggers[0].firm} failed" in text


def test_compare_prints_a_table_and_saves_a_figure(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["compare", "--runs", "3", "--processes", "1"]) == 0
    heading, runs, *rest = capsys.readouterr().out.splitlines()
    assert heading.split() == ["No", "tax", "Tobin", "tax", "Systemic", "risk", "tax"]
    assert runs.split() == ["Runs", "3", "3", "3"]
    assert " to " in next(line for line in rest if line.startswith("Losses"))
    assert (tmp_path / "comparison.png").read_bytes().startswith(b"\x89PNG")


SMALL = "--runs 4 --processes 1 --n-banks 6 --n-firms 12 --n-workers 156 --initial-equity 3"


def test_compare_ranks_all_policies_and_saves_a_figure(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["compare", "--policy", "all", *SMALL.split()]) == 0
    tables = {part.split("\n")[0]: part for part in capsys.readouterr().out.split("\n\n")}
    rows = tables["Risk"].splitlines()[3:]
    assert len(rows) == 9  # with no policy, and the control
    assert "Tobin tax" in tables["Effect left when the tax rations no credit"]
    gross_losses_per_step = [float(row.split()[-3]) for row in rows]
    assert gross_losses_per_step == sorted(gross_losses_per_step)
    assert (tmp_path / "comparison.png").read_bytes().startswith(b"\x89PNG")


def test_compare_enters_your_own_policy_with_its_numbers(tmp_path, monkeypatch, capsys):
    (tmp_path / "flat_rules.py").write_text(
        "from crisis_abm import Policy\n"
        "class Flat(Policy):\n"
        "    def __init__(self, rate=0.0):\n"
        "        self.rate = rate\n"
        "    def charge(self, loan):\n"
        "        return self.rate * loan.amount\n"
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    policies = "--policy ftt+limit --policy flat_rules:Flat(rate=0.004)+limit --ftt-rate 0.004"
    assert main(["compare", *policies.split(), *SMALL.split(), "--format", "json"]) == 0
    league = pd.DataFrame(json.loads(capsys.readouterr().out)["league"])
    untaxed, built_in, own = league.query("measure == 'tax'")["estimate"]
    assert untaxed == 0 < own == pytest.approx(built_in)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run --zeta -1", "zeta must be a number from 0 to 100"),
        ("run --n-banks many", "n_banks must be a whole number"),
        ("run --n-banks 3", "--credit-applications"),
        ("run --bogus 1", "--bogus"),
        ("run --series s.txt", "must end in .csv or .parquet"),
        ("run --network nowhere/n.csv", "does not exist"),
        ("run --series n.csv --network n.csv", "both write"),
        ("compare --runs 0", "runs must be"),
        ("compare --kappa 1", "no effect without --policy"),
        ("compare --policy limt", "did you mean 'limit'"),
        ("compare --policy none", "always run"),
        ("compare --policy srt+", "cannot read"),
        ("compare --policy srt+srt", "twice"),
        ("compare --policy srt(kappa=1)", "unknown number 'kappa'"),
        ("compare --policy srt(zeta=-1)", "zeta must be"),
        ("compare --policy ftt --zeta 1", "--zeta has no effect"),
        ("compare --policy ftt --no-net-cascades", "both laws"),
        ("compare --policy nowhere:Mine", "cannot import"),
        ("compare --policy srt+control", "part of a mix"),
        ("compare --policy control(zeta=1)", "unknown number 'zeta'"),
        ("compare --policy limit --no-threshold-includes-tax", "has no effect"),
        ("compare --resolution bailout --closure-steps 2", "no effect with --resolution bailout"),
        ("compare --resolution nowhere:Mine", "cannot import"),
        ("run --resolution close", "closure"),
        ("batch missing.toml --out out", "missing.toml: No such file"),
        ("report missing", "missing is not a folder"),
    ],
)
def test_bad_input_gets_one_line(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    assert status_of(*arguments.split()) == 2
    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 1)
    assert cause in err
    assert not list(tmp_path.iterdir())
