"""Read a table of stress scenarios: one row for each scenario and bank that it hits."""

from typing import Any

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.layout import headers, rows, words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.names import NO_NAME, UNKNOWN, UNNAMED, bank_name
from crisis_abm.files.notes import Fault, Notes
from crisis_abm.files.number_cells import read_numbers
from crisis_abm.files.opening.sources import open_table
from crisis_abm.files.options import Options
from crisis_abm.files.reading.banks import Banks
from crisis_abm.files.text import counted
from crisis_abm.files.units import stated_unit, unit_mismatch

SIZES = ("distress", "asset_shock", "loss")
EVERY_BANK = -9
_SHARES = SIZES[:2]


def read_scenarios(source: Any, known: Banks, given: Options, notes: Notes) -> pd.DataFrame:
    """Read the scenarios in `source`, which may name only the `known` banks.

    Returns the valid rows: `scenario`, the `bank`'s position or EVERY_BANK, and the three `SIZES`.
    """
    banks, options = known.register, Options(decimal=given.decimal, encoding=given.encoding)
    grids = headers.on_sheet(open_table(source, "scenarios", options, notes), None, "scenarios")
    found = headers.likeliest_headers(grids, ("scenario", "bank", *SIZES), 2, options)
    table = max(found, key=lambda header: header.named).table()
    table = rows.without_notes(table, lambda cell: cell == "*" or banks.knows(cell), notes)
    matcher, roles = ColumnMatcher(table, options, notes), ("scenario", *SIZES, "bank")
    for role in roles:
        if ranks := matcher.ranks(role):
            matcher.chosen[role] = min(ranks, key=ranks.__getitem__)
    layout, columns = matcher.layout("a list", roles), matcher.chosen
    unused = layout.unused()
    sizes = [size for size in SIZES if size in columns]
    if "bank" not in columns or (not sizes and unused):
        raise InputError(
            f"{table.place} needs the columns scenario, bank, and one of {', '.join(SIZES)}. "
            f"{table.columns_seen()}"
        )
    if unused:
        matcher.warn(f"{table.labels(unused)} was not used")

    if "loss" in columns:
        if words.suggests(table.headings[columns["loss"]], "percent"):
            raise InputError(
                f"{table.place}: a loss is money. Head a share asset_shock or distress"
            )
        unit = stated_unit(layout, "loss")
        if doubt := unit_mismatch(f"the losses in {table.place}", unit, known.unit):
            notes.warn(doubt)

    cells = table.cells[list(columns.values())].set_axis(list(columns), axis=1)
    position = banks.positions(cells["bank"])
    is_every = np.array([bank_name(cell).lower() in ("*", "all") for cell in cells["bank"]], bool)
    position[is_every & (position == UNKNOWN)] = EVERY_BANK
    names = cells.get("scenario", pd.Series(table.place, cells.index)).map(bank_name).astype(object)
    names = names.groupby(names.map(str.casefold).to_numpy()).transform("first")  # Crash is crash
    result = pd.DataFrame({"scenario": names, "bank": position}, cells.index).assign(
        distress=0.0 if sizes else 1.0, asset_shock=0.0, loss=0.0
    )
    unknown = position == UNKNOWN
    faults = [*table.cell_faults(cells), (NO_NAME, position == UNNAMED)]
    faults.append((banks.unknown(map(bank_name, cells["bank"][unknown])), unknown))
    faults.append((Fault("no scenario", "Fill it in."), (result["scenario"] == "").to_numpy(bool)))
    all_missing = np.full(len(cells), bool(sizes))
    for size, number in read_numbers(
        cells[sizes], options.decimal_mark, table.grid.decimal, _SHARES
    ).items():
        [(_, is_missing), *others], values = number.faults, number.values
        if size in _SHARES and words.suggests(table.headings[columns[size]], "percent"):
            values = values / [1 if "%" in str(cell) else 100 for cell in cells[size]]
        faults += [(fault, has_it & ~is_missing) for fault, has_it in others]
        allowed = "a share from 0 to 1, such as 0.3 or 30%" if size in _SHARES else "0 or more"
        is_outside = (values < 0) | (values > (1 if size in _SHARES else np.inf))
        faults.append(
            (Fault(f"an impossible {size.replace('_', ' ')}", f"Write {allowed}."), is_outside)
        )
        result[size], all_missing = np.nan_to_num(values), all_missing & is_missing
    faults.append((Fault("no size of the shock", "Fill it in."), all_missing))
    faults.append(
        (Fault("a bank that was itself dropped", ""), (position < 0) & (position != EVERY_BANK))
    )
    result = result[notes.record_invalid(table.place, table.grid.unit, cells, faults)]
    notes.report_invalid(given.drop_invalid)
    if result.empty:
        raise InputError(f"{table.place} lists no shock")
    how = ", ".join(f"{table.label(columns[size])} as {size.replace('_', ' ')}" for size in sizes)
    count = counted(result["scenario"].nunique(), "scenario")
    result.attrs["read"] = f"{count} from {table.place}: {how or 'each listed bank fails'}"
    return result
