"""Reading and checking experiment files."""

from pathlib import Path

import pytest

from crisis_abm import InputError
from crisis_abm.experiments.plan import read_experiment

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
        ("", "say how many seeds"),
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
        (f"runs = 1\n[parameters]\nzeta = {[1] * 200}\nwage = {[1] * 200}", "more than 10,000"),
    ],
    ids=lambda value: value[:40],
)
def test_mistakes_are_named(tmp_path, text, message):
    path = tmp_path / "mine.toml"
    path.write_text(text, encoding="latin-1")
    with pytest.raises(InputError, match=rf"mine\.toml.*{message}"):
        read_experiment(path)


def test_the_shipped_experiments_are_valid():
    files = (Path(__file__).parents[2] / "batch").glob("*.toml")
    sizes = {path.stem: len(read_experiment(path).scenarios) for path in files}
    assert sizes == {"small": 4, "trade_off": 12, "open_choices": 21}
