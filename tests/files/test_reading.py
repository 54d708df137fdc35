"""Ordinary files, however they were saved, give the same network."""

import io

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse

from crisis_abm.analysis import DataWarning, Upload, load

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["007", "NA", "Crédit, S.A.", "Idle"]
OWED = [[0, 1250.5, 30, 0], [4, 0, 0, 0], [0, 2000, 0, 0], [0, 0, 0, 0]]
CAPITAL = [10, 5000.25, 40, 7]
LOANS = """borrower,lender,amount
007,NA,1250.5
007,"Crédit, S.A.",30
NA,007,4
"Crédit, S.A.",NA,2000
"""
BANKS = 'bank,capital\n007,10\nNA,5000.25\n"Crédit, S.A.",40\nIdle,7\n'
MATRIX = ',NA,"Crédit, S.A.",007\n007,1250.5,30,0\n"Crédit, S.A.",2000,0,0\nNA,0,0,4\n'
ROWS_OWE = {"direction": "borrower-to-lender"}


def text(content, encoding="utf-8"):
    return Upload("file.csv", content.encode(encoding))


def loans_frame():
    return pd.read_csv(io.StringIO(LOANS), dtype={0: str, 1: str}, keep_default_na=False)


def banks_frame():
    return pd.DataFrame({"bank": NAMES, "capital": CAPITAL})


def assert_is_the_network(exposures, banks=None, **options):
    system = load(exposures, banks, gross=True, **options)
    assert list(system.names) == NAMES
    assert system.exposures().toarray().tolist() == OWED
    assert list(system.banks()["capital"]) == CAPITAL


@pytest.mark.parametrize(
    "loans",
    [
        LOANS,
        LOANS.replace("\n", "\r\n"),
        LOANS.replace("\n", "\r"),
        LOANS.replace("\n", ",\n\n,,,\n"),
        "Exposures, Q4\nSource,Central bank\n\n" + LOANS,
        LOANS.replace("borrower,lender,amount", " DEBTOR , Creditor Bank,Exposure (EUR m)"),
        LOANS.replace("007,", " 007 , ").replace("é", "e\u0301"),
        LOANS.replace("1250.5", '"1,250.50"').replace("2000", '"2,000"'),
        LOANS.replace("1250.5", "€ 1'250.5").replace("2000", "2E+03"),
        LOANS.replace("NA,007,4", "NA,007,1\nNA,007,3\nNA,NA,0"),
        "sep=;\nlender;note;borrower;amount\nNA;a, b;007;1.250,5\nCrédit, S.A.;;007;30\n"
        '007;"two\nlines";NA;4\nNA;;Crédit, S.A.;2.000',
        "lender\tborrower\tvalue\nNA\t007\t1\u00a0250,5\nCrédit, S.A.\t007\t30\n007\tNA\t4\n"
        "NA\tCrédit, S.A.\t2 000",
        "borrower_id|borrower_name|lender|amount\n1|007|NA|1250.5\n1|007|Crédit, S.A.|30\n"
        "2|NA|007|4\n3|Crédit, S.A.|NA|2000",
    ],
)
def test_lists_of_loans(loans):
    assert_is_the_network(text(loans), text(BANKS))


@pytest.mark.parametrize(
    "banks",
    [
        BANKS.replace("bank,capital", "Name,Equity"),
        BANKS.replace("bank,capital", ",CET1 capital [m]"),
        'id,name,capital\n1,007,10\n2,NA,5000.25\n3,"Crédit, S.A.",40\n4,Idle,7\n',
        'bank;capital\n"1";007;10\n"2";NA;5000,25\n"3";Crédit, S.A.;40\n"4";Idle;7\n',
    ],
)
def test_lists_of_banks(banks):
    assert_is_the_network(text(LOANS), text(banks))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_unicode(encoding):
    assert_is_the_network(text(LOANS, encoding), text(BANKS))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Société Générale", "Bank für Tirol"]),
        ("cp1251", ["Северный банк", "Первый городской"]),
        ("cp932", ["みずうみ銀行", "東山信用金庫"]),
    ],
)
def test_a_code_page_is_guessed_aloud(encoding, names):
    banks = text("bank,capital\n{},1\n{},2".format(*names), encoding)
    with pytest.warns(DataWarning, match=f"read as {encoding}"):
        system = load(text("borrower,lender,amount\n{},{},1".format(*names)), banks)
    assert list(system.names) == names


def test_options_name_what_the_file_does_not():
    loans = LOANS.replace("borrower,lender,amount", "Taker,Giver,Sum owed")
    columns = {"borrower": "taker", "lender": "Giver", "amount": "Sum owed", "capital": "T1"}
    banks = text(BANKS.replace("capital", "T1"), "mac_roman")
    assert_is_the_network(text(loans), banks, columns=columns, encoding="mac_roman")


@pytest.mark.parametrize(("decimal", "amount"), [("point", 1.25), ("comma", 1250)])
def test_the_user_settles_a_doubtful_number(decimal, amount):
    system = load(text("borrower;lender;amount\na;b;1.250"), {"a": 1, "b": 1}, decimal=decimal)
    assert system.exposures().sum() == amount


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX,
        "Claims\n\nwho" + MATRIX.replace("30,0", "30,n/a").replace("2000,0", "2000,"),
        MATRIX.removeprefix(","),
        MATRIX.replace(",NA,", ",na,"),
        '007,NA,"Crédit, S.A.",bank,note\n0,1250.5,30,007,x\n4,-,-,NA,\n0,2000,0,"Crédit, S.A.",y',
    ],
)
def test_matrices_are_matched_by_name(matrix):
    assert_is_the_network(text(matrix), text(BANKS), **ROWS_OWE)


def test_direction_turns_a_matrix_or_a_neutral_list_round():
    for exposures in (MATRIX, LOANS.replace("borrower,lender", "source,target")):
        system = load(text(exposures), text(BANKS), gross=True, direction="lender-to-borrower")
        assert system.exposures().T.toarray().tolist() == OWED


def test_a_pivot_table_has_gaps_and_totals():
    pivot = loans_frame().pivot_table("amount", "borrower", "lender", "sum")
    pivot["Total"] = pivot.sum(axis=1)
    pivot.loc["Grand Total"] = pivot.sum()
    for exposures in (pivot, text(pivot.to_csv())):
        with pytest.warns(DataWarning) as caught:
            assert_is_the_network(exposures, text(BANKS), **ROWS_OWE)
        assert "2 empty cells taken to mean no loan" in str(caught[-1].message)


def test_rows_of_totals_are_left_out_aloud():
    with pytest.warns(DataWarning, match="total") as caught:
        assert_is_the_network(text(LOANS + "Total,,3284.5"), text(BANKS + "TOTAL,5057.25"))
    assert len(caught) == 2


def test_percentages():
    for column in ("PD\na,1,0.25%\nb,1,2%", "PD (%)\na,1,0.25\nb,1,2%"):
        system = load(text("borrower,lender,amount\na,b,1"), text(f"bank,capital,{column}"))
        assert list(system.banks()["default_probability"]) == [0.0025, 0.02]


def test_one_workbook_with_both_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    loans, banks = book.create_sheet("Loans"), book.create_sheet("Banks")
    for row in [["Interbank loans"], [], list(loans_frame()), *loans_frame().to_numpy().tolist()]:
        loans.append(row)
    loans["C5"] = " 30 "
    for row in [["Bank", "Capital", "PD (%)"], *zip(NAMES, CAPITAL, [0.01, 1, 1, 1], strict=True)]:
        banks.append(row)
    banks["C2"].number_format = "0.0%"
    banks["A2"], banks["A2"].number_format = 7, "000"
    book.save(tmp_path / "book.xlsx")
    assert_is_the_network(tmp_path / "book.xlsx")
    assert set(load(tmp_path / "book.xlsx").banks()["default_probability"]) == {0.01}

    book.copy_worksheet(loans)["C4"] = 1
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(ValueError, match='"Loans", "Loans Copy" with exposures_sheet='):
        load(tmp_path / "book.xlsx")
    assert_is_the_network(tmp_path / "book.xlsx", exposures_sheet="loans")


def test_parquet():
    banks = Upload("b.parquet", banks_frame().set_index("bank").to_parquet())
    assert_is_the_network(Upload("l.parquet", loans_frame().to_parquet()), banks)
    matrix = Upload("m.parquet", pd.DataFrame(OWED, NAMES, NAMES).to_parquet())
    assert_is_the_network(matrix, banks, **ROWS_OWE)


def test_graphs_and_graphml(tmp_path):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((name, {"capital": c}) for name, c in zip(NAMES, CAPITAL, strict=True))
    halves = [(i, j, amount / 2) for i, j, amount in loans_frame().to_numpy()]
    graph.add_weighted_edges_from(halves * 2)
    assert_is_the_network(graph, **ROWS_OWE)
    graph.graph["direction"] = "borrower_to_lender"
    nx.write_graphml(graph, tmp_path / "net.graphml")
    assert_is_the_network(tmp_path / "net.graphml")
    assert_is_the_network(tmp_path / "net.graphml", text(BANKS))

    nx.set_node_attributes(graph, {name: name for name in NAMES}, "name")
    numbered = nx.relabel_nodes(graph, {name: f"n{at}" for at, name in enumerate(NAMES)})
    nx.write_graphml(numbered, tmp_path / "igraph.graphml")
    assert_is_the_network(tmp_path / "igraph.graphml", text(BANKS))


def test_frames():
    capital = pd.Series(CAPITAL, NAMES)
    for banks in (banks_frame(), capital.to_frame("capital"), capital, capital.to_dict()):
        assert_is_the_network(loans_frame(), banks)
    assert_is_the_network(loans_frame().set_index(["borrower", "lender"]), capital)
    assert_is_the_network(loans_frame().astype("category"), capital)
    shuffled = pd.DataFrame(OWED, NAMES, NAMES).iloc[[2, 0, 3, 1], ::-1]
    assert_is_the_network(shuffled, capital, **ROWS_OWE)
    assert_is_the_network(shuffled.reset_index(), capital, **ROWS_OWE)


@pytest.mark.parametrize("form", [np.array, list, sparse.csr_array, pd.DataFrame])
def test_banks_without_names_are_numbered(form):
    capital = pd.Series(CAPITAL) if form is pd.DataFrame else CAPITAL
    system = load(form(OWED), capital, gross=True, **ROWS_OWE)
    assert list(system.names) == [0, 1, 2, 3]
    assert system.exposures().toarray().tolist() == OWED


def test_ids_that_are_numbers_are_still_names():
    matrix = pd.DataFrame({"bank": [3, 1, 2], "1": [5, 0, 0], "2": [0, 6, 0], "3": [0, 0, 7]})
    for exposures in (matrix, text(matrix.to_csv(index=False))):
        system = load(exposures, {1: 9, 2: 9, 3: 9}, **ROWS_OWE)
        assert system.exposures().toarray().tolist() == [[0, 6, 0], [0, 0, 7], [5, 0, 0]]
