"""Data that cannot be used gets a message with the file, the row and the remedy."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from crisis_abm.analysis import DataWarning, Upload, load
from crisis_abm.errors import InputError
from crisis_abm.files import limits

LOANS = "borrower,lender,amount\nAlpha,Beta,5\n"
BANKS = "bank,capital\nAlpha,10\nBeta,20\n007,30\n"
ROWS_OWE = {"direction": "borrower-to-lender"}


def read(loans=LOANS, banks=BANKS, **options):
    content = loans if isinstance(loans, bytes) else loans.encode()
    return load(Upload("loans.csv", content), Upload("banks.csv", banks.encode()), **options)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Beta,Alpha,-1", "a negative amount"),
        ("Beta,Alpha,(1)", "a negative amount"),
        ("Beta,Beta,1", "lending to itself"),
        ("Beta,Alpha,", "a missing value for amount"),
        ("Beta,Alpha", "a missing value for amount"),
        ("Beta,Alpha,NaN", "a missing value for amount"),
        ("Beta,Alpha,1e999", "other than a number"),
        ("Beta,Alpha,5%", "other than a number"),
        ("Beta,Alpha,1_000", "other than a number"),
        (",Alpha,1", "a missing bank name"),
        ("Betta,Alpha,1", 'add to banks.csv: "Betta" .did you mean "Beta"'),
        ("7,Alpha,1", 'did you mean "007"'),
        ('Beta,Alpha,"1,234"', "could be read two ways.*decimal="),
        ("Beta,Alpha,1,234", "more cells than the header"),
    ],
)
def test_a_bad_loan(row, message):
    with pytest.raises(InputError, match=f"loans.csv: 1 with .*{message}.*\n +row 4: "):
        read(f"{LOANS}\n{row}")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Alpha,2,0.1,1", "an earlier row already lists"),
        ("Beta,,0.1,1", "a missing value for capital"),
        ("Beta,2,1.5,1", "outside 0 to 1"),
        ("Beta,2,0.1,-1", "negative economic value"),
    ],
)
def test_a_bad_bank(row, message):
    with pytest.raises(InputError, match=f"banks.csv: 1 with .*{message}.*\n +row 3: "):
        read("borrower,lender,amount", f"bank,capital,pd,economic value\nAlpha,1,0.1,1\n{row}")


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (",Alpha,Beta\nAlpha,0,\nBeta,0,0", "missing value.*\n +row 2: Alpha . Beta"),
        (",Alpha,Beta\nAlpha,3,1\nBeta,0,0", "lending to itself"),
        (",Alpha,Beta,Gamma\nAlpha,0,1,0\nBeta,0,0,0", "unknown bank .a whole column"),
        (",Alpha,Beta\nAlpha,0,1\nBeta,0,0\nAlpha,0,2", "already lists.*\n +row 4"),
    ],
)
def test_a_bad_matrix(matrix, message):
    with pytest.raises(InputError, match=message):
        read(matrix, **ROWS_OWE)


@pytest.mark.parametrize(
    ("loans", "message"),
    [
        ("", "loans.csv is empty"),
        (b"PK\x03\x04 cut short", "cannot be read as an Excel workbook"),
        (b"PAR1 cut short", "cannot be read as Parquet"),
        ("<graphml><graph>", "cannot be read as GraphML"),
        (b"\xd0\xcf\x11\xe0", "Save it as a plain .xlsx"),
        ((LOANS + "ééé,").encode() + b"\xe9,1", "row 3: the text is not valid utf-8"),
        (LOANS + '"Beta,Alpha,1\nAlpha,Beta,2\n', "row 3: a quotation mark is never closed"),
        (",Alpha,Beta\nAlpha,0,1\nBeta,2,0", "does not say who owes whom.*direction="),
        ("source,target,weight\nAlpha,Beta,1", "does not say who owes whom.*direction="),
        ("Alpha,Beta,1\nBeta,Alpha,2", "add a header row"),
        ("x,y\nz,0", "not a matrix with the banks of banks.csv"),
        ("x,y,z,kind\nAlpha,Beta,1,loan", 'if "x" owes "y"'),
        ("borrower,lender,rate\nAlpha,Beta,1", "no amount column.*columns=..amount"),
        ("borrower,lender,value,exposure\nAlpha,Beta,1,2", '"value" and "exposure"'),
        ("borrower;lender;amount\nAlpha;Beta;1.234", "two ways"),
        (LOANS + 'Beta,Alpha,2.5\nBeta,Alpha,"3,5"', "lacks the decimal point.*\n +row 4"),
        (LOANS + "Beta,Alpha,$2\nBeta,Alpha,€3", "2 with something other than a number"),
        ("bank,assets,liabilities\nAlpha,1,1", "reconstruct=True"),
    ],
)
@pytest.mark.filterwarnings("ignore::crisis_abm.analysis.DataWarning")
def test_a_file_that_cannot_be_used(loans, message):
    with pytest.raises(InputError, match=message):
        read(loans)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["nowhere.csv"], {}, "nowhere.csv: No such file"),
        ([Upload("l.csv", LOANS.encode())], {}, "holds no capital"),
        ([nx.Graph([(0, 1)])], {}, "undirected"),
        ([nx.DiGraph([(0, 1, {"weight": 1})]), {0: 1, 1: 1}], {}, "direction="),
        (
            [nx.DiGraph(direction="lender_to_borrower"), {0: 1}],
            ROWS_OWE,
            "runs lender-to-borrower",
        ),
        ([np.zeros((2, 2)), [1, 1]], {}, "direction="),
        ([np.zeros((2, 2)), {"a": 1, "b": 1}], ROWS_OWE, "no bank names"),
        ([np.zeros((2, 2)), [1, 1, 1]], ROWS_OWE, "2 values of capital"),
        ([np.zeros((2, 3)), [1, 1]], ROWS_OWE, "square"),
        ([pd.DataFrame(0, ["a", "b"], ["a", "b"]), [1, 1]], ROWS_OWE, "matched by name"),
        ([np.zeros((2, 2)), [1, 1]], {"direction": "rows"}, "direction takes"),
        ([np.zeros((2, 2)), [1, 1]], {"columns": {"debtor": "x"}}, "columns takes"),
        ([3.5], {}, "must be a path"),
    ],
)
def test_arguments_that_cannot_be_used(arguments, options, message):
    with pytest.raises(InputError, match=message):
        load(*arguments, **options)


MESSY_LOANS = LOANS + "Beta,Alpha,-1\n" * 7 + "Beta,Beta,1\nGamma,Beta,2\nBeta,007,3\n"
MESSY_BANKS = BANKS + "Gamma,?\nAlpha,99\n"


def test_all_problems_are_counted_at_once():
    with pytest.raises(InputError) as refusal:
        read(MESSY_LOANS, MESSY_BANKS)
    for part in (
        "found 10 invalid",
        "7 with a negative",
        "and 2 more",
        "row 10",
        "drop_invalid=True",
    ):
        assert part in str(refusal.value)


def test_dropping_says_what_it_dropped():
    with pytest.warns(DataWarning, match="dropped 11 invalid"):
        system = read(MESSY_LOANS, MESSY_BANKS, drop_invalid=True)
    assert system.exposures().toarray().tolist() == [[0, 5, 0], [0, 0, 3], [0, 0, 0]]
    assert list(system.banks()["capital"]) == [10, 20, 30]
    rows = system.dropped().groupby("file")["row"].agg(sorted)
    assert rows.to_dict() == {"banks.csv": [5, 6], "loans.csv": list(range(3, 12))}


def test_a_bank_without_capital_fails_at_any_loss():
    with pytest.warns(DataWarning, match='2 banks with zero or negative capital.*"Beta", "007"'):
        system = read(LOANS.replace("5", "0.001"), "bank,capital\nAlpha,1\nBeta,0\n007,-4")
    assert list(system.banks().loc["Alpha", ["debtrank", "cascade_size"]]) == [1, 2]


@pytest.mark.parametrize(
    ("loans", "message"),
    [
        ("borrower,lender,amount (EUR m)\nAlpha,Beta,5", "different units"),
        ("borrower,lender,amount,quarter\nAlpha,Beta,5,Q1\nAlpha,Beta,6,Q2", "than one period"),
        ("borrower,lender,amount\nAlpha,Beta,5\nBeta,Alpha,5", "cancel when netted"),
    ],
)
def test_usable_but_suspect_data_gets_a_warning(loans, message):
    with pytest.warns(DataWarning, match=message):
        read(loans, BANKS.replace("capital", "capital_bn"))


def test_too_many_lines_are_refused_without_reading_them(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINKS", 200)
    assert read(LOANS + "Beta,Alpha,1\n\n" * 199).n_liabilities == 2
    with pytest.raises(InputError, match="more than 200 rows"):
        read(LOANS + "Beta,Alpha,1\n" * 300 + '"a quote that reading would trip over\n\n')


@pytest.mark.parametrize(
    ("limit", "most", "loans", "message"),
    [
        ("MAX_BANKS", 2, LOANS, "more than 2 banks"),
        ("MAX_LINKS", 3, LOANS + "Beta,Alpha,1\n" * 3, "more than 3 rows"),
        ("MAX_BYTES", 2, LOANS, "more than 2 bytes"),
        ("MAX_CELLS", 6, LOANS + "Beta,Alpha,1\n" * 2, "more than 6 cells"),
        ("MAX_LINKS", 3, ",Alpha,Beta,007\nAlpha,0,1,1\nBeta,1,0,1\n007,1,1,0", "3 links"),
    ],
)
def test_limits(monkeypatch, limit, most, loans, message):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match=message):
        read(loans, **(ROWS_OWE if loans.startswith(",") else {}))
