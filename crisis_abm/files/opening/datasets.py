"""Files that store typed columns or arrays: Parquet, Arrow, Stata, SAS, MATLAB and NumPy."""

import io
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.opening.grids import Grid, frame_grid, parsing
from crisis_abm.files.text import quoted


def read_frame(place: str, kind: str, content: bytes) -> pd.DataFrame:
    """Return the table in a file whose `kind` is Parquet, Arrow, Stata or one of SAS's."""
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
    """Return a grid without headings for each array in a MATLAB, Matrix Market or NumPy file."""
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
            grids.append(bare_grid(f"{place} ({kind})", name, rows))
    if not grids:
        raise InputError(f"{place} is a {kind} file without a matrix of numbers. Export a CSV file")
    return grids


def bare_grid(place: str, name: str, rows: Any) -> Grid:
    """Return rows of cells as a grid. `name` is the array's, if the file has several."""
    return Grid(
        f"{place}, {quoted(name)}" if name else place,
        lambda: ((number, list(row)) for number, row in enumerate(rows, 1)),
        decimal=".",
        sheet=name or None,
    )


def named_values(place: str, capital: Any) -> Grid:
    """Return a dict or series of each bank's capital as a grid of two columns."""
    frame = pd.Series(capital).rename("capital").rename_axis("bank").reset_index()
    return frame_grid(place, frame.set_axis(frame["bank"].tolist()))
