"""Tables with several periods."""

import datetime
import json

import pandas as pd
import pytest
from uploads import BANKS, CHAIN, LOANS, ROWS_OWE, loss, read, said

from crisis_abm.analysis import by_period, html_report
from crisis_abm.cli import main
from crisis_abm.errors import InputError

# With twice the loans, Ash's default costs 0.8 × 8 + 0.8 × 10 and Bay's 10.
DOUBLED = pytest.approx(0.0025 * 24.4)


def panel(first="2031-03-31", second="2031-06-30", heading="date"):
    """The chain, and then twice the chain. The later period comes first."""
    rows = [
        f"Ash,Bay,8,{second}",
        f"Bay,Cob,10,{second}",
        f"Ash,Bay,4,{first}",
        f"Bay,Cob,5,{first}",
    ]
    return "\n".join([f"borrower,lender,amount,{heading}", *rows])


@pytest.mark.parametrize(
    ("first", "second", "heading", "asked"),
    [
        ("2031-03-31", "2031-06-30", "date", "2031-Q1"),
        ("31.12.2030", "31.03.2031", "Stichtag", "2030-12-31"),
        ("12/31/2030", "3/31/2031", "kiedy", datetime.date(2030, 12, 31)),
        ("Q4 2030", "Q1 2031", "x", "2030q4"),
        ("201912.0", "202003.0", "Period", 201912),
        ("Dec 2030", "Apr 2031", "when", "2030-12"),
        ("2030", "2031", "rok", 2030),
        ("01/02/2030", "01/15/2030", "date", "2030-01-02"),
        ("2/1/2030", "3/1/2030", "date", "2030-02"),
        ("31/12/30", "31/03/31", "date", "2030-Q4"),
        ("Dec-30", "Mar-31", "date", "2030-Q4"),
        ("20304", "20311", "quarter", "2030-Q4"),
        ("9", "10", "t", 9),
        ("2030,4", "2031,1", "year,quarter", "2030-Q4"),
    ],
)
def test_a_period_is_found_however_it_is_written(first, second, heading, asked):
    loans = panel(first, second, heading)
    assert loss(read(loans, period=asked)) == CHAIN
    history = read(loans, reader=by_period)
    assert list(history.measures()["expected_systemic_loss"]) == [CHAIN, DOUBLED]

    added = read(loans)  # as loans with their dates would be
    assert added.exposures().sum() == 27
    assert "all were added up" in added.what_was_read()["period"]
    assert "by_period()" in added.warnings[0]


def test_the_banks_table_follows_the_period():
    rows = [
        f"{bank},{q},{c}"
        for q, c in (("2031Q1", 10), ("2031Q2", 20))
        for bank in ("Ash", "Bay", "Cob")
    ]
    wide = "bank,2031-Q1,2031-Q2\nAsh,10,20\nBay,10,20\nCob,10,20"
    for banks in "\n".join(["bank,quarter,capital", *rows]), wide:
        history = read(panel(), banks, by_period)
        assert list(history.banks().loc["2031-06-30", "capital"]) == [20, 20, 20]
        assert list(history.measures()["expected_systemic_loss"]) == [CHAIN, pytest.approx(0.0255)]
        assert loss(read(LOANS, banks, period="2031-03-31")) == CHAIN
        with pytest.raises(InputError, match=r"more than one period.*period="):
            read(LOANS, banks)
        with pytest.raises(InputError, match='nothing for "2031-09-30"'):
            read(panel(second="2031-09-30"), banks, by_period)


def test_wide_panels_stacked_matrices_and_totals():
    wide = "borrower,lender,2030,2031\nAsh,Bay,4,8\nBay,Cob,5,10\nCob,Ash,,"
    stacked = "year,bank,Bay,Cob\n2030,Ash,4,0\n2030,Bay,0,5\n2031,Ash,8,0\n2031,Bay,0,10"
    for loans, options in (wide, {}), (stacked, ROWS_OWE):
        history = read(loans, BANKS, by_period, **options)
        assert list(history.measures()["expected_systemic_loss"]) == [CHAIN, DOUBLED]
        with pytest.raises(InputError, match="2030"):
            read(loans, **options)

    rows = [f"{year},{bank},9,{x},{x}" for year, x in ((2030, 1), (2031, 2)) for bank in "abc"]
    totals = "\n".join(["year,bank,capital,assets,liabilities", *rows])
    history = read(totals, None, by_period, reconstruct=True, gross=True)
    assert list(history.measures()["lending"]) == pytest.approx([3, 6])


def test_cells_that_name_the_same_day_are_one_period():
    days = ["2030-12-31 09:00", "31/12/2030", "2031-01-02 10:00"]
    loans = "date,borrower,lender,amount\n{},Ash,Bay,4\n{},Bay,Cob,5\n{},Ash,Bay,8".format(*days)
    assert loss(read(loans, period="2030-12-31")) == CHAIN
    assert (
        loss(read("borrower,lender,X2030.Q3,X2030.Q4\nAsh,Bay,3,4\nBay,Cob,1,5", period="2030Q4"))
        == CHAIN
    )
    assert "read two ways" in said(read(panel("1/2/2030", "3/4/2030"), period="1/2/2030"))


def test_dates_in_a_frame_and_a_maturity_that_is_no_period():
    dates = pd.to_datetime(["2031-03-31", "2031-03-31", "2031-06-30"])
    loans = pd.DataFrame({"borrower": ["Ash", "Bay", "Ash"], "lender": ["Bay", "Cob", "Cob"]})
    loans = loans.assign(amount=[4, 5, 1], maturity=dates[::-1], seen=dates)
    assert loss(read(loans, period="2031-03-31")) == CHAIN
    assert read(loans.drop(columns="seen")).warnings == ()


@pytest.mark.parametrize(
    ("loans", "options", "message"),
    [
        (panel(), {"period": "2032"}, 'not among the periods, "2031-03-31", "2031-06-30"'),
        (panel(), {"period": "2031"}, 'could be any of "2031-03-31", "2031-06-30"'),
        (LOANS, {"period": "2031"}, "no column holds periods"),
        (LOANS, {"reader": by_period}, "no column holds periods"),
        (panel(), {"reader": by_period, "period": "2031Q1"}, "takes them all"),
        (panel().replace("10", "x"), {"reader": by_period}, 'in the period "2031-06-30", found 1'),
    ],
)
def test_a_period_that_cannot_be_read(loans, options, message):
    with pytest.raises(InputError, match=message):
        read(loans, **options)


def test_tables_of_different_dates_are_named():
    banks = "bank,year,capital\nAsh,2019,10\nBay,2019,10\nCob,2019,10"
    assert "was used for other periods" in said(read(panel(), banks, period="2031Q1"))
    assert 'but the banks of "2019"' in said(read(panel(second="2031-03-31"), banks))


def test_the_command_gives_a_table_a_figure_and_the_same_facts_everywhere(tmp_path, capsys):
    (tmp_path / "l.csv").write_text(panel("<b>1", "=2").replace("amount", "EAD"))
    (tmp_path / "b.csv").write_text(BANKS)

    def risk(*options, status=0):
        assert (
            main(["risk", *map(str, [tmp_path / "l.csv", tmp_path / "b.csv", *options])]) == status
        )
        return capsys.readouterr()

    result = json.loads(risk("--by-period", "--format", "json").out)
    assert [row["expected_systemic_loss"] for row in result["periods"]] == [DOUBLED, CHAIN]
    assert '"EAD" as amount (guess; --amount-column)' in result["read"]["loans"]
    table, as_csv = (
        risk("--by-period", "--figure", tmp_path / "f.png"),
        risk("--by-period", "--table", "banks"),
    )
    for fact in result["read"].values():
        assert fact in table.out
        assert fact in as_csv.err
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")
    assert as_csv.out.splitlines()[1].startswith("'=2,Ash,")
    page = html_report(read(panel("<b>1", "=2"), reader=by_period))
    assert "<td>&lt;b&gt;1</td>" in page
    assert "<b>1" not in page
    assert "Expected systemic loss: 0.01275" in risk("--where", "date=<b>1").out
    assert "is for one period" in risk("--by-period", "--exact", status=2).err
    assert "COLUMN=VALUE" in risk("--where", "date", status=2).err
