"""Open whatever the user gives. The contents decide the format: a name is often wrong about it."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.notes import Notes
from crisis_abm.files.opening import datasets, graphs
from crisis_abm.files.opening.delimited import Decoder, text_grids
from crisis_abm.files.opening.grids import Grid, frame_grid, index_as_column, parsing, stored_grid
from crisis_abm.files.opening.json_files import json_grids
from crisis_abm.files.opening.workbooks import sheet_grids
from crisis_abm.files.options import Options, option
from crisis_abm.files.text import printable, quoted
from crisis_abm.risk.checks import as_floats

# How each format begins.
_COMPRESSED: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ": lzma}
_FRAMES = {
    rb"PAR1": "Parquet",
    rb"ARROW1": "Arrow",
    rb"<stata_dta>|[h-s][\x01\x02]\x01\x00": "Stata",
    rb"\x00{12}\xc2\xea\x81\x60": "SAS sas7bdat",
    rb"HEADER RECORD\*{7}LIBRARY": "SAS xport",
}
_ARRAYS = {rb"MATLAB 5": "MATLAB", rb"\x93NUMPY": "NumPy", rb"%%MatrixMarket": "Matrix Market"}
_NOT_READ = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as a plain .xlsx",
    rb"(?s)PK\x03\x04.{26}mimetype": "an OpenDocument file. Save it as .xlsx or CSV",
    rb"MATLAB 7": "a MATLAB 7.3 file. Save it with -v7, or as CSV",
    rb"RD[XAB]\d\n|[XAB]\n\x00": "an R data file. Save it with write.csv",
    rb"\$FL[23]": "an SPSS file. Save it as CSV",
    rb"\x89HDF": "an HDF5 file. Save the table as CSV or Parquet",
    rb"SQLite format": "an SQLite database. Export the table as CSV",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code. Save it as CSV or Parquet",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|(?s:.{257})ustar": "an archive. Unpack it first",
    rb"%PDF": "a PDF, not a table",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture, not a table",
    rb"version https://git-lfs": "a Git LFS pointer, not the data. Fetch it with git lfs pull",
}


@dataclass(frozen=True)
class Upload:
    """A file held in memory: its `name`, for messages, and its `content`."""

    name: str
    content: bytes = field(repr=False)


def open_tables(
    exposures: Any, banks: Any, options: Options, notes: Notes
) -> tuple[list[Grid], list[Grid]]:
    """Return the grids that may hold the exposures, and those that may hold the banks.

    Without `banks`, the two are the same list.
    """
    decoder = Decoder(notes, options.encoding)
    if _is_array(exposures):
        exposure_grids, banks = _open_array(exposures, banks)
        bank_grids = _open(banks, "banks", decoder)
    elif _is_array(banks):
        raise InputError(
            "banks are matched by name, and an array of capital has none. Pass a dict, or a "
            "series or frame with the banks' names"
        )
    elif banks is None:
        exposure_grids = bank_grids = _open(exposures, "exposures", decoder)
    else:  # the banks first: with every name in it, that file best shows the encoding of both
        bank_grids = _open(banks, "banks", decoder)
        exposure_grids = _open(exposures, "exposures", decoder)
    if options.encoding and not decoder.was_needed:
        notes.warn(f"{option('encoding')} was not used: it is for text that is not Unicode")
    return exposure_grids, bank_grids


def open_table(source: Any, argument: str, options: Options, notes: Notes) -> list[Grid]:
    """Return the grids of a further table, which messages call `argument`, such as "scenarios"."""
    return _open(source, argument, Decoder(notes, options.encoding))


def _open(source: Any, argument: str, decoder: Decoder) -> list[Grid]:
    if isinstance(source, str | os.PathLike):
        source = _read_file(Path(source))
    if isinstance(source, Upload):
        return _file_grids(printable(source.name), source.content, decoder)
    if isinstance(source, nx.Graph):
        return graphs.graph_grids("the graph", source)
    is_of_capital = argument not in ("holdings", "markets", "scenarios")
    if isinstance(source, pd.Series) and (source.index.nlevels > 1 or not is_of_capital):
        source = source.to_frame(source.name or "amount")
    if isinstance(source, pd.Series | Mapping) and is_of_capital:
        return [datasets.named_values(f"the {argument} frame", source)]
    if isinstance(source, pd.DataFrame):
        return [frame_grid(f"the {argument} frame", index_as_column(source))]
    raise InputError(
        f"{argument} must be a path, an Upload, a data frame{', an array' * is_of_capital} or a "
        f"networkx graph, not {type(source).__name__}"
    )


def _read_file(path: Path) -> Upload:
    try:
        limits.check(printable(path), path.stat().st_size, limits.MAX_BYTES, "bytes")
        with path.open("rb") as file:
            return Upload(str(path), file.read(limits.MAX_BYTES + 1))  # a pipe has no size
    except OSError as error:
        raise InputError(f"{printable(path)}: {error.strerror}") from None


def _file_grids(place: str, content: bytes, decoder: Decoder, depth: int = 0) -> list[Grid]:
    limits.check(place, len(content), limits.MAX_BYTES, "bytes")
    limits.check(place, depth, 2, "archives inside each other")

    def kind(formats: dict[bytes, Any]) -> Any:
        return next((what for start, what in formats.items() if re.match(start, content)), None)

    if what := kind(_NOT_READ):
        raise InputError(f"{place} is {what}")
    if library := kind(_COMPRESSED):
        with parsing(place, "a compressed file"):
            unpacked = library.open(io.BytesIO(content)).read(limits.MAX_BYTES + 1)
        return _file_grids(place, unpacked, decoder, depth + 1)
    if content.startswith(b"PK\x03\x04"):
        return _zip_grids(place, content, decoder, depth)
    if what := kind(_FRAMES):
        return [stored_grid(place, datasets.read_frame(place, what, content))]
    if what := kind(_ARRAYS):
        return datasets.array_grids(place, what, content)
    for tag, read in (b"<graphml", graphs.read_graphml), (b"<gexf", graphs.read_gexf):
        if tag in content[:5000].replace(b"\0", b""):
            return graphs.graph_grids(place, read(place, content))
    return _text_grids(place, decoder.as_utf8(place, content))


def _text_grids(place: str, text: bytes) -> list[Grid]:
    start = text[:5000].lstrip()
    if not text.strip():
        raise InputError(f"{place} is empty")
    if re.match(rb'\{\s*["}]|\[\s*[\[{]', start):
        return json_grids(place, text)
    if re.search(rb"(?im)^\*vertices\s+\d", start):
        return graphs.graph_grids(place, graphs.read_pajek(place, text))
    if re.search(rb"(?m)^graph\s*\[", start):
        return graphs.graph_grids(place, graphs.read_gml(place, text))
    if re.match(rb"(?i)<(\?xml|!doctype|html|table)", start):
        raise InputError(f"{place} is an HTML or XML page. Save its table as .xlsx or CSV")
    if re.match(rb"(strict )?(di)?graph\b[^\n,;]*\{", start):
        raise InputError(f"{place} is a Graphviz drawing. Export GraphML or CSV")
    return text_grids(place, text)


def _zip_grids(place: str, content: bytes, decoder: Decoder, depth: int) -> list[Grid]:
    """A workbook, or an archive whose files then stand in for sheets."""
    with parsing(place, "an Excel workbook (.xlsx) or a zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        size = sum(part.file_size for part in archive.filelist)
        limits.check(place, size, limits.MAX_BYTES, "bytes when unpacked")
        names = [name for name in archive.namelist() if not re.search(r"(^|/)[._]|/$", name)]
        if "[Content_Types].xml" in names:
            if "xl/workbook.bin" in names:
                raise InputError(f"{place} is a binary Excel file (.xlsb). Save it as .xlsx")
            return sheet_grids(place, content)
        if names and all(name.endswith(".npy") for name in names):
            return datasets.array_grids(place, "NumPy", content)
        names = [n for n in names if not re.search(r"(?i)\.(pdf|md|html?|png|docx?)$", n)] or names
        files = {name: archive.read(name) for name in names}
    if not files:
        raise InputError(f"{place} is empty")
    return [
        replace(grid, sheet=grid.sheet or name) if len(files) > 1 else grid
        for name, packed in files.items()
        for grid in _file_grids(f"{place}, {quoted(name)}", packed, decoder, depth + 1)
    ]


def _is_array(source: Any) -> bool:
    return isinstance(source, np.ndarray | list | tuple) or sparse.issparse(source)


def _open_array(matrix: Any, banks: Any) -> tuple[list[Grid], pd.DataFrame]:
    """Arrays have no names, so their banks are called 0, 1, 2 and so on."""
    try:
        links = sparse.coo_array(matrix if sparse.issparse(matrix) else as_floats(matrix))
        banks = pd.DataFrame({"capital": banks}) if _is_array(banks) else banks
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a matrix of exposures and a list of capital: {error}") from None
    if isinstance(banks, pd.Series | Mapping):
        banks = pd.Series(banks).to_frame("capital")
    n_banks = links.shape[0]
    if links.shape != (n_banks, n_banks):
        raise InputError(f"the exposures array must be square, not of shape {links.shape}")
    limits.check("the exposures array", n_banks, limits.MAX_BANKS, "banks")
    if (
        not isinstance(banks, pd.DataFrame)
        or set(banks.index) != set(range(n_banks))
        or {"bank", "id", "name"} & {str(heading).casefold() for heading in banks}
    ):
        raise InputError(
            f"an array has no bank names, so banks must be {n_banks} values of capital, or a "
            "frame without names. To use names, pass pandas.DataFrame(array, names, names)"
        )
    loans = pd.DataFrame({"row": links.row, "column": links.col, "amount": links.data}, links.row)
    return [frame_grid("the exposures array", loans)], banks.rename_axis("bank")
