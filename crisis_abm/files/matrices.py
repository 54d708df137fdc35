"""Read a matrix whose rows and columns are labelled with the banks' names."""

import re

import numpy as np
import pandas as pd

from crisis_abm.files import headers
from crisis_abm.files.names import NO_NAME, TOTAL, UNKNOWN, UNNAMED, Register, bank_name
from crisis_abm.files.reading import MAX_BANKS, MAX_LINKS, Fault, Reading, is_blank, too_large
from crisis_abm.files.tables import HEADER_ROWS, TOO_MANY_CELLS, Table
from crisis_abm.files.text import counted

_ZEROS = frozenset([0, "0", "0.0", "0,0", "0.00", "0,00", "0.000000000000000000e+00", "-", "–"])
_NOT_APPLICABLE = frozenset(["na", "n/a", "nan", "x", "—"])  # on the diagonal
_NUMBER = re.compile(r"[-+]?[\d.,' ]*\d[\d.,' ]*([eE][-+]?\d+)?")

_REPEATED = Fault("a bank that the matrix already lists", "Keep one row and one column for each.")


def find_matrix(table: Table, banks: Register) -> int | None:
    """Find a header of banks' names, and return the column of names beside the amounts."""
    for at, (_, cells) in enumerate(table.head[: 1 if table.frame is not None else HEADER_ROWS]):
        if sum(map(banks.knows, cells)) < 2:
            continue
        table.header_at = at
        n_sampled = len(table.head) - at - 1
        matches = {
            column: len({bank_name(cell) for cell in table.sample(column) if banks.knows(cell)})
            for column, heading in enumerate(table.header)
            if not banks.knows(heading) and not _NUMBER.fullmatch(str(heading).strip())
        }
        best = max(reversed(matches), key=matches.__getitem__, default=None)
        return best if best is not None and matches[best] >= max(1, n_sampled / 3) else None
    return None


def matrix_entries(table: Table, labels_at: int, banks: Register, reading: Reading) -> pd.DataFrame:
    """The cells that are not zero, by row number: their `source` row, `target` column, `amount`."""
    header = np.array(table.header, object)
    columns = _amount_columns(table, labels_at, banks, reading)
    positions = np.array([banks.position(heading) for heading in header[columns]], int)
    column_names = np.array([bank_name(heading) for heading in header[columns]], object)

    numbers: list[object] = []
    labels, overflowed, entries, blanks = [], [], [], []
    n_entries = n_zeros = 0
    for number, cells, overflow in table.body():
        if len(numbers) > MAX_BANKS:  # and one more for a total
            raise too_large(table.place, MAX_BANKS, "rows of banks")
        numbers.append(number)
        labels.append(cells[labels_at])
        overflowed.append(overflow)
        amounts = pd.Series(np.array(cells, object)[columns], dtype=object)
        is_zero = amounts.isin(_ZEROS).to_numpy()
        is_empty = (amounts.isna() | amounts.isin([""])).to_numpy(copy=True)
        rest = np.flatnonzero(~is_zero & ~is_empty)
        is_empty[rest] = [is_blank(cell) for cell in amounts.to_numpy()[rest]]
        diagonal = positions == banks.position(cells[labels_at])
        is_empty[diagonal] |= np.array(
            [str(cell).strip().lower() in _NOT_APPLICABLE for cell in amounts[diagonal]], bool
        )
        kept = np.flatnonzero(~is_zero & ~is_empty)
        entries.append((kept, amounts.to_numpy()[kept]))
        blanks.append(is_empty & ~diagonal)
        n_zeros += int((is_zero & ~diagonal).sum())
        n_entries += len(kept)
        if n_entries > MAX_LINKS + len(columns):  # the last row may be a total
            raise too_large(table.place, MAX_LINKS, "links")

    rows = pd.DataFrame({"name": labels}, numbers, dtype=object)
    valid = np.flatnonzero(_valid_labels(table, rows, np.array(overflowed, bool), banks, reading))
    n_blanks = sum(int(blanks[row].sum()) for row in valid)
    if n_blanks and n_zeros:  # where no loan is written as 0, an empty cell is a missing value
        if n_entries + n_blanks > MAX_LINKS:
            raise too_large(table.place, MAX_LINKS, "cells that are not 0")
        for row in valid:
            gaps, (kept, amounts) = np.flatnonzero(blanks[row]), entries[row]
            entries[row] = (
                np.append(kept, gaps),
                np.append(amounts, np.full(len(gaps), "", object)),
            )
    elif n_blanks:
        reading.warn(f"{table.place}: {counted(n_blanks, 'empty cell')} taken to mean no loan")

    of_row = np.repeat(valid, [len(entries[row][0]) for row in valid])
    nothing = [np.empty(0, int)]
    return pd.DataFrame(
        {
            "source": np.array(labels, object)[of_row],
            "target": column_names[np.concatenate(nothing + [entries[row][0] for row in valid])],
            "amount": np.concatenate(nothing + [entries[row][1] for row in valid], dtype=object),
        },
        rows.index[of_row],
        dtype=object,
    )


def _amount_columns(table: Table, labels_at: int, banks: Register, reading: Reading) -> np.ndarray:
    """The positions of the columns that stand for a bank. Notes beside them are passed over."""
    header = table.header
    columns = []
    for at, heading in enumerate(header):
        if not banks.knows(heading):
            is_index = at < labels_at and (is_blank(heading) or heading == "Unnamed: 0")
            has_amounts = any(_NUMBER.fullmatch(str(cell).strip()) for cell in table.sample(at))
            is_capital = headers.candidates([heading], "capital", reading)
            if at == labels_at or is_index or is_capital or not has_amounts:
                continue
        columns.append(at)
    number = table.head[table.header_at][0]
    labels = pd.DataFrame(
        {"name": [header[at] for at in columns]}, [number] * len(columns), dtype=object
    )
    valid = _valid_labels(table, labels, np.zeros(len(columns), bool), banks, reading, "column")
    return np.array(columns, int)[valid]


def _valid_labels(
    table: Table,
    labels: pd.DataFrame,
    overflowed: np.ndarray,
    banks: Register,
    reading: Reading,
    kind: str = "row",
) -> np.ndarray:
    positions = banks.positions(labels["name"])
    if (positions == TOTAL).any():
        reading.warn(f"{table.place}: the {kind} of totals was left out")
    unknown = positions == UNKNOWN
    faults = [
        (TOO_MANY_CELLS, overflowed),
        (NO_NAME, positions == UNNAMED),
        (banks.unknown(labels["name"][unknown]), unknown),
        (_REPEATED, pd.Series(positions).duplicated().to_numpy() & (positions >= 0)),
    ]
    faults = [
        (Fault(f"{fault.problem} (a whole {kind})", fault.remedy), rows) for fault, rows in faults
    ]
    return reading.screen(table.place, table.unit, labels, faults) & (positions != TOTAL)
