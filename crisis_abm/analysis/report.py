"""The HTML report on a user's banking system."""

from typing import Literal

from crisis_abm.analysis import display
from crisis_abm.analysis.history import History
from crisis_abm.analysis.system import BankingSystem, Shock
from crisis_abm.errors import InputError


def html_report(
    system: BankingSystem | History,
    *,
    top: int = 10,
    largest: int | Literal["auto"] | None = "auto",
    exact: bool = False,
    shock: Shock | None = None,
) -> str:
    """One self-contained page with the measures and the paper's empirical figures.

    It lists the `top` liabilities of the `largest` evaluated (see `BankingSystem.liabilities`),
    and on request the `exact` expected loss and the outcome of a `shock`. For a `History`, it
    has the measures over time instead.
    """
    # Matplotlib takes a while to import, and only this needs it.
    import matplotlib

    from crisis_abm.analysis import figures
    from crisis_abm.drawing import pages, plotting

    if isinstance(system, History):
        if exact or shock:
            raise InputError("exact and shock apply to one period's system, not to a History")
        with matplotlib.rc_context(plotting.FIGURE_STYLE):
            return pages.render(
                "periods.html",
                system=system,
                facts=display.facts(system),
                figure=figures.history_figure(system),
                measures=display.columns_of(system.measures()),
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
                "Largest cascade": f"{banks['cascade_size'].max():,} of {len(banks):,} banks",
                "Liabilities": f"{system.n_liabilities:,}",
            },
            network=figures.network_figure(system),
            core=figures.network_figure(system, core_only=True) if is_large else None,
            core_banks=figures.CORE_BANKS,
            links_drawn=plotting.MAX_LINKS_DRAWN,
            links_in_all=system.exposures().count_nonzero(),
            ranks=figures.rank_figure(system),
            banks=display.columns_of(banks),
            scatter=len(positive) and figures.contribution_figure(positive, banks["debtrank"]),
            not_plotted=len(liabilities) - len(positive),
            coverage=display.coverage(system, liabilities),
            liabilities=display.columns_of(liabilities.head(top)),
            exact=exact and display.columns_of(display.exact_losses(system)),
            shock=shock and display.describe_shock(shock),
            shocked_banks=shock and display.columns_of(display.distressed_banks(shock)),
        )
