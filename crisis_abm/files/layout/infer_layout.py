"""From the opened grids to the layouts of the exposures and of the banks."""

from collections.abc import Collection
from typing import Any

from crisis_abm.errors import InputError
from crisis_abm.files.cells import looks_like_number
from crisis_abm.files.layout import dates, headers, loans, rows, words
from crisis_abm.files.layout.banks import bank_layout
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.headers import Header
from crisis_abm.files.layout.matrix import Matrix, find_matrix, is_hollow, is_square, matrix_layout
from crisis_abm.files.layout.table import Layout, Layouts, Table
from crisis_abm.files.names import Register, bank_name, loose_name
from crisis_abm.files.notes import Notes
from crisis_abm.files.opening.grids import Grid
from crisis_abm.files.opening.json_files import not_read
from crisis_abm.files.options import TOTALS, Options, column_option, option, where_option
from crisis_abm.files.rules import best
from crisis_abm.files.text import listed

_USUAL_ORDER = "borrower, lender and amount"


def infer_layouts(
    exposure_grids: list[Grid], bank_grids: list[Grid], options: Options, notes: Notes
) -> Layouts:
    """Work out the layouts of the exposures and of the banks from their grids, and note them.

    The banks come first, since their names then show which columns of the exposures hold banks.
    """
    in_one_source = exposure_grids is bank_grids
    bank_grids = headers.on_sheet(bank_grids, options.banks_sheet, "banks")
    bank_header = _bank_header(bank_grids, ("capital",), "banks", options)
    grids = headers.on_sheet(exposure_grids, options.exposures_sheet, "exposures")
    if options.reconstruct and in_one_source and bank_header.grid.sheet is None:
        both = _totals_layout(grids, ("capital", *TOTALS), [], options, notes)
        return _note_layouts(Layouts(both, both), options, notes)

    grids = [grid for grid in grids if grid.unit != "node"] or grids
    likeliest = headers.likeliest_headers(grids, loans.ROLES, 3, options)
    others = [header for header in likeliest if header.grid.place != bank_header.grid.place]
    if not options.reconstruct:
        _refuse_nested(likeliest)
    if is_alone := in_one_source and not others:
        _refuse_only_loans(bank_header, likeliest[0])
    in_use = _names_in_use(others if in_one_source else likeliest)
    banks = _capital_layout(bank_header, in_use, others, options, notes)

    names = [*banks.table.texts(banks.columns["bank"]), *sorted(banks.deselected)]
    if options.reconstruct:
        exposures = _totals_layout(grids, TOTALS, [set(map(loose_name, names))], options, notes)
        return _note_layouts(Layouts(exposures, banks), options, notes)
    register = Register(banks.table.place, names)
    header, matrix = _exposure_header(grids, likeliest, others, register)
    if is_alone and not matrix and header.named < 2:
        raise InputError(_holds_no_loans(ColumnMatcher(banks.table, options, notes)))
    figures = list(map(banks.heading, banks.columns)) if is_alone else []
    exposures = _exposure_layout(header, matrix, register, options, notes, figures)
    return _note_layouts(Layouts(exposures, banks), options, notes)


def _capital_layout(
    header: Header, in_use: list[set[str]], others: list[Header], options: Options, notes: Notes
) -> Layout:
    everywhere = {words.plain(text) for other in others for text in other.headings}
    wheres = [heading for heading in options.where if words.plain(heading) not in everywhere]
    table = _table(header, set().union(*in_use), "bank and capital", options, notes)
    return bank_layout(ColumnMatcher(table, options, notes), ("capital",), in_use, wheres)


def _refuse_nested(likeliest: list[Header]) -> None:
    nested = [header.grid for header in likeliest if header.grid.nested]
    if nested and all(header.named < 2 for header in likeliest):
        raise not_read(nested[0].place, f"banks listed inside each other, under {nested[0].nested}")


def _refuse_only_loans(as_banks: Header, as_loans: Header) -> None:
    if as_banks.named < 2 and (as_loans.named >= 3 or _is_matrix(as_banks)):
        raise InputError(
            f"{as_banks.grid.place} holds no capital. Give a table of the banks and their "
            "capital as well"
        )


def _is_matrix(header: Header) -> bool:
    rows = [cells for _, cells in header.grid.head]
    return is_square(rows) and is_hollow(rows) and any(map(looks_like_number, rows[0]))


def infer_totals_layouts(grids: list[Grid], options: Options, notes: Notes) -> Layouts:
    """Work out the layout of a table of interbank totals without capital, and note it."""
    grids = headers.on_sheet(grids, options.exposures_sheet, "exposures")
    totals = _totals_layout(grids, TOTALS, [], options, notes)
    return _note_layouts(Layouts(totals, totals), options, notes)


def infer_banks_layouts(grids: list[Grid], options: Options, notes: Notes) -> Layouts:
    """Work out the layout of a table of banks that comes without any loans, and note it."""
    grids = headers.on_sheet(grids, options.banks_sheet, "banks")
    header = _bank_header(grids, ("capital",), "banks", options)
    matcher = ColumnMatcher(
        _table(header, set(), "bank and capital", options, notes), options, notes
    )
    banks = bank_layout(matcher, ("capital",), [], list(options.where))
    return _note_layouts(Layouts(banks, banks), options, notes, "banks")


def infer_loan_layout(grids: list[Grid], banks: Register, options: Options, notes: Notes) -> Layout:
    """Work out the layout of further loans between `banks` that are read already."""
    grids = [grid for grid in headers.on_sheet(grids, None, "exposures") if grid.unit != "node"]
    likeliest = headers.likeliest_headers(grids, loans.ROLES, 3, options)
    header, matrix = _exposure_header(grids, likeliest, likeliest, banks)
    return _exposure_layout(header, matrix, banks, options, notes)


def _exposure_layout(
    header: Header,
    matrix: Matrix | None,
    banks: Register,
    options: Options,
    notes: Notes,
    figures: Collection[str] = (),
) -> Layout:
    if matrix:
        table = _filtered(rows.without_notes(header.table(), banks.knows, notes), options, notes)
        return matrix_layout(ColumnMatcher(table, options, notes), matrix.labels_at, banks, figures)
    table = _table(header, set(map(loose_name, banks.names)), _USUAL_ORDER, options, notes)
    return loans.list_layout(_filtered(table, options, notes), banks, options, notes)


def _bank_header(
    grids: list[Grid], required: tuple[str, ...], argument: str, options: Options
) -> Header:
    grids = [grid for grid in grids if grid.unit != "edge"]
    likeliest = headers.likeliest_headers(grids, ("bank", *required), len(required) + 1, options)
    complete = [header for header in likeliest if header.named > len(required)]
    headers.refuse_rival_sheets(complete, argument)

    def merit(header: Header) -> tuple[int, int, bool, bool]:
        texts = [*header.headings, *(str(cell) for row in header.sample() for cell in row[:30])]
        texts += [str(header.grid.sheet)] * (len(header.headings) == 1)  # an array's name
        n_hinted = sum(any(words.fits(text, r) for text in texts) for r in required)
        return n_hinted, header.named, not _is_matrix(header), len(header.headings) > 1

    found = complete or best(likeliest, merit)
    # Nothing tells one bare column of numbers from another.
    headers.refuse_rival_sheets(
        [h for h in found if len(h.headings) == 1 and looks_like_number(h.headings[0])], argument
    )
    return found[0]


def _totals_layout(
    grids: list[Grid],
    required: tuple[str, ...],
    in_use: list[set[str]],
    options: Options,
    notes: Notes,
) -> Layout:
    header = _bank_header(grids, required, "exposures", options)
    order = f"bank, {', '.join(required)}".replace("_", " ")
    table = _table(header, set().union(*in_use), order, options, notes)
    return bank_layout(ColumnMatcher(table, options, notes), required, in_use, list(options.where))


def _exposure_header(
    grids: list[Grid], likeliest: list[Header], others: list[Header], banks: Register
) -> tuple[Header, Matrix | None]:
    """A list with telling headings, or a matrix, or else the table with the most banks in it."""
    lists = [header for header in likeliest if header.named >= 3]
    named = {header.grid.place: header.named for header in likeliest}
    unnamed = [grid for grid in grids if named[grid.place] < (2 if grid.sheet is None else 3)]
    matrices = [matrix for grid in unnamed if (matrix := find_matrix(grid, banks))]
    headers.refuse_rival_sheets(lists + [matrix.header for matrix in matrices], "exposures")
    if matrices:
        return matrices[0].header, matrices[0]

    def n_banks_named(header: Header) -> int:
        return sum(banks.knows(cell) for cells in header.sample() for cell in cells[:30])

    return lists[0] if lists else max(others or likeliest, key=n_banks_named), None


def _holds_no_loans(matcher: ColumnMatcher) -> str:
    table, estimate = matcher.table, option("reconstruct", True)
    lacking = [role.replace("_", " ") for role in TOTALS if not matcher.fitting(role)]
    if not lacking:
        return f"{table.place} holds totals, not loans; pass {estimate} to use them"
    return (
        f"{table.place} holds the banks' capital, but no loans. Give the loans first and "
        f"this table second. To estimate them with {estimate}, it lacks {' and '.join(lacking)}. "
        f"{table.columns_seen()}"
    )


def _names_in_use(likeliest: list[Header]) -> list[set[str]]:
    """A sample of the names in each column that may hold banks, and in a matrix's header."""
    in_use: list[Any] = []
    for header in likeliest:
        headings, sample = header.headings, header.sample()
        roles = (*loans.PARTIES, *loans.ENDS)
        columns = [
            at
            for at, heading in enumerate(headings[:30])
            if any(words.is_name_for(heading, role) for role in roles)
        ]
        if len(columns) < 2:
            columns = list(range(len(headings[:30])))
            in_use.append(headings)
        in_use += [[cells[at] for cells in sample if at < len(cells)] for at in columns]
    return [{loose_name(bank_name(cell)) for cell in cells} - {""} for cells in in_use]


def _table(header: Header, names: set[str], order: str, options: Options, notes: Notes) -> Table:
    """The table below a header, unless the header turns out to be its first row."""

    def is_bank(cell: Any) -> bool:
        return loose_name(bank_name(cell)) in names

    texts = header.headings
    numbers = [text for text in texts if looks_like_number(text)]
    is_wide_panel = len(numbers) > 1 and all(map(dates.parse_period, numbers))
    starts_with_banks = len(texts) > 2 and is_bank(texts[0]) and is_bank(texts[1])
    is_data = (
        numbers
        and not is_wide_panel
        and (not header.named or (starts_with_banks and header.named < 2))
    )
    if is_data and header.grid.frame is None:
        if not options.by_position:
            content = f"columns are {order}, in that order"
            if len(texts) == 1:
                content = "numbers are the banks' capital, in the order of the exposures"
            raise InputError(
                f"{header.grid.place} has no header: its first row is {listed(texts, 6)}. If its "
                f"{content}, pass {option('by_position', True)}. "
                "Otherwise add a header row"
            )
        header = header._replace(is_data=True)
    return rows.without_notes(header.table(), is_bank, notes)


def _filtered(table: Table, options: Options, notes: Notes) -> Table:
    for heading, wanted in options.where.items():
        table = rows.filter_rows(table, heading, wanted, notes)
    return table


def _note_layouts(layouts: Layouts, options: Options, notes: Notes, topic: str = "") -> Layouts:
    """Note the layouts, and whatever the user said that had no part in them."""
    exposures, banks = layouts
    notes.state(topic or ("totals" if options.reconstruct else "loans"), str(exposures))
    if banks is not exposures:
        notes.state("banks", str(banks))
    unused = {layout: layout.unused() for layout in layouts}
    if banks is not exposures and banks.table.grid is exposures.table.grid:
        unused = {exposures: [at for at in unused[exposures] if at not in banks.columns.values()]}
    for layout, columns in unused.items():
        if columns:
            table = layout.table
            notes.state("left_out", f"in {table.place}, unused {table.labels(columns)}")
    _check_conditions(layouts, options)
    if idle := _idle_options(layouts, options):
        notes.warn(f"{' and '.join(idle)} had no effect on these tables")
    return layouts


def _check_conditions(layouts: Layouts, options: Options) -> None:
    for heading, wanted in options.where.items():
        if not any(heading in layout.table.picked_by for layout in layouts):
            condition = where_option(heading, wanted)
            raise InputError(f"{condition}: there is no such column. {layouts.columns_seen()}")


def _idle_options(layouts: Layouts, options: Options) -> list[str]:
    (exposures, banks), tables = layouts, [layout.table for layout in layouts]
    used = {*exposures.columns, *banks.columns}
    used |= {"item", "item_value"} if any(table.items for table in tables) else set()
    named = [role for role, name in options.columns.items() if name != "none"]
    idle = [column_option(role) for role in named if role not in used]
    by_position = "order of" in exposures.shape or any(table.header_row is None for table in tables)
    idle += [option("by_position", True)] * (options.by_position and not by_position)
    idle += [option("reverse_negative", True)] * (options.reconstruct and options.reverse_negative)
    return idle
