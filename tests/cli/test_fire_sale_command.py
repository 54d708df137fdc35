"""Fire sales from files: the command, the reading of holdings and markets, and the dashboard."""

import json
import shlex
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from crisis_abm.analysis import Upload
from crisis_abm.cli import main
from crisis_abm.dashboard.session import upload_jobs

FILES = {
    "b": "bank,capital,total_assets\nAsh,10,100\nBay,30,200",
    "h": "bank,asset,amount\nAsh,Gilts,16\nAsh,Bunds,9\nBay,Gilts,40",
    "m": "asset,daily_volume,volatility\nGilts,4,0.01\nBunds,1,0.02",
    "l": "borrower,lender,amount\nAsh,Bay,5",
}
# Ash fails and sells: 1.5 × 0.01 × √(16 / 4), and 1.5 × 0.02 × √9.
DISCOUNTS = pytest.approx({"Gilts": 0.03, "Bunds": 0.09})
SALES = "--holdings h.csv --markets m.csv"
USUAL = f"b.csv {SALES} --shock Ash"


@pytest.fixture
def stress(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(options=USUAL, status=0, form="json", **files):
        for name, text in (FILES | files).items():
            Path(f"{name}.csv").write_text(text, "utf-8")
        assert main(["stress", *shlex.split(options), "--format", form]) == status
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out) if form == "json" else printed.out

    return run


def discounts(result):
    return {row["asset"]: row["discount"] for row in result["assets"]}


def test_banks_holdings_and_markets_are_enough(stress):
    result = stress()
    assert discounts(result) == DISCOUNTS
    assert [row["scenario"] for row in result["assets"]] == ["shock"] * 2
    assert (list(result["conventions"]), result["warnings"]) == (["fire-sale"], [])
    assert "3 holdings in a list" in result["read"]["holdings"]
    assert "channels" not in result


def test_with_loans_each_channel_stands_beside_the_whole(stress):
    result = stress(f"l.csv {USUAL}")
    assert list(result["conventions"])[-2:] == ["clearing", "fire-sale"]
    assert [row["contagion_loss"] for row in result["channels"]] == pytest.approx([5, 2.49, 7.49])
    text = " ".join(stress(f"l.csv {USUAL}", form="table").split())
    assert "alone would cost 5.000, and fire sales alone 2.490. Together they cost 7.490" in text


def test_without_holdings_nothing_speaks_of_fire_sales(stress):
    assert "fire" not in json.dumps(stress("l.csv b.csv")).lower()


@pytest.mark.parametrize(
    "files",
    [
        {"h": "Bank,Gilts,Bunds\nAsh,16,9\nBay,40,"},
        {"h": "Bonds\n\n;Land;Gilts;Bunds;Total\nash;UK;16,0;9;25\nBay;UK;40;-;40\nTotal;;56;9;65"},
        {"h": "asset,Ash,Bay\nGilts,16,40\nBunds,9,0"},
        {"h": "Paper,Holder,Book\nGilts,Ash,16\nBunds,Ash,9\nGilts,Bay,40"},
        {"h": "bank,asset,amount\nAsh,Gilts,10\nAsh,Gilts,6\nAsh,Bunds,9\nBay,Gilts,40"},
        {"h": '{"Ash": {"Gilts": 16, "Bunds": 9}, "Bay": {"Gilts": 40}}'},
        {"m": "Market;Volatility (%);ADV\nGilts;1;4\nBunds;2,0;1"},
        {"m": "asset,depth\nGilts,533.33333333\nBunds,100"},
    ],
)
def test_other_layouts_read_the_same(stress, files):
    assert discounts(stress(**files)) == DISCOUNTS


def test_other_formats_read_the_same(stress):
    stress()
    tables = {name: pd.read_csv(f"{name}.csv") for name in "bhm"}
    with pd.ExcelWriter("all.xlsx") as workbook:
        for name, table in tables.items():
            table.to_excel(workbook, sheet_name=name, index=False)
    tables["h"].pivot(index="bank", columns="asset", values="amount").to_parquet("h.parquet")
    graph = nx.from_pandas_edgelist(tables["h"], "bank", "asset", "amount", nx.DiGraph)
    nx.write_graphml(graph, "h.graphml")
    for holdings in "all.xlsx", "h.parquet", "h.graphml":
        result = stress(f"all.xlsx --holdings {holdings} --markets all.xlsx --shock Ash")
        assert discounts(result) == DISCOUNTS
        assert "only banks were read from all.xlsx" in result["warnings"][0]


def test_a_scenario_file_gives_what_the_options_give(stress):
    rows = "bank,loss,asset,price_shock\nAsh,0,,\n,,*,10%\n,,gilts,0.4"
    from_file = stress(f"b.csv {SALES} --scenarios s.csv", s=rows)["banks"]
    from_options = stress(f"b.csv {SALES} --price-shock 0.1 --price-shock Gilts=0.5")["banks"]
    assert [row | {"scenario": "shock"} for row in from_file] == from_options
    assert [row["direct_loss"] for row in from_file] == pytest.approx([8.9, 20])


def test_a_fall_in_price_is_a_shock_to_the_other_models_too(stress):
    result = stress(
        f"l.csv b.csv {SALES} --model cascade --scenarios s.csv", s="asset,price_shock\nGilts,0.7"
    )
    assert [row["fails_in_round"] for row in result["banks"]] == [0, 1]
    assert result["warnings"] == []


def test_the_form_of_impact_is_a_choice_if_the_markets_allow_both(stress):
    both = "asset,daily_volume,volatility,depth\nGilts,4,0.01,160\nBunds,1,0.02,90"
    assert "--impact-form linear uses it" in stress(m=both)["warnings"][0]
    linear = stress(f"{USUAL} --impact-form linear", m=both)
    assert discounts(linear) == pytest.approx({"Gilts": 0.1, "Bunds": 0.1})


@pytest.mark.parametrize(
    ("options", "files", "message"),
    [
        ("b.csv --model fire-sale", {}, "needs --holdings and --markets"),
        ("b.csv --holdings h.csv", {}, "--holdings and --markets are needed together"),
        ("l.csv b.csv --price-shock 0.1", {}, "--price-shock needs --holdings"),
        ("l.csv b.csv --scenarios s.csv", {"s": "asset,price_shock\nGilts,1"}, "need --holdings"),
        ("l.csv b.csv --sweep impact", {}, "needs fire sales"),
        (f"l.csv {SALES}", {}, "give the table of banks after it"),
        (f"{USUAL} --sweep recovery", {}, "needs interbank loans"),
        (f"{USUAL} --sweep impact --impact 0", {}, "must be above 0"),
        (f"{USUAL} --max-leverage 0.03", {}, "max_leverage must be at least 1"),
        (f"{USUAL} --price-shock Gilt=0.1", {}, 'did you mean "Gilts"'),
        (f"{USUAL} --price-shock 30", {}, "price_shock must be from 0 to 1"),
        (f"{USUAL} --impact-form linear", {}, "asset, and depth for --impact-form linear"),
        (USUAL, {"b": "bank,capital\nAsh,10\nBay,30"}, "--total-assets-column"),
        (USUAL, {"b": "bank,capital,total_assets\nAsh,10,\nBay,30,200"}, 'total assets for "Ash"'),
        (USUAL, {"h": "bank,Gilts\nAsh,160"}, 'for "Ash" (160 of 100)'),
        (USUAL, {"h": "bank,Gilts\nAshh,1"}, "1 with an unknown bank"),
        (USUAL, {"h": "bank,Gilts,Bund\nAsh,1,2"}, 'add to m.csv: "Bund" (did you mean "Bunds"?)'),
        (USUAL, {"h": "bank,asset,amount\nAsh,OATs,1"}, "1 with an unknown asset"),
        (USUAL, {"h": "bank,asset,amount\nAsh,Gilts,-1"}, "Short positions"),
        (USUAL, {"h": "bank,asset,amount\nAsh,Gilts,"}, "a missing value for amount"),
        (USUAL, {"h": "bank,asset,amount (%)\nAsh,Gilts,1"}, "not a percentage"),
        (USUAL, {"h": "bank,Gilts %\nAsh,1"}, "needs the columns bank, asset and amount"),
        (USUAL, {"h": "year,bank,Gilts\n2015,Ash,1\n2016,Ash,2"}, "several dates"),
        (USUAL, {"m": "asset,daily_volume\nGilts,4"}, "daily_volume with volatility, or depth"),
        (USUAL, {"m": "asset,depth\nGilts,0\nBunds,1"}, "a depth of 0 or less"),
        (USUAL, {"m": "asset,depth\nGilts,1\ngilts,1"}, "an earlier row already lists"),
        (USUAL, {"m": "asset,volume,volatility (annual)\nGilts,4,0.05"}, "that of one day"),
    ],
)
def test_bad_input(stress, options, files, message):
    assert message in stress(options, status=2, **files)


def test_the_output_must_exist_and_spare_the_data(stress):
    assert "needs fire sales and interbank loans" in stress(f"{USUAL} --table channels", 2, "csv")
    assert "would overwrite h.csv" in stress(f"{USUAL} --output h.csv", 2, "csv")


@pytest.mark.parametrize(
    ("options", "files", "message"),
    [
        ("l.csv b.csv --impact 2", {}, "--impact had no effect"),
        (f"l.csv {USUAL} --model cascade", {}, "--holdings had no effect"),
        (f"{USUAL} --model cascade", {}, "no contagion under Cascade"),
        (f"{USUAL} --recovery 0.5", {}, "--recovery had no effect"),
        (f"{USUAL} --gross", {}, "--gross had no effect"),
        (f"{USUAL} --amount-scale 1000", {}, "--amount-scale had no effect"),
        (f"{USUAL} --price-shock Bunds=0.1", {"h": "bank,Gilts\nAsh,9"}, "nobody holds any"),
        (f"{USUAL} --drop-invalid", {"h": "bank,Gilts\nAsh,9\nCob,1"}, "dropped 1 invalid entry"),
        (USUAL, {"h": "bank,asset,amount\nAsh,Gilts,4\nAsh,Gilts,5"}, "added 1 amount"),
        (USUAL, {"h": "bank,Gilts\nAsh,9\nBay,n/a"}, '"n/a" were read as no holding'),
        (USUAL, {"h": "bank,Gilts\nAsh,0.016"}, "no bank's holdings reach 0.2%"),
        (USUAL, {"m": "asset,volume,sigma\nGilts,4000,0.01\nBunds,1000,0.02"}, "in the same unit?"),
        (USUAL, {"m": "asset,volume,sigma\nGilts,4,0.4\nBunds,1,0.02"}, "must be daily"),
        (f"l.csv {USUAL}", {"h": "bank,Gilts\nBay,199"}, "its loss counts twice"),
    ],
)
def test_what_is_doubtful_is_warned_of(stress, options, files, message):
    assert message in "\n".join(stress(options, **files)["warnings"])


def test_stated_units_must_agree(stress):
    warned = stress(
        b=FILES["b"].replace("capital", "capital (EUR m)"),
        h=FILES["h"].replace("amount", "amount (EUR bn)"),
        m=FILES["m"].replace("volume", "volume (USD m)"),
    )["warnings"]
    assert "the markets in m.csv are in millions of USD" in warned[0]
    assert "the holdings in h.csv are in billions of EUR" in warned[1]


def test_the_report_says_when_the_equilibria_differ_and_keeps_names_as_text(stress):
    files = {"h": "bank,=<i>$G$\nAsh,50\nBay,90", "m": "asset,depth\n=<i>$G$,400"}
    options = f"b.csv {SALES} --asset-shock 0.01"
    page = stress(f"{options} --sweep impact", form="html", **files)
    assert "a panic could sustain itself, with 2 defaults and a loss by contagion of 49.00" in page
    assert "=&lt;i&gt;$G$" in page and "<i>$" not in page
    assert ",'=<i>" in stress(f"{options} --table assets", form="csv", **files)


def test_fire_sales_run_on_many_estimated_networks(stress):
    banks = "bank,capital,total_assets,lending,debts\nAsh,10,100,4,6\nBay,30,200,6,4\nCob,9,90,5,5"
    options = f"{USUAL} --method fitness --draws 3 --model fire-sale --model cascade --sweep impact"
    assert discounts(stress(options, b=banks)) == DISCOUNTS
    assert "medians over 3 possible networks" in stress(options, form="html", b=banks)


def test_the_dashboard_needs_no_exposures():
    roles = {"banks": "b", "holdings": "h", "markets": "m"}
    uploads = {role: Upload(name, FILES[name].encode()) for role, name in roles.items()}
    assert upload_jobs.report(uploads, {}) == {"names": ["Ash", "Bay"]}
    texts = {"shock": "prices", "price_shock": "Gilts=0,5; Bunds=0.5", "impact": "3"}
    result = upload_jobs.stress(uploads, {}, texts, [])
    assert "Sales lower the price of Bunds most, by 18%" in result["page"]
    assert list(result["files"]) == ["stress.html", "stress.csv", "assets.csv"]


def test_banks_alone_are_checked_against_their_books_too(stress):
    banks = "bank,capital,total_assets,other assets\nAsh,10,100,5\nBay,30,200,8"
    result = stress(f"b.csv {SALES} --asset-shock 0.2", b=banks)
    assert [bank["direct_loss"] for bank in result["banks"]] == pytest.approx([20, 40])
    assert any("was not taken as the external assets" in text for text in result["warnings"])
