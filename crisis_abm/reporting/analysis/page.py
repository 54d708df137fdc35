"""The HTML report on a user's banking system."""

from typing import Literal

from crisis_abm.analysis.draws import Ensemble
from crisis_abm.analysis.history import History
from crisis_abm.analysis.stress import StressTest
from crisis_abm.analysis.system import BankingSystem, Shock
from crisis_abm.errors import InputError
from crisis_abm.reporting.analysis import display
from crisis_abm.reporting.analysis.risk import ensemble_document, further_sections, history_document
from crisis_abm.reporting.analysis.stress import stress_document
from crisis_abm.reporting.document import Document
from crisis_abm.risk.joint_defaults import CorrelatedLoss


def document_of(result: History | Ensemble | StressTest) -> Document:
    if isinstance(result, StressTest):
        return stress_document(result)
    return history_document(result) if isinstance(result, History) else ensemble_document(result)


def html_report(
    system: BankingSystem | History | Ensemble | StressTest,
    *,
    top: int = 10,
    largest: int | Literal["auto"] | None = "auto",
    exact: bool = False,
    shock: Shock | None = None,
    correlated: CorrelatedLoss | None = None,
) -> str:
    """One self-contained page with the measures and the paper's empirical figures.

    It lists the `top` liabilities of the `largest` evaluated (see `BankingSystem.liabilities`),
    and on request the `exact` expected loss, the outcome of a `shock` and a `correlated` loss.
    A `History`, an `Ensemble` and a `StressTest` each get a page of their own.
    """
    # Matplotlib takes a while to import, and only this needs it.
    import matplotlib

    from crisis_abm.reporting import pages, plotting
    from crisis_abm.reporting.analysis import risk_figures

    if not isinstance(system, BankingSystem):
        if exact or shock or correlated:
            raise InputError("exact, shock and correlated apply to a BankingSystem")
        document = document_of(system)
        with matplotlib.rc_context(plotting.FIGURE_STYLE):
            return pages.render(
                "document.html",
                document=document,
                system=document.system,
                facts=display.facts(document.system) | (document.conventions or {}),
                columns_of=display.columns_of,
            )

    banks, liabilities = display.ranked_banks(system), system.liabilities(largest)
    contributions = liabilities["marginal_contribution"]
    # A contribution that is zero but for rounding would stretch the log scale by ten decades.
    positive = liabilities[contributions > 1e-12 * system.expected_systemic_loss()]
    is_large = len(banks) > plotting.MAX_BANKS_IN_RING
    with matplotlib.rc_context(plotting.FIGURE_STYLE):
        return pages.render(
            "risk.html",
            system=system,
            facts=display.facts(system),
            cards={
                "Expected systemic loss": display.money(system.expected_systemic_loss()),
                "Highest DebtRank": f"{banks['debtrank'].max():.3f}",
                "Largest cascade": f"{banks['cascade_size'].max():,} of {len(banks):,}",
                "Liabilities": f"{system.n_liabilities:,}",
            },
            network=risk_figures.network_figure(system),
            core=risk_figures.network_figure(system, core_only=True) if is_large else None,
            core_banks=risk_figures.CORE_BANKS,
            links_drawn=plotting.MAX_LINKS_DRAWN,
            links_in_all=system.exposures().count_nonzero(),
            ranks=risk_figures.rank_figure(system),
            banks=display.columns_of(banks),
            scatter=len(positive) and risk_figures.contribution_figure(positive, banks["debtrank"]),
            not_plotted=len(liabilities) - len(positive),
            coverage=display.coverage(system, liabilities),
            liabilities=display.columns_of(liabilities.head(top)),
            sections=further_sections(system, correlated),
            columns_of=display.columns_of,
            exact=exact and display.columns_of(display.exact_losses(system)),
            shock=shock and display.describe_shock(shock),
            shocked_banks=shock and display.columns_of(display.distressed_banks(shock)),
        )
