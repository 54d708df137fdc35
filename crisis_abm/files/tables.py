"""A table whose header has yet to be found: rows of cells from a file or a data frame."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.reading import Fault, too_large

Row = tuple[Any, Sequence[Any]]  # its number in the file, and its cells

HEADER_ROWS = 100  # how far down the header may be
_ROWS_PER_CHUNK = 2_000

TOO_MANY_CELLS = Fault(
    "more cells than the header", "Put quotes around a name or number that holds the separator."
)


@dataclass
class Table:
    """Rows of cells, titles and all. Set `header_at` before asking for what lies below it."""

    place: str  # names the table in messages
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None  # of a text file
    decimal: str | None = None  # the decimal mark that the format implies, if any
    sheet: str | None = None
    unit: str = "row"
    direction: str | None = None  # if the file itself states it
    frame: pd.DataFrame | None = None  # the body, if it is already in columns
    least_rows: int = 0  # as far as is known without reading them
    header_at: int = 0

    @cached_property
    def head(self) -> list[Row]:
        head: list[Row] = []
        with contextlib.suppress(InputError):  # raised again if this table's body is read
            head.extend(itertools.islice(self.rows(), HEADER_ROWS + 10))
        return head

    @property
    def header(self) -> list[Any]:
        cells = list(self.head[self.header_at][1])
        below = [row for _, row in self.head[self.header_at + 1 :]]
        # R's write.table puts no heading above its row names: 1, 2, 3 or those of the columns.
        if below and all(len(row) == len(cells) + 1 and str(row[-1]).strip() for row in below):
            names = [row[0] for row in below]
            numbered = self.separator != "," and names == [str(n + 1) for n in range(len(names))]
            if numbered or set(names) <= set(cells):
                return ["", *cells]
        return cells

    def sample(self, column: int) -> list[Any]:
        """The first cells below a heading."""
        return [row[column] for _, row in self.head[self.header_at + 1 :] if column < len(row)]

    def body(self) -> Iterator[tuple[Any, Sequence[Any], bool]]:
        """Each row below the header, padded to its width, and whether it overflowed."""
        header = self.header
        width = len(header)
        named = max((at + 1 for at, cell in enumerate(header) if str(cell).strip()), default=0)
        for number, cells in itertools.islice(self.rows(), self.header_at + 1, None):
            if len(cells) == width:
                yield number, cells, False
            elif len(cells) < width:
                yield number, [*cells, *[""] * (width - len(cells))], False
            else:
                yield number, cells, bool(self.separator and "".join(cells[named:]).strip())

    def select(
        self, columns: dict[str, int], limit: int, things: str
    ) -> tuple[pd.DataFrame, np.ndarray]:
        """These columns by row number, and a mask of the rows with more cells than the header."""
        columns = dict(sorted(columns.items(), key=lambda item: item[1]))  # as messages show them
        if self.frame is not None:
            if len(self.frame) > limit:
                raise too_large(self.place, limit, things)
            cells = self.frame.iloc[:, list(columns.values())].set_axis(list(columns), axis=1)
            cells = cells[self.frame.notna().any(axis=1).to_numpy()]
            return cells, np.zeros(len(cells), bool)

        if self.least_rows - self.header_at - 1 > limit:
            raise too_large(self.place, limit, things)
        # Arrow strings, a chunk at a time: millions of Python strings would take gigabytes.
        kind = "string[pyarrow]" if self.separator else object
        chunks, overflowed, body = [], [], self.body()
        while True:
            rows = list(itertools.islice(body, _ROWS_PER_CHUNK))
            overflowed += [overflow for _, _, overflow in rows]
            if len(overflowed) > limit:
                raise too_large(self.place, limit, things)
            chunk = {role: [cells[at] for _, cells, _ in rows] for role, at in columns.items()}
            numbers = np.array([number for number, _, _ in rows], int)
            chunks.append(pd.DataFrame(chunk, numbers, dtype=kind))
            if len(rows) < _ROWS_PER_CHUNK:
                return pd.concat(chunks), np.array(overflowed, bool)


def frame_table(place: str, frame: pd.DataFrame, **details: Any) -> Table:
    """A data frame as a table. Its rows are known by their labels in the index."""

    def rows() -> Iterator[Row]:
        yield "of column names", list(frame.columns)
        for first in range(0, len(frame), HEADER_ROWS):
            part = frame.iloc[first : first + HEADER_ROWS]
            yield from zip(part.index, part.to_numpy(dtype=object).tolist(), strict=True)

    return Table(place, rows, decimal=".", frame=frame, **details)


def index_as_column(frame: pd.DataFrame) -> pd.DataFrame:
    """Copy an index that may hold names into the first column."""
    just_counts = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    if just_counts and not frame.index.equals(frame.columns):
        return frame
    names = [name or "" for name in frame.index.names]
    labels = frame.index.to_frame(index=False).set_axis(names, axis=1)
    labels = labels.loc[:, [not name or name not in frame.columns for name in names]]
    return pd.concat([labels, frame.reset_index(drop=True)], axis=1).set_axis(frame.index)
