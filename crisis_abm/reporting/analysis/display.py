"""How results on a user's banks are shown: the heading and format of each measure."""

import math
import pkgutil
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from crisis_abm.analysis.draws import Ensemble
from crisis_abm.analysis.models import TITLES
from crisis_abm.analysis.system import BankingSystem, Shock
from crisis_abm.files.text import printable
from crisis_abm.reporting.document import Column, Drawing, Table

_ROWS_ON_PAGE = 10_000


def money(amount: float) -> str:
    """Format an amount with four significant digits, or with all those before the point."""
    if amount == 0 or not 1e-5 <= abs(amount) < 1e15:
        return f"{amount + 0.0:.3g}"
    return f"{amount:,.{max(0, 3 - math.floor(math.log10(abs(amount))))}f}"


def per_cent(share: float) -> str:
    """Format a share, which may be tiny, with three significant digits."""
    return f"{100 * share:.3g}%"


def _money_column(amounts: pd.Series) -> list[str]:
    """The same number of decimals throughout, enough for the typical entry."""
    sizes = amounts.abs()[amounts.abs() > 1e-12 * amounts.abs().max()]
    typical = sizes.median() if len(sizes) else 100.0
    decimals = max(0, 2 - math.floor(math.log10(typical)))
    if decimals > 9:
        return [f"{amount:.2e}" for amount in amounts]
    return ["–" if math.isnan(amount) else f"{amount:z,.{decimals}f}" for amount in amounts]


def _small_shares(shares: pd.Series) -> list[str]:
    return [f"{cell}%" for cell in _money_column(100 * shares)]


def _each(layout: str) -> Callable[[pd.Series], list[str]]:
    return lambda values: ["–" if pd.isna(value) else layout.format(value) for value in values]


def _counts(values: pd.Series) -> list[str]:
    """Whole numbers, unless they are means or medians."""
    return _each("{:,.1f}" if (values % 1 > 0).any() else "{:,.0f}")(values)


_NAMES = {"bank": "Bank", "borrower": "Borrower", "lender": "Lender"}
_NAMES |= {"period": "Period", "riskiest_bank": "Riskiest bank", "layer": "Layer"}
_NAMES |= {"scenario": "Scenario", "asset": "Asset", "channel": "Channel"}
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
    "rate": ("Rate", _small_shares),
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
    "held": ("Held", _money_column),
    "sold": ("Sold", _money_column),
    "share_sold": ("Share sold", _each("{:.1%}")),
    "sellers": ("Banks that sell", _counts),
    "price_shock": ("Price shock", _each("{:.1%}")),
    "discount": ("Discount", _small_shares),
    "greatest_discount": ("In greatest equilibrium", _small_shares),
    "greatest_loss": ("In greatest equilibrium", _money_column),
    "fire_sale_loss": ("Fire-sale loss", _money_column),
    "interbank_loss": ("Interbank loss", _money_column),
    "harm_of_sales": ("Harm of its sales", _money_column),
    "impact": ("Impact", _each("{:g}")),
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


def table_of(
    frame: pd.DataFrame,
    top: int | None,
    things: str = "rows",
    *,
    as_csv: str = "--format csv",
    top_on_page: int | None = _ROWS_ON_PAGE,
) -> Table:
    """Make a table of a result. The terminal lists `top` rows, and says how to get the rest."""
    return Table(
        lambda n_rows: columns_of(frame.iloc[:n_rows]),
        len(frame),
        top=top,
        top_on_page=top_on_page,
        rest=f"{things}: see them with --top all, or {as_csv}.",
    )


def side_by_side(frame: pd.DataFrame, measure: str, headings: Iterable[object]) -> pd.DataFrame:
    """Mark a frame whose columns all hold one `measure`, so that they get these `headings`."""
    keys = pd.Index([(measure, heading) for heading in headings], tupleize_cols=False)
    return frame.set_axis(keys, axis=1)


def drawn_later(function: str, *arguments: Any) -> Drawing:
    """Put off a call such as "stress_figures.bars", as Matplotlib takes a while to import."""
    return lambda: pkgutil.resolve_name(f"{__package__}.{function}")(*arguments)


def called(bank: object) -> str:
    """Name a bank in a sentence: "bank 7", where a bare number would read as a count."""
    return f"bank {bank}" if str(bank).isdecimal() else printable(bank)


def ranked_banks(system: BankingSystem | Ensemble) -> pd.DataFrame:
    """Return the table of banks with the highest DebtRank first."""
    return system.banks().sort_values("debtrank", ascending=False, kind="stable")


def distressed_banks(shock: Shock) -> pd.DataFrame:
    """Return the banks that the shock reaches, with the most distressed first."""
    hit = shock.banks[shock.banks["final_distress"] > 0]
    return hit.sort_values("final_distress", ascending=False, kind="stable")


def describe_shock(shock: Shock) -> str:
    """Say in a sentence how many banks were shocked, and with what DebtRank."""
    shocked = int((shock.banks["initial_distress"] > 0).sum())
    return (
        f"The shock to {shocked:,} of the banks has a DebtRank of {shock.debtrank:.4f}, or "
        f"{shock.debtrank_with_initial:.4f} with the initial distress."
    )
