"""From the user's files, frames, arrays and graphs to a `BankingSystem`."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import pandas as pd

from crisis_abm.analysis.assembly import (
    build_layered_system,
    build_system,
    layouts_of,
    read_remainder,
)
from crisis_abm.analysis.draws import Ensemble
from crisis_abm.analysis.estimate import draw_networks, maximum_entropy_network
from crisis_abm.analysis.history import History
from crisis_abm.analysis.progress import progress_bar
from crisis_abm.analysis.system import BankingSystem
from crisis_abm.errors import InputError
from crisis_abm.files import plausibility
from crisis_abm.files.layout.infer_layout import infer_totals_layouts
from crisis_abm.files.layout.panels import at_period, calendar_of
from crisis_abm.files.notes import collect_notes
from crisis_abm.files.opening.sources import open_tables
from crisis_abm.files.options import METHODS, Options, check_choice, option, spelled
from crisis_abm.files.reading.network import ESTIMATE_HEADING, Network, with_capital
from crisis_abm.files.text import quoted
from crisis_abm.risk import checks


def load(
    exposures: Any,
    banks: Any = None,
    *,
    gross: bool = False,
    direction: str | None = None,
    reconstruct: bool = False,
    rescale: bool = False,
    drop_invalid: bool = False,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    exposures_sheet: str | None = None,
    banks_sheet: str | None = None,
    period: Any = None,
    where: Mapping[str, Any] | None = None,
    by_position: bool = False,
    amount_scale: float = 1.0,
    reverse_negative: bool = False,
    fill_gaps: bool = False,
    keep_sums: bool = False,
    layers: Any = None,
    known: Any = None,
) -> BankingSystem:
    """Read who owes whom and each bank's capital, and return them as a `BankingSystem`.

    `exposures` and `banks` may each be a path, an `Upload`, a data frame, a networkx graph or an
    array, and `banks` also a series or dict of capital. Leave `banks` out if `exposures` holds
    both. Bad data raises `InputError`.

    gross: spread distress over gross exposures instead of net ones.
    direction: "borrower-to-lender" if a matrix's rows, or the edges' sources, are the
        borrowers; "lender-to-borrower" if they are the lenders.
    reconstruct: `exposures` holds only each bank's interbank totals; estimate the network.
    rescale: scale the totals of liabilities to the same sum as those of assets.
    drop_invalid: leave out invalid rows instead of refusing them.
    columns: your headings for the roles that the header does not make clear, such as
        {"borrower": "Counterparty", "capital": "T1"}. In a long table, name the item.
    decimal: "point" or "comma", where the numbers do not show it.
    encoding: that of text files which are not Unicode.
    exposures_sheet, banks_sheet: the sheet, where several of a workbook could be meant.
    period: the one date of a panel to read, such as "2019-Q4".
    where: the value that rows must have in a column, or a list of them: {"layer": "loans"}.
    by_position: a table without names above its columns is in the usual order.
    amount_scale: multiply the exposures by this, to bring them to the unit of the capital.
    reverse_negative: a negative amount is a debt the other way.
    fill_gaps: keep a bank that only borrows or has no default probability, even with
        `drop_invalid` or if its name resembles another's.
    keep_sums: a row that is the sum of others is not a total.
    layers: more exposures that add to the first, as a list of files or a dict by name. If one
        list has them all, name its column as the role "layer" instead.
    known: with `reconstruct`, exposures that are held fixed while the rest is estimated.
    """
    given = locals()
    options = Options(**{field.name: given[field.name] for field in dataclasses.fields(Options)})
    with collect_notes() as notes:
        if layers is not None and (not isinstance(layers, list | tuple | Mapping) or layers):
            return build_layered_system(exposures, layers, banks, known, gross, options, notes)
        layouts = layouts_of(exposures, banks, options, notes)
        return build_system(layouts, period, known, gross, options, notes)


def ensemble(
    totals: Any,
    banks: Any = None,
    *,
    method: str = "fitness",
    draws: int = 100,
    seed: int = 0,
    links: int | None = None,
    known: Any = None,
    gross: bool = False,
    progress: bool = False,
    **options: Any,
) -> Ensemble:
    """Draw networks that have each bank's interbank `totals`, and return them as an `Ensemble`.

    method: "fitness", or "minimum-density" for about the fewest links.
    draws: how many networks to draw.
    seed: the same seed gives the same networks.
    links: how many the fitness model aims at; by default six for each bank.
    progress: show a progress bar during slow work.

    `banks`, `known`, `gross` and the `options` are as for `load`.
    """
    method = str(method).replace("_", "-")
    check_choice("method", method, METHODS[1:])
    if links is not None and method != "fitness":
        raise InputError(f"{option('links')} applies only with {option('method', 'fitness')}")
    draws = checks.whole_number("draws", draws, 1, 100_000)
    seed = checks.whole_number("seed", seed, 0)
    links = links if links is None else checks.whole_number("links", links, 1)
    chosen = Options(**options | {"reconstruct": True})
    with collect_notes() as notes:
        layouts = layouts_of(totals, banks, chosen, notes)
        layouts = at_period(layouts, chosen.period, chosen, notes)
        rest, listed = read_remainder(layouts, known, chosen, notes)
        bar = progress_bar("Drawing", progress)
        networks = draw_networks(rest, method, links, draws, seed, notes, bar)
        first = Network(networks[0], with_capital(listed, networks[0], notes), method)
        first = plausibility.check(first, layouts, gross, chosen, notes)
        if len(kept := listed.register.positions(first.banks.register.names)) < len(listed.numbers):
            networks = [owed[kept][:, kept] for owed in networks]
        systems = [
            BankingSystem(first._replace(liabilities=o), chosen, notes, gross) for o in networks
        ]
        return Ensemble(systems, draws - len(networks), progress)


def by_period(exposures: Any, banks: Any = None, *, gross: bool = False, **options: Any) -> History:
    """Read each period of a panel as a system of its own, and return them as a `History`.

    `exposures`, `banks`, `gross` and the `options` are as for `load`.
    """
    chosen = Options(**options)
    if chosen.period is not None:
        each = spelled("--by-period", "by_period()")
        raise InputError(f"{option('period')} picks one period, but {each} takes them all")
    with collect_notes() as notes:
        layouts = layouts_of(exposures, banks, chosen, notes)
        systems = {}
        for period in calendar_of(layouts).labels:
            try:
                systems[period] = build_system(layouts, period, None, gross, chosen, notes.copy())
            except InputError as error:
                raise InputError(f"in the period {quoted(period)}, {error}") from None
        history = History(systems)
        notes.warnings[:] = history.warnings
    return history


def reconstruct(totals: Any, *, known: Any = None, **options: Any) -> pd.DataFrame:
    """Estimate who owes whom, by maximum entropy, from each bank's interbank `totals` alone.

    Returns a frame of borrower, lender and estimated_amount, whose `attrs["read"]` says what was
    read. The estimate tends to understate contagion. `known` and the `options` are as for `load`.
    """
    chosen = Options(**options, reconstruct=True)
    with collect_notes() as notes:
        layouts = infer_totals_layouts(open_tables(totals, None, chosen, notes)[0], chosen, notes)
        layouts = at_period(layouts, chosen.period, chosen, notes)
        rest, banks = read_remainder(layouts, known, chosen, notes)
        links = maximum_entropy_network(rest).tocoo()
    names = banks.numbers.index
    loans = pd.DataFrame(
        {"borrower": names[links.row], "lender": names[links.col], ESTIMATE_HEADING: links.data}
    )
    loans.attrs["read"] = notes.facts()
    return loans


def read_any(
    exposures: Any,
    banks: Any,
    *,
    by_periods: bool = False,
    method: str | None = None,
    **options: Any,
) -> BankingSystem | History | Ensemble:
    """Call `load`, `by_period` or `ensemble`, whichever the options ask for, and return its result.

    It serves the command and the dashboard, which pass every option, with None for one not given.
    """
    options = {name: value for name, value in options.items() if value is not None and value != []}
    is_drawn = method not in (None, METHODS[0])
    options["reconstruct"] = bool(options.get("reconstruct") or method)
    drawing = f"{option('method', 'fitness')} or {METHODS[1]}"
    for name in ("draws", "links", "seed"):
        if name in options and not is_drawn:
            raise InputError(f"{option(name)} applies only with {drawing}")
    has_layers = "layers" in options or "layer" in options.get("columns", ())
    if by_periods and (is_drawn or has_layers or "known" in options):
        raise InputError(f"layers, known exposures and draws are for one {option('period')} only")
    if is_drawn and has_layers:
        raise InputError(f"{drawing} draws a single layer")
    if is_drawn:
        return ensemble(exposures, banks, method=str(method), progress=True, **options)
    return (by_period if by_periods else load)(exposures, banks, **options)
