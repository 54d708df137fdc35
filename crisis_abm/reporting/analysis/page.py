"""The HTML report on a user's banking system."""

from typing import Literal

from crisis_abm.analysis.draws import Ensemble
from crisis_abm.analysis.history import History
from crisis_abm.analysis.stress import StressTest
from crisis_abm.analysis.system import BankingSystem, Shock
from crisis_abm.errors import InputError
from crisis_abm.reporting.analysis.many_networks import ensemble_document, history_document
from crisis_abm.reporting.analysis.risk import risk_document
from crisis_abm.reporting.analysis.stress import stress_document
from crisis_abm.risk.joint_defaults import CorrelatedLoss


def html_report(
    system: BankingSystem | History | Ensemble | StressTest,
    *,
    top: int = 10,
    largest: int | Literal["auto"] | None = "auto",
    exact: bool = False,
    shock: Shock | None = None,
    correlated: CorrelatedLoss | None = None,
) -> str:
    """Return one self-contained HTML page with the measures and figures of `system`.

    For a `BankingSystem`, it lists the `top` liabilities of the `largest` evaluated (see
    `BankingSystem.liabilities`), and on request the `exact` expected loss, the outcome of a
    `shock` and a `correlated` loss. A `History`, an `Ensemble` and a `StressTest` each get a page
    of their own.
    """
    from crisis_abm.reporting.html import as_html  # Matplotlib takes a while to import

    if isinstance(system, BankingSystem):
        return as_html(
            risk_document(
                system, top=top, largest=largest, exact=exact, shock=shock, correlated=correlated
            )
        )
    if exact or shock or correlated:
        raise InputError("exact, shock and correlated apply to a BankingSystem")
    if isinstance(system, StressTest):
        return as_html(stress_document(system))
    if isinstance(system, History):
        return as_html(history_document(system))
    return as_html(ensemble_document(system))
