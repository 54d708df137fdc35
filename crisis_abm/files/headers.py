"""Find a table's header, and the column for each role, by the names that people use."""

import functools
import re
import statistics
import unicodedata
from collections.abc import Callable, Collection, Sequence
from typing import Any

from crisis_abm.errors import InputError
from crisis_abm.files.names import bank_name
from crisis_abm.files.reading import Reading, is_blank
from crisis_abm.files.tables import HEADER_ROWS, Table
from crisis_abm.files.text import quoted


def _with_suffixes(names: str) -> str:
    suffixes = ("", "_bank", "_id", "_bank_id", "_code", "_lei", "_name")
    return " ".join(name + suffix for suffix in suffixes for name in names.split())


# Where several columns name the banks equally well, the earliest here is used.
_NAME_ROLES = {
    "borrower": _with_suffixes("borrower debtor obligor borrowing"),
    "lender": _with_suffixes("lender creditor lending"),
    "source": _with_suffixes("source from src origin row"),
    "target": _with_suffixes("target to dst destination column"),
    "bank": "bank bank_id id bank_code code lei lei_code bank_name name institution "
    "institution_id institution_name entity node country label",
}
# For the other roles, only a column with the role's own name beats a rival.
_OTHER_ROLES = {
    "amount": "amount exposure weight value liability liabilities loan loans claim claims "
    "principal notional balance volume size loan_amount exposure_amount gross_exposure "
    "exposure_value outstanding estimated_amount",
    "capital": "capital equity cet1 cet1_capital tier1 tier1_capital own_funds buffer "
    "capital_buffer equity_capital total_capital total_equity net_worth",
    "default_probability": "default_probability probability_of_default pd p_default "
    "default_prob prob_default probability",
    "economic_value": "economic_value value weight weights",
    "currency": "currency ccy",
    "period": "period quarter reporting_date reference_date as_of as_of_date",
    "hazard_rate": "hazard_rate hazard default_intensity",
    "interbank_assets": "interbank_assets total_interbank_assets ib_assets assets lending "
    "interbank_lending claims due_from_banks",
    "interbank_liabilities": "interbank_liabilities total_interbank_liabilities ib_liabilities "
    "liabilities borrowing interbank_borrowing debts due_to_banks",
}
# A unit after a heading: "Amount (EUR m)", "capital_eur_bn", "PD %".
_UNIT = re.compile(
    r"\s*[(\[].*[)\]]$|([\s_,]+(in|eur|usd|gbp|chf|jpy|m|mn|mio|millions?|bn|billions?|k"
    r"|thousands?|pct|percent)|[\s_,]*[%€$£])+$"
)
_WIDEST_HEADER = 300
_MULTIPLES = {"thousand": ["k"], "million": ["m", "mn", "mio"], "billion": ["bn"]}
_PERCENT = re.compile(r"%|(?<![a-z])(pct|per ?cent)")


def _plain(heading: Any) -> str:
    return unicodedata.normalize("NFKC", str(heading)).casefold().strip()


def _letters(heading: Any) -> str:
    return re.sub(r"[\W_]+", "", _plain(heading))


_SYNONYMS = {
    role: [_letters(name) for name in names.split()]
    for role, names in (_NAME_ROLES | _OTHER_ROLES).items()
}


def in_percent(heading: Any) -> bool:
    return bool(_PERCENT.search(_plain(heading)))


def compare_units(headings: list[Any], reading: Reading) -> None:
    """Warn if these headings, or those before them, state different multiples of money."""
    for heading in headings:
        words = set(re.findall("[a-z]+", _plain(heading)))
        for unit, spellings in _MULTIPLES.items():
            if words & {unit, f"{unit}s", *spellings}:
                reading.units.setdefault(unit, quoted(heading))
    if len(reading.units) > 1:
        stated = " and ".join(reading.units.values())
        reading.warn(f"{stated} seem to be in different units, and nothing is converted")


def option(role: str) -> str:
    """The option that names the column for `role`."""
    return f"--{role.replace('_', '-')}-column"


def candidates(header: Sequence[Any], role: str, reading: Reading) -> list[int]:
    """The positions of the columns that fit `role` best."""
    ranks = _ranks(header, role, reading)
    return [at for at, rank in ranks.items() if rank == min(ranks.values())]


def _ranks(header: Sequence[Any], role: str, reading: Reading) -> dict[int, int]:
    """The columns that fit `role` at all. The lower its rank, the better a column fits."""
    if role in reading.columns:
        wanted = _plain(reading.columns[role])
        return {at: 0 for at, heading in enumerate(header) if _plain(heading) == wanted}
    taken = {_plain(name) for name in reading.columns.values()}
    ranks = {}
    for at, heading in enumerate(header):
        if (name := _keyword(str(heading))) in _SYNONYMS[role] and _plain(heading) not in taken:
            rank = _SYNONYMS[role].index(name)
            ranks[at] = rank if role in _NAME_ROLES else min(rank, 1)
    return ranks


@functools.lru_cache(maxsize=10_000)
def _keyword(heading: str) -> str:
    return _letters(_UNIT.sub("", _plain(heading))) if len(heading) < 100 else ""


def find_header(
    table: Table, roles: Collection[str], needed: int, reading: Reading
) -> tuple[int, int]:
    """Take as header the first row that names `needed` of the `roles`, or else the likeliest.

    Returns how many roles it names and its width, by which tables are compared.
    """
    rows = [cells for _, cells in table.head[: 1 if table.frame is not None else HEADER_ROWS]]
    widths = [sum(not is_blank(cell) for cell in cells[:_WIDEST_HEADER]) for cells in rows]
    # A word in the body, such as "loan", must not make a header of its row.
    body_at = next(at for at, width in enumerate(widths) if width >= statistics.mode(widths))
    best = (-1, 0)
    for at, cells in enumerate(rows):
        named = sum(bool(_ranks(cells[:_WIDEST_HEADER], role, reading)) for role in roles)
        if named >= needed or (at <= body_at and (named, widths[at]) > best):
            best, table.header_at = (named, widths[at]), at
        if named >= needed:
            break
    return best


def name_column(
    table: Table, role: str, is_used: Callable[[Any], bool], reading: Reading, required: bool = True
) -> int | None:
    """Like `column`. Of an id and a name, it takes the one that `is_used` in the other table."""
    ranks = _ranks(table.header, role, reading)

    def merit(at: int) -> tuple[float, int]:
        used = {bank_name(cell) for cell in table.sample(at) if is_used(cell)}
        # An id can match an amount by chance.
        return sum(0.5 if name.isdigit() else 1 for name in used), -ranks[at]

    if len(set(ranks.values())) == len(ranks) > 1:
        return max(ranks, key=merit)
    return column(table, role, reading, required)


def column(table: Table, role: str, reading: Reading, required: bool = True) -> int | None:
    """The position of the one column for `role`."""
    header = table.header
    found = candidates(header, role, reading)
    what = role.replace("_", " ")
    if len(found) > 1:
        rivals = " and ".join(quoted(header[at]) for at in found)
        remedy = f"Choose with {option(role)}"
        if len({_plain(header[at]) for at in found}) == 1:
            remedy = "Rename all but one"
        raise InputError(f"{table.place}: the {what} could be in {rivals}. {remedy}")
    if found:
        return found[0]
    if role in reading.columns:
        wanted = quoted(reading.columns[role])
        raise InputError(
            f"{table.place} has no column {wanted} ({option(role)}). {columns_seen(table)}"
        )
    if required:
        raise InputError(
            f"{table.place} has no {what} column. {columns_seen(table)} Name the right one with "
            f"{option(role)}, or add a header row"
        )
    return None


def columns_seen(table: Table) -> str:
    names = [quoted(heading) for heading in table.header if not is_blank(heading)]
    return f"Its columns are {', '.join(names[:12])}{', …' if len(names) > 12 else ''}."


def on_sheet(tables: list[Table], sheet: str | None, argument: str) -> list[Table]:
    """The tables that have any rows, or just the sheet that the user names."""
    if sheet is not None:
        sheets = [quoted(table.sheet) for table in tables if table.sheet is not None]
        tables = [table for table in tables if table.sheet and _plain(table.sheet) == _plain(sheet)]
        if not tables:
            there = f"the sheets are {', '.join(sheets)}" if sheets else "this is not a workbook"
            raise InputError(f"--{argument}-sheet: there is no sheet {quoted(sheet)}; {there}")
    if not any(table.head for table in tables):
        next(tables[0].rows(), None)  # a damaged file says so here
        raise InputError(f"{tables[0].place} is empty")
    return [table for table in tables if table.head]


def refuse_rival_sheets(tables: list[Table], argument: str) -> None:
    sheets = [quoted(table.sheet) for table in tables if table.sheet is not None]
    if len(sheets) > 1:
        raise InputError(
            f"{tables[0].place} is not the only sheet that could hold the {argument}. Choose "
            f"among {', '.join(sheets)} with --{argument}-sheet"
        )
