"""Warnings of a sample of economies that would mislead, and their remedies."""

import re
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pytest

from crisis_abm.cli import main
from crisis_abm.experiments import load_results
from crisis_abm.experiments.plan import plan_experiment
from crisis_abm.experiments.ranges import confounding

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SHIPPED = tomllib.loads((Path(__file__).parents[2] / "batch" / "economies.toml").read_text())
EIGHT, SPAN = SHIPPED["ranges"], {"low": 1, "high": 2}
SWITCHES = {name: [True, False] for name in ("net_quotes", "net_cascades", "net_risk")}


def warning_for(table, runs=None):
    with pytest.warns(UserWarning) as caught:
        plan_experiment({"runs": 1} | table, runs)
    [warning] = caught
    return str(warning.message)


@pytest.mark.parametrize(
    ("ranges", "economies", "fault", "enough"),
    [
        (EIGHT, 16, "max_firm_rate with n_banks, initial_equity with bank_size_skew", 32),
        (SWITCHES, 4, "confounds net_cascades with net_risk", 8),
        ({"wage": SPAN, "initial_equity": SPAN}, 2, "confounds wage with initial_equity", 4),
        ({"wage": SPAN}, 1, "wage never varies", 2),
        ({"wage": [1, 1, 1, 2]}, 2, "wage never varies", 4),
    ],
)
def test_confounding_is_named_and_its_remedy_works(ranges, economies, fault, enough):
    message = warning_for({"ranges": ranges, "economies": economies})
    assert re.search(fault, message)
    assert f"Use economies = {enough}." in message
    plan = plan_experiment({"runs": 1, "ranges": ranges, "economies": enough})
    values = np.array([[s.settings[name] for name in ranges] for s in plan.scenarios], float)
    assert np.abs(np.corrcoef(values.T) - np.eye(len(ranges))).max() < 0.3


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([1, 2, 3, 4], [8, 7, 6, 5]),
        ([True, False, True, False], [False, True, False, True]),
        ([1, 2, 3, 1, 2, 3], [5, 9, 4, 5, 9, 4]),
        ([1, 2, 3, 4, 5, 6], [3, 2, 1, 6, 5, 4]),
    ],
    ids=["mirrored", "mirrored switches", "listed out of order", "same halves"],
)
def test_parameters_that_move_together_in_any_way_are_confounded(first, second):
    economies = [{"a": a, "b": b} for a, b in zip(first, second, strict=True)]
    assert "confounds a with b." in confounding(economies)
    assert confounding([{"a": a, "b": b} for a in first for b in second]) is None


def test_a_range_of_one_value_belongs_with_the_parameters():
    table = {"runs": 1, "economies": 8, "ranges": {"wage": [2], "initial_equity": SPAN}}
    assert re.search(r"wage never varies.*move it to \[parameters\]", warning_for(table))
    plan_experiment(table | {"ranges": {"initial_equity": SPAN}, "parameters": {"wage": 2}})


def test_the_remedy_is_never_more_scenarios_than_are_allowed():
    sweep = {"wage": list(range(1, 401))}
    message = warning_for({"economies": 16, "ranges": EIGHT, "parameters": sweep})
    assert "Sample fewer ranges." in message


@pytest.mark.parametrize(
    ("given", "runs"), [({"runs": 1001}, None), ({"scenario": [{"runs": 1001}]}, None), ({}, 1001)]
)
def test_economies_that_share_seeds_are_warned_of(given, runs):
    table = {"economies": 2, "ranges": {"wage": SPAN}} | given
    assert re.search("1,001 runs each.* share seeds.* at most 1,000", warning_for(table, runs))
    plan = plan_experiment(table, 1000)
    assert len({seed for s in plan.scenarios for seed in plan.seeds(s)}) == 2000


def test_many_runs_of_one_economy_need_no_warning():
    assert plan_experiment({"runs": 5000}).sampling_faults() == ""


def test_the_command_warns_once_and_stored_results_keep_the_notice(tmp_path, capsys):
    path, out = tmp_path / "mine.toml", tmp_path / "out"
    path.write_text(
        "runs = 1\neconomies = 2\n[parameters]\nmax_steps = 2\ntax = ['none', 'ftt']\n"
        "[ranges]\nwage = [1, 2]\nnet_quotes = [true, false]"
    )
    warnings.simplefilter("always", UserWarning)
    notice = "confounds wage with net_quotes"
    assert main(["batch", str(path), "--out", str(out), "--processes", "1"]) == 0
    assert capsys.readouterr().err.count(notice) == 1
    assert list(load_results(out).runs["seed"]) == [0, 1000] * 2
    assert capsys.readouterr().err.count(notice) == 1
    assert main(["report", str(out)]) == 0
    assert notice in (out / "report" / "index.html").read_text(encoding="utf-8")
