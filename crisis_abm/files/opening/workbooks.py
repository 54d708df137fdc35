"""The sheets of an Excel workbook, with each cell as Excel would show it."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from crisis_abm.files.cells import Percentage, Uncalculated
from crisis_abm.files.opening.grids import Grid, Row, parsing
from crisis_abm.files.text import quoted

_KIND = "an Excel workbook (.xlsx)"
_STYLES = "xl/styles.xml"
_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].')  # in a number format: shown, but without effect

Place = tuple[int, int]  # row and column, from 1


def sheet_grids(place: str, content: bytes) -> list[Grid]:
    """Return a grid for each sheet of an .xlsx workbook."""
    import openpyxl

    with parsing(place, _KIND):
        content = _with_usual_styles(content)
        archive = zipfile.ZipFile(io.BytesIO(content))
        sheets = [archive.read(part) for part in archive.namelist() if "worksheets/" in part]
        # Merged cells and formulas each cost a slower reading, so look for them first.
        has_merged = any(b"mergeCell " in sheet for sheet in sheets)
        book = openpyxl.load_workbook(io.BytesIO(content), not has_merged, data_only=True)
        uncalculated: dict[str, dict[Place, str]] = {}
        if any(re.search(rb"<(\w+:)?f[ >]", sheet) for sheet in sheets):
            formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
            is_stale = any(
                b'fullCalcOnLoad="1"' in archive.read(part)
                for part in archive.namelist()
                if part.endswith("workbook.xml")
            )
            for sheet in book.worksheets:
                uncalculated[sheet.title] = _uncalculated(formulas[sheet.title], sheet, is_stale)
    return [
        Grid(
            f"{place}, sheet {quoted(sheet.title)}",
            partial(_rows, place, sheet, uncalculated.get(sheet.title, {})),
            sheet=sheet.title,
        )
        for sheet in book.worksheets
    ]


def _with_usual_styles(content: bytes) -> bytes:
    """openpyxl looks for the number formats under one name only, and a workbook may use any."""
    with zipfile.ZipFile(file := io.BytesIO(content), "a") as archive:
        parts = [part for part in archive.namelist() if re.search(r"(?i)\bstyles\d*\.xml$", part)]
        if parts and _STYLES not in parts:
            archive.writestr(_STYLES, archive.read(parts[0]))
    return file.getvalue()


def _cells(sheet: Any) -> Iterator[Any]:
    if hasattr(sheet, "reset_dimensions"):
        sheet.reset_dimensions()  # some programs record too small a range
    return sheet.iter_rows()


def _uncalculated(formulas: Any, values: Any, is_stale: bool) -> dict[Place, str]:
    """Programs that write formulas without working them out store nothing for them, or all 0."""
    pairs = [
        (formula, value)
        for rows in zip(_cells(formulas), _cells(values), strict=False)
        for formula, value in zip(*rows, strict=False)
        if formula.data_type == "f"
    ]
    all_stand_ins = is_stale and not any(value.value for _, value in pairs)
    return {
        (formula.row, formula.column): Uncalculated(getattr(formula.value, "text", formula.value))
        for formula, value in pairs
        if all_stand_ins or (value.value is None and value.data_type == "n")
    }


def _rows(place: str, sheet: Any, uncalculated: dict[Place, str]) -> Iterator[Row]:
    repeated = _merged_labels(sheet)
    rows = enumerate(_cells(sheet), 1)
    while True:
        with parsing(place, _KIND):
            number, row = next(rows, (0, ()))
            cells = [uncalculated.get((number, at), _shown(c)) for at, c in enumerate(row, 1)]
        if not number:
            return
        if any(str(cell).strip() for cell in cells):
            yield number, [repeated.get((number, at), cell) for at, cell in enumerate(cells, 1)]


def _merged_labels(sheet: Any) -> dict[Place, Any]:
    """A label merged down several rows holds for each. An amount must not count twice."""
    ranges = sheet.merged_cells.ranges if hasattr(sheet, "merged_cells") else []
    labels = {}
    for area in ranges:
        label = _shown(sheet.cell(area.min_row, area.min_col))
        is_index = area.min_col < min(sheet.min_column + 2, sheet.max_column)
        if is_index or not isinstance(label, int | float):
            rows = range(area.min_row, area.max_row + 1)
            labels.update({(row, area.min_col): label for row in rows})
    return labels


def _shown(cell: Any) -> Any:
    if cell.value is None:
        return ""
    try:
        form = cell.number_format if type(cell.value) in (int, float) else ""
    except IndexError:  # the workbook has no styles
        form = ""
    # The number 7 in the format 000 is shown, and meant, as 007.
    if type(cell.value) is int and set(form) == {"0"}:
        return str(cell.value).zfill(len(form))
    if "%" in form:
        return Percentage(cell.value if "%" in _LITERAL.sub("", form) else cell.value / 100)
    return cell.value
