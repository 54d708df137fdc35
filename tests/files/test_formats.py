"""Every format gives the chain of `uploads`, or is named."""

import gzip
import io
import json
import lzma
import pickle
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from scipy import sparse
from uploads import BANKS, CHAIN, LOANS, ROWS_OWE, loss, read, said

from crisis_abm.errors import InputError

FRAME = pd.read_csv(io.StringIO(LOANS))
MATRIX = np.array([[0, 4, 0], [0, 0, 5], [0, 0, 0.0]])


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(**files):
    def write(file):
        with zipfile.ZipFile(file, "w") as archive:
            for name, text in files.items():
                archive.writestr(f"{name}.csv", text)

    return saved(write)


def workbook(rows, formats=(), merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in dict(formats).items():
        book.active[cell].number_format = number_format
    for area in merged:
        book.active.merge_cells(area)
    return saved(book.save)


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(LOANS.encode()),
        lzma.compress(LOANS.encode("utf-16")),
        zipped(loans=LOANS),
        zipped(readme="Ask us before you publish.", loans=LOANS),
        saved(FRAME.to_stata),
        saved(FRAME.to_feather),
        *(
            FRAME.to_json(orient=orient)
            for orient in ("records", "columns", "split", "table", "index")
        ),
        FRAME.to_json(orient="records", lines=True),
    ],
    ids=lambda _: "",
)
def test_tables(content):
    assert loss(read(content)) == CHAIN


def test_both_tables_in_one_archive_and_capital_as_json():
    assert loss(read(zipped(a=BANKS, b=LOANS), None)) == CHAIN
    for capital in 10, {"capital": 10}:
        assert loss(read(LOANS, json.dumps(dict.fromkeys(["Ash", "Bay", "Cob"], capital)))) == CHAIN


@pytest.mark.parametrize(
    "write",
    [
        lambda file: scipy.io.savemat(file, {"L": MATRIX, "about": "text"}),
        lambda file: np.save(file, MATRIX),
        lambda file: sparse.save_npz(file, sparse.csr_array(MATRIX)),
        lambda file: scipy.io.mmwrite(file, sparse.coo_array(MATRIX)),
        lambda file: file.write(json.dumps(MATRIX.tolist()).encode()),
    ],
)
def test_arrays(write):
    assert loss(read(saved(write), by_position=True, **ROWS_OWE)) == CHAIN


@pytest.mark.parametrize(
    "write",
    [
        nx.write_graphml,
        nx.write_gexf,
        nx.write_gml,
        nx.write_pajek,
        lambda graph, file: file.write(
            json.dumps(nx.node_link_data(graph, edges="links")).encode()
        ),
    ],
)
def test_graphs_with_parallel_edges(write):
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([("Ash", "Bay", 1.0), ("Ash", "Bay", 3.0), ("Bay", "Cob", 5.0)])
    assert loss(read(saved(lambda file: write(graph, file)), **ROWS_OWE)) == CHAIN


def test_json_as_graph_libraries_write_it():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(FRAME.to_numpy())
    nx.set_node_attributes(graph, 10, "capital")
    links = [{"source": 0, "target": 1, "value": 4}, {"source": 1, "target": 2, "value": 5}]
    d3 = {"nodes": [{"name": name, "capital": 10} for name in graph], "links": links}
    for document in nx.cytoscape_data(graph), nx.adjacency_data(graph), d3:
        assert loss(read(json.dumps(document), None, **ROWS_OWE)) == CHAIN
    for document in nx.to_dict_of_dicts(graph), {"Ash": {"Bay": 4}, "Bay": {"Cob": 5}}:
        assert loss(read(json.dumps(document), **ROWS_OWE)) == CHAIN


GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="c" for="node" attr.name="capital" attr.type="double"><default>10</default></key>
<key id="w" for="edge" attr.name="weight" attr.type="double"/>{key}
<graph edgedefault="directed"><node id="Ash"/><node id="Bay"/><node id="Cob"/>
<edge {id} source="Ash" target="Bay"><data key="w">1</data>{data}</edge>
<edge {id} source="Ash" target="Bay"><data key="w">3</data>{data}</edge>
<edge source="Bay" target="Cob"><data key="w">5</data></edge></graph></graphml>"""


def test_graphml_edges_that_share_a_key_or_an_id_both_count():
    key, data = (
        '<key id="k" for="edge" attr.name="key" attr.type="string"/>',
        '<data key="k">a</data>',
    )
    for parts in {"key": key, "data": data, "id": ""}, {"key": "", "data": "", "id": 'id="e"'}:
        assert loss(read(GRAPHML.format(**parts), None, **ROWS_OWE)) == CHAIN


def test_graphml_saved_again_as_utf16():
    text = '<?xml version="1.0" encoding="utf-8"?>' + GRAPHML.format(key="", data="", id="")
    assert loss(read(text.encode("utf-16"), None, **ROWS_OWE)) == CHAIN


@pytest.mark.parametrize("scope", ['for="all"', ""])
def test_a_graphml_default_for_all(scope):
    key = f'<key id="p" {scope} attr.name="pd" attr.type="double"><default>0.025</default></key>'
    system = read(GRAPHML.format(key=key, data="", id=""), None, **ROWS_OWE)
    assert loss(system) == pytest.approx(0.1275)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (pickle.dumps(FRAME), "a Python pickle"),
        (gzip.compress(b"X\n\0\0\0\3"), "an R data file"),
        (b"MATLAB 7.3 MAT-file", "MATLAB 7.3"),
        (b"$FL2@(#) IBM SPSS", "SPSS"),
        ("<html><table>", "an HTML or XML page"),
        ("digraph loans { a -> b }", "Graphviz"),
        ('*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2 4', "undirected"),
        ('{"edges": [', "cannot be read as JSON"),
        (bytes(range(1, 200)), "a binary file"),
    ],
    ids=lambda _: "",
)
def test_a_format_that_is_not_read_is_named(content, name):
    with pytest.raises(InputError, match=name):
        read(content)


@pytest.mark.parametrize("heading", ["PD", "PD (%)"])
@pytest.mark.parametrize(
    ("value", "form"), [(0.25, '0.00"%"'), (0.25, r"0.0\%"), (0.0025, "0.00%")]
)
def test_a_percentage_is_read_as_the_sheet_shows_it(heading, value, form):
    rows = [["bank", "capital", heading], *([name, 10, value] for name in ("Ash", "Bay", "Cob"))]
    assert loss(read(LOANS, workbook(rows, dict.fromkeys(["C2", "C3", "C4"], form)))) == CHAIN


def test_a_formula_without_a_value_is_refused_only_where_it_is_needed():
    header, second = ["borrower", "lender", "amount", "share"], ["Bay", "Cob", 5, "=C3/9"]
    assert loss(read(workbook([header, ["Ash", "Bay", 4], second]))) == CHAIN
    for first in ['="Ash"', '="Bay"', "=1+3"], ["Ash", "Bay", "=1+3"]:
        with pytest.raises(InputError, match=r"not stored\. Open the workbook.*\n +row 2"):
            read(workbook([header, first, second]))


def test_merged_labels_repeat_and_merged_amounts_do_not():
    loans = pd.concat([FRAME, pd.DataFrame([["Ash", "Cob", 1]], columns=FRAME.columns)])
    indexed = loans.set_index(["borrower", "lender"]).sort_index()
    assert loss(read(saved(indexed.to_excel))) == pytest.approx(0.016)
    with pytest.raises(InputError, match="missing value for amount"):
        read(workbook([list(FRAME), ["Ash", "Bay", 4], ["Bay", "Cob"]], merged=["C2:C3"]))


def test_a_source_note_below_a_sheet_is_left_out_aloud():
    system = read(workbook([list(FRAME), *FRAME.to_numpy().tolist(), [], ["Source: own survey"]]))
    assert loss(system) == CHAIN
    assert 'row 5 as a note or heading ("Source: own survey")' in said(system)


@pytest.mark.parametrize(("name", "probability"), [("xl/Styles.xml", 0.0025), ("other.xml", 0.25)])
def test_number_formats_are_found_under_another_name_or_done_without(name, probability):
    rows = [["bank", "capital", "PD"], *([bank, 10, 0.25] for bank in ("Ash", "Bay", "Cob"))]
    source = zipfile.ZipFile(
        io.BytesIO(workbook(rows, dict.fromkeys(["C2", "C3", "C4"], '0.00"%"')))
    )

    def write(file):
        with zipfile.ZipFile(file, "w") as archive:
            for part in source.namelist():
                archive.writestr(part.replace("xl/styles.xml", name), source.read(part))

    assert loss(read(LOANS, saved(write))) == pytest.approx(5.1 * probability)


@pytest.mark.parametrize("arrays", [{"K": [10] * 3}, {"A": [90] * 3, "equity": [10] * 3}])
def test_capital_beside_a_matrix_is_not_taken_from_it(arrays):
    content = saved(lambda file: scipy.io.savemat(file, {"M": MATRIX, **arrays}))
    assert loss(read(content, None, by_position=True, **ROWS_OWE)) == CHAIN


@pytest.mark.parametrize("owes", [{"Bay": 4}, [{"to": "Bay", "sum": 4}]])
def test_loans_inside_the_banks_records_are_named_as_not_read(owes):
    records = [{"name": "Ash", "capital": 10, "owes": owes}]
    records += [{"name": name, "capital": 10} for name in ("Bay", "Cob")]
    for document in records, {"banks": records}, {"Ash": {"capital": 10, "owes": {"Bay": 4}}}:
        with pytest.raises(InputError, match=r"layout is not read.*flat records"):
            read(json.dumps(document), None)
    assert loss(read(LOANS, json.dumps(records))) == CHAIN
