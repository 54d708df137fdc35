"""The document of the systemic risk in one interbank network."""

from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

import pandas as pd

from crisis_abm.analysis.layers import SUM, WHOLE
from crisis_abm.analysis.system import BankingSystem, Shock
from crisis_abm.files import frames
from crisis_abm.files.options import spelled
from crisis_abm.reporting.analysis import display, provenance
from crisis_abm.reporting.analysis.display import drawn_later, money, table_of
from crisis_abm.reporting.document import (
    Block,
    Cards,
    Document,
    Facts,
    Figure,
    Lines,
    Notice,
    Only,
    Section,
    Sheet,
)
from crisis_abm.risk.joint_defaults import CorrelatedLoss


def risk_document(
    system: BankingSystem,
    *,
    top: int | None = 10,
    top_banks: int | None = None,
    largest: int | Literal["auto"] | None = "auto",
    exact: bool = False,
    shock: Shock | None = None,
    correlated: CorrelatedLoss | None = None,
    table: str | None = None,
    progress: bool = False,
) -> Document:
    """Describe the banks and the liabilities that add most. `html_report` explains the options.

    The terminal lists `top_banks` rows of each table of banks. CSV holds the `table`
    "liabilities" or "layers", or else the shock if there is one, or else the banks.
    """
    exact_losses = _exact_losses(system) if exact else None
    evaluated = partial(system.liabilities, largest, progress=progress)

    def body() -> Iterator[Block]:
        liabilities = evaluated()
        yield from provenance.opening(system)
        yield from _banks(system, top_banks)
        section = _liabilities(system, liabilities, top)
        yield section if top != 0 and len(liabilities) else Only("page", [section])
        if system._layers:
            yield from _layers(system, top_banks)
        if correlated:
            yield _correlated_defaults(system, correlated)
        if exact_losses is not None:
            text = (
                "The approximation takes one default at a time; the exact sum takes every set of "
                "independent defaults. The paper's derivation counts the defaulters' own loss, and "
                "its tax does not."
            )
            yield Section("The exact expected loss", text, [table_of(exact_losses, None)], "")
        if shock:
            text = display.describe_shock(shock)
            hit = table_of(display.distressed_banks(shock), top_banks, "banks", top_on_page=None)
            yield Section("The shock", text, [hit], in_terminal=text)

    def records() -> dict[str, Any]:
        liabilities = evaluated()
        results: dict[str, Any] = {
            "expected_systemic_loss": system.expected_systemic_loss(),
            "banks": frames.records(system.banks()),
            "liabilities_in_all": system.n_liabilities,
            "liabilities_evaluated": len(liabilities),
            "liabilities": frames.records(liabilities.iloc[:top]),
        }
        if exact_losses is not None:
            results["exact_expected_loss"] = exact_losses.drop(columns="measure").to_dict("index")
        if shock:
            results["shock"] = shock._asdict() | {"banks": frames.records(shock.banks)}
        if correlated:
            results["correlated_defaults"] = correlated._asdict()
        if system._layers:
            results["layers"], results["layer_banks"] = map(frames.records, system.layers())
        return provenance.records(system, results)

    def sheet() -> Sheet:
        caution = f"the exposures are {system.assumptions()['exposures']}" * system.estimated
        if table == "liabilities":
            liabilities = evaluated()
            return provenance.sheet(system, liabilities, caution, _coverage(system, liabilities))
        if table == "layers":
            return provenance.sheet(system, system.layers().banks, caution)
        return provenance.sheet(system, shock.banks if shock else system.banks(), caution)

    return Document("Systemic risk report", body, records, sheet)


def estimate_document(loans: pd.DataFrame) -> Document:
    """Describe the loans that `reconstruct` gave. They are only ever shown as CSV."""
    caution = Notice("this is a maximum-entropy estimate, which tends to understate contagion")
    read = Facts(provenance.titled(loans.attrs["read"]))
    return Document("The estimated network", sheet=lambda: Sheet(loans, None, [read, caution]))


def _banks(system: BankingSystem, top: int | None) -> Iterator[Block]:
    banks, loss = display.ranked_banks(system), money(system.expected_systemic_loss())
    yield Only("terminal", [Lines([f"Expected systemic loss: {loss}"])])
    yield Cards(
        {
            "Expected systemic loss": loss,
            "Highest DebtRank": f"{banks['debtrank'].max():.3f}",
            "Largest cascade": f"{banks['cascade_size'].max():,} of {len(banks):,}",
            "Liabilities": f"{system.n_liabilities:,}",
        }
    )
    yield Only("page", [Section("The network", blocks=_network_figures(system))])
    text = (
        "A bank's DebtRank is the share of all economic value that its default would affect, its "
        "own left out. Its cascade is the banks that would default, itself included, and the "
        "losses are all that they owe."
    )
    figure = Figure(drawn_later("risk_figures.rank_figure", system), "DebtRank by rank")
    table = table_of(banks, top, "banks", top_on_page=None)
    yield Section("Banks", text, [figure, table], in_terminal="")


def _network_figures(system: BankingSystem) -> Iterator[Figure]:
    # Only a page gets here, and Matplotlib takes a while to import.
    from crisis_abm.reporting.analysis.risk_figures import CORE_BANKS, network_figure
    from crisis_abm.reporting.plotting import MAX_BANKS_IN_RING, MAX_LINKS_DRAWN

    is_large, n_links = len(system.names) > MAX_BANKS_IN_RING, system.exposures().count_nonzero()
    caption = (
        "Colours rank this network's banks by DebtRank, from its lowest to its highest, so they do "
        "not compare between reports. Size shows capital"
        f"{', and the highest DebtRanks are at the centre' * is_large}. An arrow runs from "
        "borrower to lender, as wide as the exposure and in the borrower's colour."
    )
    if n_links > MAX_LINKS_DRAWN:
        caption += f" The {MAX_LINKS_DRAWN} largest of {n_links:,} exposures are drawn."
    description = "The interbank network, with banks coloured by DebtRank"
    yield Figure(partial(network_figure, system), description, caption)
    if is_large:
        yield Figure(
            partial(network_figure, system, core_only=True),
            "The network among the banks with the highest DebtRanks",
            f"The {CORE_BANKS} banks with the highest DebtRanks, and the exposures among them. "
            f"Colours rank these {CORE_BANKS} alone.",
        )


def _liabilities(system: BankingSystem, liabilities: pd.DataFrame, top: int | None) -> Section:
    blocks: list[Block] = []
    # A contribution that is zero but for rounding would stretch the log scale by ten decades.
    is_positive = liabilities["marginal_contribution"] > 1e-12 * system.expected_systemic_loss()
    if is_positive.any():
        caption = "Each point is one liability."
        if n_others := (~is_positive).sum():
            caption += (
                f" The log scale leaves out {n_others:,} with a contribution of zero or less."
            )
        points = liabilities[is_positive], system.banks()["debtrank"]
        drawing = drawn_later("risk_figures.contribution_figure", *points)
        description = "Marginal contribution against the size of each liability"
        blocks.append(Figure(drawing, description, caption))
    blocks.append(
        table_of(liabilities, top, "liabilities", as_csv="--table liabilities", top_on_page=top)
    )
    title, coverage = "The liabilities that add most", _coverage(system, liabilities)
    text = (
        "A liability's marginal contribution is the rise in the expected systemic loss if it is "
        "added once more. What its removal would save can differ widely, and is often negative "
        f"where it offsets a debt in the other direction. {coverage}"
    )
    return Section(title, text, blocks, f"{title} to the expected loss. {coverage}".strip())


def _coverage(system: BankingSystem, liabilities: pd.DataFrame) -> str:
    """A sentence that says so if only some of the liabilities were evaluated."""
    if len(liabilities) == system.n_liabilities:
        return ""
    return (
        f"Only the {len(liabilities):,} largest of the {system.n_liabilities:,} liabilities were "
        f"evaluated; {spelled('--largest all', 'largest=None')} evaluates every one."
    )


def _exact_losses(system: BankingSystem) -> pd.DataFrame:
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


def _correlated_defaults(system: BankingSystem, correlated: CorrelatedLoss) -> Section:
    loss, error, several, correlation, samples, seed = correlated
    text = (
        f"At a correlation of {correlation:g}, the expected systemic loss is {money(loss)}, "
        f"with a standard error of {money(error)} ({samples:,} samples, seed {seed}). One "
        f"default at a time gives {money(system.expected_systemic_loss())}. Two or more banks "
        f"default together in {several:.2%} of the samples."
    )
    return Section("Correlated defaults", text)


def _layers(system: BankingSystem, top: int | None) -> Iterator[Section]:
    totals, banks = system.layers()
    netting = "Each layer is netted within itself, and the whole across the layers."
    text = (
        "Each layer meets the banks' whole capital on its own, so the sum misses the distress that "
        f"passes from one layer to another. {'Nothing is netted.' if system.gross else netting}"
    )
    yield Section("Layers", text, [table_of(totals, top)])

    weighted = banks["weighted_debtrank"]
    wide = pd.DataFrame({layer: weighted[layer].to_numpy() for layer in totals.index}, system.names)
    wide = wide.sort_values(WHOLE, ascending=False, kind="stable")
    title, text = "DebtRank by layer", "Each is weighted by the layer's share of all exposures."
    drawing = drawn_later(
        "stress_figures.layer_figure", wide.drop(columns=[SUM, WHOLE]), wide[WHOLE]
    )
    table = table_of(display.side_by_side(wide, "debtrank", totals.index), top)
    yield Section(title, text, [Figure(drawing, title), table])
