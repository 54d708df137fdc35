"""Reading and checking experiment files."""

from pathlib import Path

import mesa
import pytest

from crisis_abm import CrisisModel, InputError
from crisis_abm.cli import main
from crisis_abm.cli.policy_option import experiment_for
from crisis_abm.experiments import load_results, run_experiment
from crisis_abm.experiments.plan import plan_experiment, read_experiment

RANGES = "runs = 1\neconomies = 2\n[ranges]\n"
FILE = """# Größe
runs = 4
[parameters]
initial_equity = [10, 20.5]
[[scenario]]
name = "SRT ζ"
tax = "srt"
runs = 9
[[scenario]]
tax = "ftt"
initial_equity = 12
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_sweeps_expand_and_scenarios_override(tmp_path, encoding, newline):
    path = tmp_path / "mine.toml"
    path.write_text(FILE, encoding=encoding, newline=newline)
    plan = read_experiment(path)
    assert plan.title == "mine"
    assert [(s.name, s.runs, s.settings["initial_equity"]) for s in plan.scenarios] == [
        ("SRT ζ, initial_equity=10", 9, 10),
        ("SRT ζ, initial_equity=20.5", 9, 20.5),
        ("tax=ftt, initial_equity=12", 4, 12),
    ]
    assert {s.runs for s in read_experiment(path, runs=2).scenarios} == {2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("title = 'Mine'", "say how many seeds"),
        ("runs = 0", "runs must be a whole number"),
        ("runs = 1\nzeta = 1", r"zeta belongs under \[parameters\]"),
        ("runs = 1\n[[scenarios]]", "did you mean 'scenario'"),
        ("runs = 1\n[scenario]", r"written \[\[scenario\]\]"),
        ("runs = 1\n[[scenario]]\n[[scenario]]\nzeat = 1", "scenario 2: unknown parameter 'zeat'"),
        ("runs = 1\n[parameters]\nzeta = [1, -1]", "zeta must be"),
        ("runs = 1\n[parameters]\nzeta = []", "values for zeta is empty"),
        ("runs = 1\n[parameters]\nzeta = [1, 1.0]", "two scenarios are called 'zeta=1'"),
        ("runs = 1\n[parameters]\nn_banks = [20, 3]", "cannot exceed n_banks"),
        ("runs = 1\n[parameters]\nzeta = 0,02", "not valid TOML.*line 3"),
        ("runs = 1\n[parameters]\ntax = 'nowhere:Tax'", "cannot import 'nowhere:Tax'"),
        ("runs = 1\n[parameters]\nbank_class = 'crisis_abm:Firm'", "not a subclass of Bank"),
        ("runs = 1\n# Größe", "line 2: not UTF-8"),
        ("runs = 1\n[parameters]\npolicy = 'srt'", 'must be written "module:Class"'),
        ("runs = 1\n[parameters]\npolicy = { share = 1 }", "needs its class"),
        ("runs = 1\n[parameters]\npolicy = 'crisis_abm:Policy(share=1)'", "cannot make"),
        ("runs = 1\n[parameters]\npolicy = 'crisis_abm:Policy(a=print(1))'", "cannot read"),
        ("runs = 1\neconomies = 2", r"written \[ranges\]"),
        ("runs = 1\n[ranges]\nzeta = [1, 2]", "say how many economies"),
        (f"{RANGES}zeta = 1", "write the range of zeta as"),
        (f"{RANGES}zeta = {{ low = 2, high = 1 }}", "low must be below high"),
        (f"{RANGES}zeta = {{ low = -1, high = 1 }}", "zeta must be"),
        (f"{RANGES}net_quotes = {{ low = 0, high = 1 }}", "a list of its values"),
        (f"{RANGES}n_banks = [20, 3]", "economy 1: credit_applications"),
        (f"{RANGES}zeta = [1]\n[[scenario]]\nzeta = 2", "cannot also be given a value"),
        (f"runs = 1\n[parameters]\nzeta = {[1] * 200}\nwage = {[1] * 200}", "more than 10,000"),
    ],
    ids=lambda value: value[:40],
)
def test_mistakes_are_named(tmp_path, text, message):
    path = tmp_path / "mine.toml"
    path.write_text(text, encoding="latin-1")
    with pytest.raises(InputError, match=rf"mine\.toml.*{message}"):
        read_experiment(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", ["", " \n\t\r\n", "# runs = 10\n"])
@pytest.mark.parametrize("options", [[], ["--runs", "2"]])
def test_an_empty_file_is_refused(tmp_path, capsys, text, encoding, options):
    path = tmp_path / "mine.toml"
    path.write_text(text, encoding=encoding)
    assert main(["batch", str(path), "--out", str(tmp_path / "out"), *options]) == 2
    [message] = capsys.readouterr().err.splitlines()
    assert "mine.toml: the experiment is empty" in message
    assert not (tmp_path / "out").exists()


def test_a_file_with_only_a_number_of_runs_is_the_default_economy(tmp_path):
    (tmp_path / "mine.toml").write_text("runs = 10")
    [scenario] = read_experiment(tmp_path / "mine.toml").scenarios
    assert (scenario.name, scenario.runs) == ("default", 10)


WRONG_KINDS = [(CrisisModel, "the class CrisisModel"), ([{"runs": 1}], "list"), (3, "int")]
if hasattr(mesa.Model, "scenario"):
    from mesa.experimental.scenarios import Scenario

    WRONG_KINDS += [(Scenario, "the class Scenario"), (Scenario(), "Scenario")]


@pytest.mark.parametrize(("wrong", "kind"), WRONG_KINDS)
def test_a_thing_of_the_wrong_kind_is_named(wrong, kind):
    with pytest.raises(InputError, match=f"^experiment must be .* dictionary .*, not {kind}$"):
        run_experiment(wrong, runs=1)
    with pytest.raises(InputError, match=f"^out must be the path of a folder, not {kind}$"):
        run_experiment({"runs": 1}, wrong)
    with pytest.raises(InputError, match=f"^folder must be the path .*, not {kind}$"):
        load_results(wrong)
    with pytest.raises(InputError, match=r"each scenario must be a table.*list of dicts"):
        run_experiment({"runs": 1, "scenario": [wrong]})


@pytest.mark.parametrize(
    ("experiment", "message"),
    [
        ({}, "the experiment is empty"),
        (None, "experiment must be .*, not None$"),
        ({"scenario": CrisisModel}, "each scenario must be a table"),
        ({"parameters": CrisisModel}, "parameters must be a table"),
        ({1: 2}, "unknown key '1'"),
        ({"parameters": {CrisisModel: 2}}, "unknown parameter"),
        ({"scenario": [{None: 2}]}, "unknown parameter 'None'"),
        ({"economies": 2, "ranges": {1: [2]}}, "unknown parameter '1'"),
    ],
)
def test_mistakes_in_python_are_named(experiment, message):
    with pytest.raises(InputError, match=message):
        run_experiment(experiment, runs=1)


@pytest.mark.filterwarnings("ignore:With economies = 4")
def test_ranges_follow_sobols_sequence_and_policies_share_each_economys_seeds():
    ranges = {
        "initial_equity": {"low": 10, "high": 18},
        "n_banks": {"low": 5, "high": 8},
        "net_quotes": [True, False],
    }
    table = {"runs": 3, "economies": 4, "ranges": ranges, "parameters": {"tax": ["none", "srt"]}}
    plan = plan_experiment(table)
    # The sequence starts 0, ½, ¾, ¼ in its first dimension, and 0, ½, ¼, ¾ in the next two.
    expected = [[10, 5, True], [14, 7, False], [16, 6, True], [12, 8, False]]
    assert [[s.settings[name] for name in ranges] for s in plan.scenarios] == 2 * expected
    assert [plan.seeds(s)[0] for s in plan.scenarios] == 2 * [0, 1000, 2000, 3000]
    assert plan.scenarios[-1].name == "tax=srt, economy 3"


def test_a_rate_that_no_scenario_can_use_is_warned_of(recwarn):
    plan_experiment({"runs": 1, "parameters": {"kappa": 0.1, "tax": ["none", "srt+concentration"]}})
    assert not recwarn
    with pytest.warns(UserWarning, match='kappa has no effect.*tax = "concentration"'):
        plan_experiment({"runs": 1, "parameters": {"kappa": [0.01, 0.1], "tax": "srt"}})


def test_a_range_for_a_policys_own_number_is_refused():
    policy = {"class": "mine:Cap", "share": {"low": 0, "high": 1}}
    with pytest.raises(InputError, match="share cannot have a range; list its values"):
        plan_experiment({"runs": 1, "parameters": {"policy": policy}})


def test_entrants_are_named_for_the_numbers_that_they_run_with():
    _, srt, gross = experiment_for(["srt", "srt-gross"], {"zeta": 1, "net_risk": True})["scenario"]
    assert (srt["name"], srt["net_risk"]) == ("SRT(zeta=1, net_risk=True)", True)
    assert (gross["name"], gross["net_risk"]) == ("SRT on gross(zeta=1)", False)


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_shipped_experiments_are_valid():
    files = (Path(__file__).parents[2] / "batch").rglob("*.toml")
    sizes = {path.stem: len(read_experiment(path).scenarios) for path in files}
    assert (
        sizes.items()
        >= {"small": 4, "trade_off": 12, "open_choices": 21, "economies": 1600}.items()
    )
