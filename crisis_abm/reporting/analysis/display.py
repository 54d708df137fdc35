"""The tables and sentences that the terminal and the HTML report have in common."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from crisis_abm.analysis.draws import Ensemble
from crisis_abm.analysis.history import History
from crisis_abm.analysis.models import TITLES
from crisis_abm.analysis.system import BankingSystem, Shock
from crisis_abm.files.options import spelled
from crisis_abm.files.text import counted, display_width, printable


class Column(NamedTuple):
    heading: str
    cells: list[str]
    is_number: bool


def money(amount: float) -> str:
    """Four significant digits, or all those before the point: the unit is the user's."""
    if amount == 0 or not 1e-5 <= abs(amount) < 1e15:
        return f"{amount + 0.0:.3g}"
    return f"{amount:,.{max(0, 3 - math.floor(math.log10(abs(amount))))}f}"


def _money_column(amounts: pd.Series) -> list[str]:
    """The same number of decimals throughout, enough for the typical entry."""
    sizes = amounts.abs()[amounts.abs() > 1e-12 * amounts.abs().max()]
    typical = sizes.median() if len(sizes) else 100.0
    decimals = max(0, 2 - math.floor(math.log10(typical)))
    if decimals > 9:
        return [f"{amount:.2e}" for amount in amounts]
    return ["–" if math.isnan(amount) else f"{amount:z,.{decimals}f}" for amount in amounts]


def _each(layout: str) -> Callable[[pd.Series], list[str]]:
    return lambda values: ["–" if pd.isna(value) else layout.format(value) for value in values]


def _counts(values: pd.Series) -> list[str]:
    """Whole numbers, unless they are means or medians."""
    return _each("{:,.1f}" if (values % 1 > 0).any() else "{:,.0f}")(values)


_NAMES = {"bank": "Bank", "borrower": "Borrower", "lender": "Lender"}
_NAMES |= {"period": "Period", "riskiest_bank": "Riskiest bank", "layer": "Layer"}
_NAMES |= {"scenario": "Scenario"}
_NUMBERS: dict[str, tuple[str, Callable[[pd.Series], list[str]]]] = {
    "debtrank": ("DebtRank", _each("{:.4f}")),
    "loss_share": ("Share of loss", _each("{:.1%}")),
    "cascade_size": ("Cascade size", _counts),
    "cascade_losses": ("Cascade losses", _money_column),
    "capital": ("Capital", _money_column),
    "amount": ("Amount", _money_column),
    "marginal_contribution": ("Added once more", _money_column),
    "removal_saving": ("Saved if removed", _money_column),
    "initial_distress": ("Initial distress", _each("{:.4f}")),
    "final_distress": ("Final distress", _each("{:.4f}")),
    "tax": ("Tax", _money_column),
    "rate": ("Rate", lambda rates: [f"{cell}%" for cell in _money_column(100 * rates)]),
    "expected_loss_change": ("Change in expected loss", _money_column),
    "n_banks": ("Banks", _each("{:,}")),
    "n_liabilities": ("Liabilities", _each("{:,}")),
    "lending": ("Lending", _money_column),
    "expected_systemic_loss": ("Expected loss", lambda amounts: list(map(money, amounts))),
    "highest_debtrank": ("Highest DebtRank", _each("{:.4f}")),
    "largest_cascade": ("Largest cascade", _each("{:,}")),
    "defaults": ("Defaults", _counts),
    "contagion_defaults": ("By contagion", _counts),
    "direct_loss": ("Direct loss", _money_column),
    "contagion_loss": ("Loss by contagion", _money_column),
    "shortfall": ("Debt unpaid", _money_column),
    "interbank_shortfall": ("To banks", _money_column),
    "harm_done": ("Harm done", _money_column),
    "harm_suffered": ("Capital lost by contagion", _each("{:.1%}")),
    "times_felled": ("Times felled", _counts),
    "fails_in_round": ("Fails in round", _counts),
    "chance_of_failing": ("Fails in", _each("{:.0%} of draws")),
    "among_riskiest": ("Among riskiest", _each("{:.0%}")),
    "rank_done": ("Rank, harm done", _counts),
    "rank_suffered": ("Rank, suffered", _counts),
    "shock_size": ("Share of the shock", _each("{:.1%}")),
    "recovery": ("Recovery", _each("{:.1%}")),
    "share": ("Share", _each("{:.1%}")),
    "measure": ("Expected systemic loss", list),
    "approximation": ("Approximation", lambda values: [f"{value:,.6g}" for value in values]),
    "exact": ("Exact", lambda values: [f"{value:,.6g}" for value in values]),
}


def columns_of(frame: pd.DataFrame) -> list[Column]:
    """The columns of a result that are worth showing, formatted."""
    columns = []
    for key, values in frame.reset_index().items():
        if key in _NAMES:
            columns.append(Column(_NAMES[key], [printable(name) for name in values], False))
        elif key == "model":
            columns.append(Column("Model", [TITLES[name] for name in values], False))
        elif isinstance(key, tuple):  # a measure, and the user's own heading for it
            columns.append(Column(printable(key[1]), _NUMBERS[key[0]][1](values), True))
        elif key in _NUMBERS and f"{key}_low" in frame:
            heading, formatted = _NUMBERS[key]
            cells = formatted(pd.concat([values, frame[f"{key}_low"], frame[f"{key}_high"]]))
            median, low, high = (cells[n * len(values) :][: len(values)] for n in range(3))
            ranges = [f"({a} to {b})" for a, b in zip(low, high, strict=True)]
            columns += [Column(heading, median, True), Column("(5% to 95%)", ranges, True)]
        elif key in _NUMBERS:
            heading, formatted = _NUMBERS[key]
            columns.append(Column(heading, formatted(values), key != "measure"))
    return columns


def text_table(frame: pd.DataFrame) -> str:
    """A result as aligned text."""
    padded = []
    for heading, cells, is_number in columns_of(frame):
        width = max(map(display_width, [heading, *cells]))
        gaps = [(cell, " " * (width - display_width(cell))) for cell in [heading, *cells]]
        padded.append([gap + cell if is_number else cell + gap for cell, gap in gaps])
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))


def top_of(
    table: pd.DataFrame, n_rows: int | None, things: str, as_csv: str = "--format csv"
) -> str:
    """The first rows of a table as text, and how to get the rest from the command."""
    if n_rows is None or len(table) <= n_rows:
        return text_table(table)
    more = f"… and {len(table) - n_rows:,} more {things}: see them with --top all, or {as_csv}."
    return f"{text_table(table.head(n_rows))}\n{more}"


def ranked_banks(system: BankingSystem | Ensemble) -> pd.DataFrame:
    return system.banks().sort_values("debtrank", ascending=False, kind="stable")


def distressed_banks(shock: Shock) -> pd.DataFrame:
    hit = shock.banks[shock.banks["final_distress"] > 0]
    return hit.sort_values("final_distress", ascending=False, kind="stable")


def exact_losses(system: BankingSystem) -> pd.DataFrame:
    """The approximate and the exact expected loss, each without and with the banks' own."""
    rows: list[dict[str, Any]] = [
        {
            "measure": f"{'with' if own else 'without'} the defaulters' own loss",
            "approximation": system.expected_systemic_loss(own),
            "exact": system.exact_expected_loss(own),
        }
        for own in (False, True)
    ]
    return pd.DataFrame(rows, ["without_own_loss", "with_own_loss"])


def facts(system: BankingSystem | History | Ensemble) -> dict[str, str]:
    """What was read and what was assumed, with which every result starts."""
    assumed = {key: text for key, text in system.assumptions().items() if key != "capital"}
    return _titled(system.what_was_read() | assumed)


def _titled(lines: dict[str, str]) -> dict[str, str]:
    return {key.replace("_", " ").capitalize(): text for key, text in lines.items()}


def as_lines(lines: dict[str, str]) -> str:
    return "\n".join(f"{name}: {text}" for name, text in _titled(lines).items())


def heading(system: BankingSystem | History | Ensemble) -> str:
    if not isinstance(system, BankingSystem):
        return as_lines(facts(system))
    liabilities = counted(system.n_liabilities, "liability", "liabilities")
    return f"{counted(len(system.names), 'bank')}, {liabilities}\n{as_lines(facts(system))}"


def coverage(system: BankingSystem, liabilities: pd.DataFrame) -> str:
    """A sentence that says so if only some of the liabilities were evaluated."""
    if len(liabilities) == system.n_liabilities:
        return ""
    return (
        f"Only the {len(liabilities):,} largest of the {system.n_liabilities:,} liabilities were "
        f"evaluated; {spelled('--largest all', 'largest=None')} evaluates every one."
    )


def describe_shock(shock: Shock) -> str:
    shocked = int((shock.banks["initial_distress"] > 0).sum())
    return (
        f"The shock to {shocked:,} of the banks has a DebtRank of {shock.debtrank:.4f}, or "
        f"{shock.debtrank_with_initial:.4f} with the initial distress."
    )
