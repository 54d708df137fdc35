"""`crisis-abm stress`, the dashboard's stress test, and the examples in their manual."""

import json
import re
import shlex
from pathlib import Path

import pytest

from crisis_abm.analysis import Upload
from crisis_abm.cli import main
from crisis_abm.dashboard.session import upload_jobs

ROOT = Path(__file__).parents[2]
# Values from the R packages NetworkRiskMeasures 0.1.4 and systemicrisk 0.4.3, and from neva 0.3.
SIX = "A,B,13 A,C,5 B,A,2 B,C,6 B,D,3 C,D,7 C,E,2 D,A,4 D,E,3 E,B,1 E,F,4"
SHEETS = "A,11,40,17 B,7,25,21 C,9,30,23 D,8,22,17 E,6,15,9 F,10,20,14"


@pytest.fixture
def stress(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, header, rows in [
        ("l", "borrower,lender,amount", SIX),
        ("b", "bank,capital,external_assets,external_liabilities", SHEETS),
        ("capital", "bank,capital,x,y", SHEETS),
    ]:
        Path(f"{name}.csv").write_text("\n".join([header, *rows.split()]))

    def run(options, banks="b.csv", status=0):
        assert main(["stress", "l.csv", banks, "--gross", *shlex.split(options)]) == status
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out) if "json" in options else printed

    return run


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--model debtrank", {"debtrank": 0.739722222222}),
        ("--model linear-debtrank", {"debtrank": 0.81}),
        ("--model cascade --recovery 0.2", {"defaults": 2, "shortfall": 23.2}),
        ("--model clearing", {"defaults": 2, "shortfall": 16.365630713 + 16.736745887}),
        ("--model clearing --recovery 0.9", {"interbank_shortfall": 17.80368355}),
        ("--model clearing --seniority external-first", {"external_shortfall": 12.090909091}),
    ],
)
def test_the_failure_of_the_first_bank_agrees_with_the_peers(stress, options, expected):
    result = stress(f"{options} --format json")
    first = result["banks"][0]
    assert {key: first[key] for key in expected} == pytest.approx(expected, abs=1e-8)
    assert (first["bank"], len(result["banks"])) == ("A", 6)
    assert {"netting", "seniority", "recovery"} <= result["conventions"][first["model"]].keys()


def test_all_that_the_data_allows_runs_side_by_side(stress):
    text = " ".join(stress("", "capital.csv").out.split())
    assert "disagree most on B: rank 2 under DebtRank, but 5 under Linear DebtRank" in text
    assert "spectral radius of exposures over capital is 1.0828" in text
    assert "Clearing was not run: capital.csv has no column external_assets" in text
    assert "--external-assets-column" in stress("--model clearing", "capital.csv", 2)
    named = stress("--model clearing --external-assets-column x --format json", "capital.csv")
    assert named["banks"][0]["external_shortfall"] == pytest.approx(16.736745887)


def test_capital_is_enough_for_clearing_of_an_amount_if_external_debts_come_first(stress):
    Path("s.csv").write_text("Scenario;Bank;Loss\n=all;A;40,0\nhalf;A;20")
    result = stress("--model clearing --scenarios s.csv --format json", "capital.csv")
    assert [row["shortfall"] for row in result["scenarios"]] == pytest.approx([24, 9])
    assert "external debts come first" in result["conventions"]["clearing"]["seniority"]
    assert ",'=all," in stress("--scenarios s.csv --table scenarios").out


def test_a_scenario_file_gives_what_the_options_give(stress):
    Path("s.csv").write_text("bank,asset_shock,distress\n*,10%,\nA,,0.5\n")
    from_file = stress("--scenarios s.csv --format json")["banks"]
    from_options = stress("--asset-shock 0.1 --shock A=0.5 --format json")["banks"]
    assert [row | {"scenario": "shock"} for row in from_file] == from_options


def test_the_answer_names_the_scenario_that_fells_most(stress):
    Path("s.csv").write_text("scenario,bank,loss\nmild,E,7\nSevere,F,99\nsevere,D,99\nsevere,C,99")
    text = stress("--model cascade --scenarios s.csv").out
    assert 'In "Severe", which of 2 scenarios fells most banks on average, 3 of 6' in text


def test_further_amounts_in_another_unit_are_named(stress):
    sheets = (
        Path("b.csv").read_text().replace("capital,external_assets", "capital_m,external_assets_bn")
    )
    Path("b.csv").write_text(sheets)
    Path("s.csv").write_text("bank,loss (bn)\nA,1")
    warned = stress("--scenarios s.csv").err
    for what in "the external assets", "the losses in s.csv":
        assert f"{what} are in billions but the capital is in millions" in warned


def test_a_sweep_finds_where_the_cascade_tips(stress):
    # B has a capital of 7 and is owed 13 by A, so it falls once recovery is below 6/13.
    text = " ".join(stress("--model cascade --shock A --sweep recovery").out.split())
    assert "contagion first fells a bank at 45.0% under Cascade" in text


def test_the_report_has_the_answer_first_and_keeps_names_as_text(stress):
    for name in "l.csv", "b.csv":
        Path(name).write_text(Path(name).read_text().replace("A,", "<i>$A$,"))
    stress("--output r.html")
    page = Path("r.html").read_text("utf-8")
    order = ["The failure of &lt;i&gt;$A$ would do most harm", "<img", "<h2>What was read and"]
    assert [page.index(part) for part in order] == sorted(page.index(part) for part in order)
    assert "<i>$" not in page
    assert not re.search(r'(src|href)="(?!data:)', page)


@pytest.mark.parametrize(
    ("options", "scenarios", "message"),
    [
        ("--recovery 1.5", "", "recovery must be from 0 to 1"),
        ("--shock Z", "", 'has no bank "Z"'),
        ("--distress 0.5", "", "name the banks to shock"),
        ("--model debtrank --sweep recovery", "", "DebtRank has no recovery"),
        ("--draws 5", "", "--draws applies only with --method"),
        ("--known l.csv", "", "--known applies only with --reconstruct"),
        ("--table sweep", "", "needs --sweep"),
        ("--scenarios s.csv --shock A", "bank\nA", "leave out --shock"),
        ("--scenarios s.csv", "bank,size\nA,3", "one of distress, asset_shock, loss"),
        ("--scenarios s.csv", "bank,loss\nZ,3\nA,-1\nB,", "found 3 invalid entries"),
        ("--scenarios s.csv", "bank,loss (%)\nA,30", "a loss is money"),
        ("--scenarios s.csv", "bank,asset_shock\nA,30", "a share from 0 to 1"),
        ("--scenarios s.csv --output s.csv", "bank\nA", "would overwrite"),
    ],
)
def test_bad_input(stress, options, scenarios, message):
    Path("s.csv").write_text(scenarios)
    assert message in stress(options, status=2)


def test_an_option_without_effect_is_warned_of(stress):
    warned = stress("--model debtrank --recovery 0.5 --seniority equal").err
    assert "--recovery had no effect" in warned
    assert "--seniority had no effect" in warned


def test_the_dashboard_stresses_many_networks_with_a_file_of_scenarios():
    uploads = {
        "exposures": Upload("t.csv", b"bank,capital,lending,debts\nA,1,4,6\nB,9,6,4\nC,9,5,5"),
        "scenarios": Upload("s.csv", b"scenario,bank,loss\nfraud,A,2"),
    }
    options = {"reconstruct": True, "method": "fitness", "draws": "5"}
    assert "in nine of ten networks" in upload_jobs.report(uploads, options)["page"]
    texts = {"model": "cascade", "shock": "scenarios", "recovery": "0.5"}
    result = upload_jobs.stress(uploads, options, texts, [])
    assert "medians over 5 possible networks" in result["page"]
    assert "a recovery of 0.5" in result["page"]
    assert result["files"]["stress.csv"].content.startswith(b"model,scenario,bank,")
