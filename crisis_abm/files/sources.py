"""Open whatever the user gives as tables: a file in any format, a data frame or a graph."""

import contextlib
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.delimited import as_utf8, delimited_rows, separators
from crisis_abm.files.reading import MAX_BANKS, MAX_BYTES, MAX_LINKS, Reading, Upload, too_large
from crisis_abm.files.tables import Row, Table, frame_table, index_as_column
from crisis_abm.files.text import printable, quoted

_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as a plain .xlsx",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF, not a table",
    b"\x89PNG": "a picture, not a table",
}


def open_tables(source: Any, argument: str, reading: Reading) -> list[Table]:
    """The tables that `source` may hold: one for each sheet, or each possible separator."""
    if isinstance(source, str | os.PathLike):
        source = _read_file(Path(source))
    if isinstance(source, Upload):
        return _file_tables(printable(source.name), source.content, reading)
    if isinstance(source, nx.Graph):
        return _graph_tables("the graph", source)
    if isinstance(source, pd.Series | Mapping):
        source = pd.Series(source).rename("capital").rename_axis("bank").to_frame()
    if isinstance(source, pd.DataFrame):
        return [frame_table(f"the {argument} frame", index_as_column(source))]
    raise InputError(
        f"{argument} must be a path, an Upload, a data frame, an array or a networkx graph, "
        f"not {type(source).__name__}"
    )


def _read_file(path: Path) -> Upload:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise too_large(printable(path), MAX_BYTES, "bytes")
        with path.open("rb") as file:
            return Upload(str(path), file.read(MAX_BYTES + 1))  # a pipe has no size
    except OSError as error:
        raise InputError(f"{printable(path)}: {error.strerror}") from None


def _file_tables(place: str, content: bytes, reading: Reading) -> list[Table]:
    """The contents decide the format: a file's name is often wrong about it."""
    if len(content) > MAX_BYTES:
        raise too_large(place, MAX_BYTES, "bytes")
    if content.startswith(b"PK\x03\x04"):
        return _workbook_tables(place, content)
    if content.startswith(b"PAR1"):
        return [_parquet_table(place, content)]
    for signature, what in _UNREADABLE.items():
        if content.startswith(signature):
            raise InputError(f"{place} is {what}")
    if b"<graphml" in content[:5000].replace(b"\0", b""):
        return _graph_tables(place, _read_graphml(place, content))

    text = as_utf8(place, content, reading)
    if not text.strip():
        raise InputError(f"{place} is empty")
    # Counting lines is far quicker than reading them, and shows a file that is past the limit.
    least_rows = 0
    if text.count(b"\n") >= MAX_LINKS:
        least_rows = sum(1 for line in io.BytesIO(text) if line.strip(b" \t\r\n,;|"))
    return [
        Table(
            place,
            partial(delimited_rows, place, text, separator),
            separator,
            decimal="." if separator == "," else None,
            least_rows=least_rows,
        )
        for separator in separators(text)
    ]


@contextlib.contextmanager
def _parsing(place: str, kind: str) -> Iterator[None]:
    """The parsers fail on a damaged file with almost any exception."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{place} cannot be read as {kind}: {printable(error, 200)}") from None


def _parquet_table(place: str, content: bytes) -> Table:
    from pyarrow import BufferReader, parquet

    with _parsing(place, "Parquet"):
        file = parquet.ParquetFile(BufferReader(content))
        if file.metadata.num_rows > MAX_LINKS:
            raise too_large(place, MAX_LINKS, "rows")
        frame = index_as_column(file.read().to_pandas(integer_object_nulls=True))
    return frame_table(place, frame.set_axis(range(1, len(frame) + 1)))


def _workbook_tables(place: str, content: bytes) -> list[Table]:
    import openpyxl

    with _parsing(place, "an Excel workbook (.xlsx)"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and other things that hold no data
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).filelist)
            > MAX_BYTES
        ):
            raise too_large(place, MAX_BYTES, "bytes when unpacked")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return [
        Table(
            f"{place}, sheet {quoted(sheet.title)}",
            partial(_sheet_rows, place, sheet),
            sheet=sheet.title,
        )
        for sheet in book.worksheets
    ]


def _sheet_rows(place: str, sheet: Any) -> Iterator[Row]:
    with _parsing(place, "an Excel workbook (.xlsx)"):
        sheet.reset_dimensions()  # some programs record too small a range
        for number, row in enumerate(sheet.iter_rows(), 1):
            cells = [_cell_content(cell) for cell in row]
            if any(str(cell).strip() for cell in cells):
                yield number, cells


def _cell_content(cell: Any) -> Any:
    if cell.value is None:
        return ""
    # The number 7 in the format 000 is shown, and meant, as 007.
    if type(cell.value) is int and set(cell.number_format) == {"0"}:
        return str(cell.value).zfill(len(cell.number_format))
    if type(cell.value) in (int, float) and "%" in cell.number_format:
        return _Percentage(cell.value)
    return cell.value


class _Percentage(float):
    """A fraction that the sheet shows as a percentage, and that no heading should scale again."""

    def __str__(self) -> str:
        return f"{100 * self:g}%"


def _read_graphml(place: str, content: bytes) -> nx.Graph:
    _check_graph_size(place, content.count(b"<node "), content.count(b"<edge "))
    with _parsing(place, "GraphML"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # Numbered afresh, or parallel edges that share an id would overwrite each other.
        graph = nx.read_graphml(
            io.BytesIO(content), edge_key_type=lambda _: object(), force_multigraph=True
        )
    # igraph calls the nodes n0, n1 and so on, and keeps their names in an attribute.
    names = dict(graph.nodes(data="name"))
    is_named = None not in names.values() and len(set(names.values())) == len(graph)
    if is_named and all(re.fullmatch(r"n\d+", node) for node in graph):
        return nx.relabel_nodes(graph, names)
    return graph


def _check_graph_size(place: str, n_nodes: int, n_edges: int) -> None:
    if n_nodes > MAX_BANKS:
        raise too_large(place, MAX_BANKS, "banks")
    if n_edges > MAX_LINKS:
        raise too_large(place, MAX_LINKS, "links")


def _graph_tables(place: str, graph: nx.Graph) -> list[Table]:
    """One table of nodes and one of edges, with their attributes as columns."""
    if not graph.is_directed():
        raise InputError(f"{place} is undirected, so it does not say who owes whom")
    _check_graph_size(place, len(graph), graph.number_of_edges())
    node_default, edge_default = (graph.graph.get(f"{of}_default", {}) for of in ("node", "edge"))
    nodes = [{**node_default, **data, "bank": node} for node, data in graph.nodes(data=True)]
    edges = [
        {**edge_default, **data, "source": source, "target": target}
        for source, target, data in graph.edges(data=True)
    ]
    node_frame = pd.DataFrame(nodes, [str(node) for node in graph])
    edge_frame = pd.DataFrame(edges, [f"{edge['source']} → {edge['target']}" for edge in edges])
    if not edges:
        edge_frame = pd.DataFrame(columns=["source", "target", "weight"])
    return [
        frame_table(place, node_frame, unit="node"),
        frame_table(place, edge_frame, unit="edge", direction=graph.graph.get("direction")),
    ]
