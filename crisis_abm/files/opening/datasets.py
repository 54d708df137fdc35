"""Files that store typed columns or arrays: Parquet, Arrow, Stata, SAS, MATLAB, NumPy, JSON."""

import io
import json
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.opening.grids import Grid, frame_grid, parsing, stored_grid
from crisis_abm.files.text import quoted


def read_frame(place: str, kind: str, content: bytes) -> pd.DataFrame:
    from pyarrow import feather, parquet

    with parsing(place, kind):
        if kind == "Stata":
            return pd.read_stata(io.BytesIO(content))
        if kind.startswith("SAS"):
            return pd.read_sas(io.BytesIO(content), format=kind.split()[1], encoding="latin-1")
        if kind == "Arrow":
            return feather.read_table(pa.BufferReader(content)).to_pandas()
        file = parquet.ParquetFile(pa.BufferReader(content))
        limits.check(place, file.metadata.num_rows, limits.MAX_LINKS, "rows")
        return file.read().to_pandas(integer_object_nulls=True)


def array_grids(place: str, kind: str, content: bytes) -> list[Grid]:
    """Each array of numbers is like a sheet without headings."""
    from scipy.io import loadmat, mmread

    with parsing(place, kind):
        if kind == "MATLAB":
            arrays = loadmat(io.BytesIO(content))
        elif kind == "Matrix Market":
            arrays = {"": mmread(io.BytesIO(content))}
        else:
            loaded = np.load(io.BytesIO(content), allow_pickle=False)
            arrays = {"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
            if {"format", "shape", "data"} <= arrays.keys():
                arrays = {"": sparse.load_npz(io.BytesIO(content))}
    grids = []
    for name, array in arrays.items():
        if hasattr(array, "dtype") and array.dtype.kind in "iuf" and array.ndim in (1, 2):
            limits.check(place, int(np.prod(array.shape)), limits.MAX_CELLS, "cells")
            table = np.atleast_2d(array.toarray() if sparse.issparse(array) else array)
            rows = table.T if len(table) == 1 else table
            grids.append(_bare_grid(f"{place} ({kind})", name, rows))
    if not grids:
        raise InputError(f"{place} is a {kind} file without a matrix of numbers. Export a CSV file")
    return grids


def _bare_grid(place: str, name: str, rows: Any) -> Grid:
    return Grid(
        f"{place}, {quoted(name)}" if name else place,
        lambda: ((number, list(row)) for number, row in enumerate(rows, 1)),
        decimal=".",
        sheet=name or None,
    )


def json_grids(place: str, text: bytes) -> list[Grid]:
    """Records, columns, or named lists of records such as a graph's nodes and edges."""
    with parsing(place, "JSON"):
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [json.loads(line) for line in text.splitlines() if line.strip()]
        if isinstance(document, list):
            if all(isinstance(row, list) for row in document):
                return [_bare_grid(place, "", document)]
            return [stored_grid(place, _records(document))]
        if document.get("directed") is False:
            raise InputError(f"{place} is undirected, so it does not say who owes whom")
        if {"columns", "data"} <= document.keys():  # pandas' orient="split"
            frame = pd.DataFrame(document["data"], document.get("index"), document["columns"])
            return [stored_grid(place, frame)]
        tables = {
            name: rows
            for name, rows in document.items()
            if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)
        }
        if tables:
            direction = document.get("direction") or dict(document.get("graph", {})).get(
                "direction"
            )
            return [
                stored_grid(f"{place}, {quoted(n)}", _records(rows), sheet=n, direction=direction)
                for n, rows in tables.items()
            ]
        if not any(isinstance(value, dict | list) for value in document.values()):
            return [named_values(place, document)]
        # Either pandas' columns, each with its rows, or one entry for each bank.
        by_row = any("capital" in column for column in document.values())
        frame = pd.DataFrame(document, dtype=object)
        return [stored_grid(place, frame.T if by_row else frame)]


def _records(rows: list[Any]) -> pd.DataFrame:
    frame = pd.json_normalize(rows)
    return frame.map(lambda cell: str(cell) if isinstance(cell, list) else cell)


def named_values(place: str, capital: Any) -> Grid:
    """A dict or a series is each bank's capital."""
    frame = pd.Series(capital).rename("capital").rename_axis("bank").reset_index()
    return frame_grid(place, frame.set_axis(frame["bank"].tolist()))
