"""A grid: the rows of a file, a sheet or a data frame, titles and all."""

import contextlib
import itertools
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.text import printable

Row = tuple[Any, Sequence[Any]]  # its number in the file, and its cells

HEADER_ROWS = 100  # how far down the header may be
_CELLS_PER_CHUNK = 2_000  # with more lists alive, Python's garbage collector takes over


@dataclass(eq=False)
class Grid:
    """The rows of one file, sheet or frame, before anything is known of their meaning."""

    place: str  # names it in messages
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None  # of a text file
    decimal: str | None = None  # the decimal mark that the format implies, if any
    sheet: str | None = None  # its name in a workbook or an archive
    unit: str = "row"
    direction: str | None = None  # if the file itself states it
    nested: str = ""  # the field, if any, in which a record of JSON lists others by name
    frame: pd.DataFrame | None = None  # what lies below the first row, if already in columns

    @cached_property
    def head(self) -> list[Row]:
        """The first rows with their numbers: enough to find the header and see what follows it."""
        head: list[Row] = []
        with contextlib.suppress(InputError):  # raised again if this grid's body is read
            head.extend(itertools.islice(self.rows(), HEADER_ROWS + 10))
        return head

    def body(self, first: int, least_width: int) -> pd.DataFrame:
        """Return the rows from the `first` on, by their numbers, in columns 0, 1, 2 and so on."""
        if self.frame is not None:
            limits.check(self.place, len(self.frame), limits.MAX_LINKS, "rows")
            frame = self.frame.set_axis(range(self.frame.shape[1]), axis=1)
            return frame[frame.notna().any(axis=1).to_numpy()]
        rows = itertools.islice(self.rows(), first, None)
        if self.separator:
            return self._text_columns(rows, least_width)
        numbered = dict(rows)
        width = max([least_width, *map(len, numbered.values())])
        padded = [[*cells, *[""] * (width - len(cells))] for cells in numbered.values()]
        return pd.DataFrame(padded, list(numbered), range(width), dtype=object)

    def _text_columns(self, rows: Iterator[Row], least_width: int) -> pd.DataFrame:
        # Arrow strings, a chunk at a time: millions of Python strings would take gigabytes.
        kind = pa.large_list(pa.large_string())
        numbers, chunks, n_rows = [np.empty(0, int)], [pa.array([], kind)], 0
        while chunk := list(itertools.islice(rows, 1 + _CELLS_PER_CHUNK // (1 + least_width))):
            limits.check(self.place, n_rows := n_rows + len(chunk), limits.MAX_LINKS, "rows")
            numbers.append(np.array([number for number, _ in chunk]))
            chunks.append(pa.array([cells for _, cells in chunk], kind))
        whole = pa.concat_arrays(chunks)
        chunks.clear()
        starts, widths = whole.offsets.to_numpy()[:-1], np.diff(whole.offsets.to_numpy())
        width = max(least_width, widths.max(initial=0))
        limits.check(self.place, width * n_rows, limits.MAX_CELLS, "cells")
        columns = [
            whole.values.take(pa.array(starts + at, mask=widths <= at)) for at in range(width)
        ]
        frame = pd.DataFrame(dict(enumerate(map(pd.arrays.ArrowStringArray, columns))))
        return frame.set_axis(np.concatenate(numbers))


def frame_grid(place: str, frame: pd.DataFrame, **details: Any) -> Grid:
    """Return a data frame as a grid, whose rows are known by their labels in the index."""
    frame = _in_native_byte_order(frame)

    def rows() -> Iterator[Row]:
        yield "of column names", list(frame.columns)
        for first in range(0, len(frame), HEADER_ROWS):
            part = frame.iloc[first : first + HEADER_ROWS]
            yield from zip(part.index, part.to_numpy(dtype=object).tolist(), strict=True)

    return Grid(place, rows, decimal=".", frame=frame, **details)


def _in_native_byte_order(frame: pd.DataFrame) -> pd.DataFrame:
    """pandas holds numbers in the other byte order, as from HDF5, but cannot work on them."""

    def is_swapped(kind: Any) -> bool:
        return isinstance(kind, np.dtype) and not kind.isnative

    for at in np.flatnonzero([is_swapped(kind) for kind in frame.dtypes]):
        frame, column = frame.copy(deep=False), frame.iloc[:, at]
        frame.isetitem(at, column.astype(column.dtype.name))
    if is_swapped(frame.index.dtype):
        frame = frame.set_axis(frame.index.astype(frame.index.dtype.name))
    return frame


def stored_grid(place: str, frame: pd.DataFrame, **details: Any) -> Grid:
    """Return a frame that came from a file as a grid, whose rows are counted from 1."""
    return frame_grid(place, index_as_column(frame).set_axis(range(1, len(frame) + 1)), **details)


def index_as_column(frame: pd.DataFrame) -> pd.DataFrame:
    """Copy an index that may hold names into the first column."""
    just_counts = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    if just_counts and not frame.index.equals(frame.columns):
        return frame
    names = [name or "" for name in frame.index.names]
    labels = frame.index.to_frame(index=False).set_axis(names, axis=1)
    labels = labels.loc[:, [not name or name not in frame.columns for name in names]]
    return pd.concat([labels, frame.reset_index(drop=True)], axis=1).set_axis(frame.index)


@contextlib.contextmanager
def parsing(place: str, kind: str) -> Iterator[None]:
    """Turn any failure of a library that reads the file `place` into one `InputError`.

    The libraries fail on a damaged file with almost any exception. Their warnings are silenced.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{place} cannot be read as {kind}: {printable(error, 200)}") from None
