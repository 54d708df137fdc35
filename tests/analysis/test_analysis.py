"""The labelled API and the `risk` and `quote` commands."""

import base64
import csv
import io
import json
import math
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import oracle
import pandas as pd
import pytest
from scipy.integrate import quad

from crisis_abm.analysis import load
from crisis_abm.analysis import system as system_module
from crisis_abm.cli import main
from crisis_abm.reporting.analysis import risk_figures
from crisis_abm.reporting.plotting import DEBTRANK_COLOURMAP

EXAMPLE = [Path(__file__).parents[2] / f"examples/data/network{end}.csv" for end in ("", ".banks")]
OWED = [[0, 10, 3], [1, 0, 2], [0, 3, 0]]
CAPITAL, PROBABILITY = [2, 12, 4], [0.01, 0.02, 0.05]


def write_system(folder, names="abc", **extra):
    loans = [(names[i], names[j], OWED[i][j]) for i, j in np.argwhere(OWED)]
    pd.DataFrame(loans, columns=["borrower", "lender", "amount"]).to_csv(folder / "loans.csv")
    banks = {"bank": list(names), "capital": CAPITAL, "default_probability": PROBABILITY, **extra}
    pd.DataFrame(banks).to_csv(folder / "banks.csv", index=False)
    return [folder / "loans.csv", folder / "banks.csv"]


@pytest.fixture
def files(tmp_path):
    return write_system(tmp_path)


@pytest.fixture
def command(capsys):
    def run(*arguments, status=0):
        assert main([str(argument) for argument in arguments]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


@pytest.mark.parametrize("basis", ["net", "gross"])
def test_risk_equals_the_oracle(command, files, basis):
    options = ["--exact", "--shock", "a", "--shock", "c=0.2", "--distress", "0.5"]
    options += ["--gross"] * (basis == "gross")
    result = json.loads(command("risk", *files, *options, "--format", "json"))
    owed = oracle.net(OWED) if basis == "net" else OWED
    ranks = [oracle.debtrank(owed, CAPITAL, bank) for bank in range(3)]
    total = oracle.expected_loss(owed, CAPITAL, PROBABILITY)
    assert result["exposures"] == basis
    assert result["expected_systemic_loss"] == pytest.approx(total)
    assert [bank["debtrank"] for bank in result["banks"]] == pytest.approx(ranks)
    shares = np.multiply(ranks, PROBABILITY) / np.dot(ranks, PROBABILITY)
    assert [bank["loss_share"] for bank in result["banks"]] == pytest.approx(shares)
    assert result["exact_expected_loss"]["with_own_loss"]["exact"] == pytest.approx(
        oracle.exact_expected_loss(owed, CAPITAL, PROBABILITY, include_initial=True)
    )
    assert result["shock"]["debtrank"] == pytest.approx(
        oracle.debtrank(owed, CAPITAL, [0, 2], [0.5, 0.2])
    )
    rises = {
        ("abc"[i], "abc"[j]): oracle.expected_loss(
            oracle.with_loan(owed, i, j, OWED[i][j]), CAPITAL, PROBABILITY
        )
        for i, j in np.argwhere(OWED)
    }
    listed = [(row["borrower"], row["lender"]) for row in result["liabilities"]]
    assert listed == sorted(rises, key=rises.get, reverse=True)
    assert f"Exposures: {basis}" in command("risk", *files, *options)


@pytest.mark.parametrize("on_top", [False, True])
def test_quotes_equal_the_oracle_and_come_cheapest_first(command, files, on_top):
    options = ["--borrower", "b", "--amount", 4, "--zeta", 0.5, *["--on-top"] * on_top]
    quotes = json.loads(command("quote", *files, *options, "--format", "json"))["quotes"]
    taxes = {
        "abc"[j]: max(0, oracle.marginal_effect(OWED, CAPITAL, PROBABILITY, 1, j, 4, not on_top))
        / 2
        for j in (0, 2)
    }
    assert {quote["lender"]: quote["tax"] for quote in quotes} == pytest.approx(taxes)
    assert [quote["rate"] * 4 for quote in quotes] == pytest.approx(sorted(taxes.values()))
    assert (taxes["a"] > 0) == on_top  # a owes b more than this loan


@pytest.mark.parametrize("discount", [0.03, 0, -0.2])
def test_a_quote_with_a_maturity_integrates_the_papers_footnote(tmp_path, discount):
    hazards = [0.2, 0.0, 0.07]
    system = load(*write_system(tmp_path, hazard_rate=hazards))

    def tax(rates):
        def flow(time):
            density = [rate * math.exp(-rate * time) for rate in rates]
            return math.exp(-discount * time) * oracle.marginal_effect(
                OWED, CAPITAL, density, 2, 1, 4
            )

        return pytest.approx(0.02 * quad(flow, 0, 2.5)[0], rel=1e-9)

    terms = {"maturity": 2.5, "discount_rate": discount}
    assert system.quote("c", 4, "b", **terms).loc["b", "tax"] == tax(hazards)
    assert system.quote("c", 4, "b", hazard_rate=0.1, **terms).loc["b", "tax"] == tax([0.1] * 3)


def test_one_undiscounted_year_gives_the_simple_quote(files):
    system = load(*files)
    pd.testing.assert_frame_equal(system.quote("c", 4, maturity=1), system.quote("c", 4))


@pytest.mark.parametrize("name", ["net.csv", "net.graphml"])
def test_an_exported_run_gives_the_models_own_numbers(command, tmp_path, name):
    run = ["run", "--seed", 1, "--max-steps", 40, "--format", "json"]
    summary = json.loads(command(*run, "--network", tmp_path / name))
    result = json.loads(command("risk", *sorted(tmp_path.iterdir())[::-1], "--format", "json"))
    assert summary["expected_systemic_loss"] > 0
    assert result["expected_systemic_loss"] == pytest.approx(
        summary["expected_systemic_loss"], rel=1e-12
    )


def test_the_example_gives_the_debtranks_that_were_exported_with_it():
    exported = pd.read_csv(EXAMPLE[1])["debtrank"]
    assert list(load(*EXAMPLE).banks()["debtrank"]) == pytest.approx(list(exported), rel=1e-12)


def test_an_estimate_is_labelled_in_every_format_and_when_read_back(command, tmp_path):
    totals, saved = tmp_path / "totals.csv", tmp_path / "estimate.csv"
    totals.write_text("bank,capital,assets,liabilities\na,2,7,8\nb,3,5,10\nc,1,3,12\n")
    assert "sum to 15 but liabilities to 30" in command("risk", totals, "--reconstruct", status=2)
    options = ["--reconstruct", "--rescale"]
    for form in ("table", "json", "html"):
        assert "understate contagion" in command("risk", totals, *options, "--format", form)
    direct = command("risk", totals, *options, "--format", "csv")
    assert "net (estimated)" in direct

    command("risk", totals, *options, "--table", "estimate", "--output", saved)
    assert list(pd.read_csv(saved).groupby("lender")["estimated_amount"].sum()) == pytest.approx(
        [7, 5, 3]
    )
    assert command("risk", saved, totals, "--format", "csv") == direct


def test_a_large_network_says_that_only_its_largest_liabilities_were_evaluated(
    command, monkeypatch
):
    monkeypatch.setattr(system_module, "_QUICK_REVISIONS", 20 * 30)
    assert "Only the 30 largest" in command("risk", *EXAMPLE)
    everything = command("risk", *EXAMPLE, "--table", "liabilities", "--largest", "all")
    assert len(everything.splitlines()) == len(EXAMPLE[0].read_text().splitlines())


def test_fewer_liabilities_are_evaluated_where_each_takes_more_work(monkeypatch):
    assert len(load(*EXAMPLE).liabilities("auto")) == 361
    monkeypatch.setattr(system_module, "_QUICK_LINKS", 1)
    system = load(*EXAMPLE)
    assert set(system.liabilities("auto")["amount"]) == set(
        system.liabilities()["amount"].nlargest(10)
    )


def test_long_tables_show_their_top_and_how_to_get_the_rest(command, tmp_path):
    chain = "".join(f"b{bank},b{bank + 1},{bank + 1}\n" for bank in range(59))
    files = tmp_path / "l.csv", tmp_path / "b.csv"
    files[0].write_text(f"borrower,lender,amount\n{chain}")
    files[1].write_text("bank,capital\n" + "".join(f"b{n},70\n" for n in range(60)))
    shown = command("risk", *files, "--shock-all")
    assert shown.count("35 more banks: see them with --top all") == 2
    assert "49 more liabilities" in shown
    assert len(re.findall(r"(?m)^b\d", command("risk", *files, "--top", "all"))) == 60 + 59
    assert "34 more lenders" in command("quote", *files, "--borrower", "b0", "--amount", 1)


def test_colours_tell_banks_apart_however_small_their_debtranks():
    loans = pd.DataFrame({"borrower": list("abc"), "lender": list("ddd"), "amount": [1, 2, 3]})
    system = load(loans, dict.fromkeys("abcd", 1000))
    network, legend = risk_figures.network_figure(system).axes
    colours = network.collections[-1].get_facecolor()
    assert colours == pytest.approx(DEBTRANK_COLOURMAP(np.linspace(1, 0, 4)), abs=0.02)
    assert [tick.get_text() for tick in legend.get_yticklabels()] == [
        "0",
        "0.001",
        "0.002",
        "0.003",
    ]
    assert "by rank" in legend.get_ylabel()


def test_names_stay_text(command, tmp_path):
    names = ["=SUM(1,2)", "<b>$\\x$ & 銀行", "\x1b[31mred"]
    files = write_system(tmp_path, names)
    assert "\x1b" not in command("risk", *files) + command(
        "quote", *files, "--borrower", names[2], "--amount", 1
    )
    rows = list(csv.reader(io.StringIO(command("risk", *files, "--format", "csv"))))
    assert [row[0] for row in rows[1:]] == ["'=SUM(1,2)", names[1], "\\x1b[31mred"]
    banks = json.loads(command("risk", *files, "--format", "json"))["banks"]
    assert [bank["bank"] for bank in banks] == names

    command("risk", *files, "--exact", "--shock", names[0], "--output", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<td>&lt;b&gt;$\\x$ &amp; 銀行</td>" in page
    figures = [base64.b64decode(data) for data in re.findall('base64,([^"]+)', page)]
    assert len(figures) == 3
    for figure in figures[:2]:
        assert names[1] in ElementTree.fromstring(figure).itertext()


@pytest.mark.parametrize("n_banks", [1, 60])
def test_the_report_copes_with_no_loans_and_with_many_banks(command, tmp_path, n_banks):
    chain = "".join(f"{bank},{bank + 1},{bank + 1}\n" for bank in range(n_banks - 1))
    (tmp_path / "l.csv").write_text(f"borrower,lender,amount\n{chain}")
    (tmp_path / "b.csv").write_text("bank,capital\n" + "".join(f"{n},70\n" for n in range(n_banks)))
    page = command("risk", tmp_path / "l.csv", tmp_path / "b.csv", "--format", "html")
    assert page.count("<img") == (2 if n_banks == 1 else 4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("risk --shock z", 'has no bank "z"'),
        ("risk --shock a=2", "distress must be from 0 to 1"),
        ("risk --distress 0.5", "name the banks to shock"),
        ("risk --table banks --format json", "--table chooses"),
        ("risk --output report.pdf", "must end in"),
        ("risk --rescale", "only with --reconstruct"),
        ("quote --borrower a --lender a --amount 1", "different banks"),
        ("quote --borrower a --amount 0", "more than 0"),
        ("quote --borrower a --amount nan", "finite"),
        ("quote --borrower a --amount 1 --discount-rate 0.1", "--maturity"),
    ],
)
def test_bad_options(command, files, options, message):
    name, *rest = options.split()
    assert message in command(name, *files, *rest, status=2)


def test_the_output_never_replaces_the_data(command, files):
    before = files[1].read_bytes()
    assert "overwrite" in command("risk", *files, "--output", files[1], status=2)
    assert files[1].read_bytes() == before
