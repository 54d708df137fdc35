"""The docs show each decision's rules as the code has them."""

import importlib
import pkgutil
import re
from pathlib import Path

from crisis_abm.files import books, layout

DECISIONS = {
    "Header": "headers",
    "Is it a matrix?": "matrix",
    "Borrower and lender": "loans",
    "Amount": "amount",
    "Direction": "direction",
    "Banks' names": "bank_names",
    "Capital": "capital",
    "Interbank totals": "totals",
    "Period": "periods",
}
PAGE = (Path(__file__).parents[2] / "docs" / "your-data.md").read_text(encoding="utf-8")


def rows(rules):
    return [
        f"{rule.__name__.replace('_', ' ').strip().capitalize()} | {rule.__doc__} |"
        for rule in rules
    ]


def rules_of(name):
    return getattr(importlib.import_module(f"{layout.__name__}.{name}"), "RULES", ())


def table_under(header):
    return re.search(rf"{re.escape(header)}\n[-|]+\n((?:\|.*\n)+)", PAGE)[1].splitlines()


def test_the_table_of_decisions():
    assert table_under("| Decision | Rule | What it takes |") == [
        f"| {decision + ' ' if place == 0 else ''}| {row}"
        for decision, name in DECISIONS.items()
        for place, row in enumerate(rows(rules_of(name)))
    ]


def test_no_list_of_rules_is_left_out():
    names = [module.name for module in pkgutil.iter_modules(layout.__path__)]
    assert set(filter(rules_of, names)) == set(DECISIONS.values())


def test_the_table_of_causes():
    assert table_under("| Cause | Evidence |") == [f"| {row}" for row in rows(books.CAUSES)]
