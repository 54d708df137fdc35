"""The document of the tax on a proposed loan."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from crisis_abm.files import frames
from crisis_abm.files.text import printable
from crisis_abm.reporting.analysis import provenance
from crisis_abm.reporting.analysis.display import table_of
from crisis_abm.reporting.document import Block, Document, Section


def quote_document(
    system: provenance.System, quotes: pd.DataFrame, terms: Mapping[str, Any], top: int | None
) -> Document:
    """Describe what `system.quote(**terms)` gave, with `top` lenders in the terminal."""

    def body() -> list[Block]:
        loan, table = _describe(terms), table_of(quotes, top, "lenders")
        return [*provenance.opening(system), Section(loan, blocks=[table], in_terminal=loan)]

    return Document(
        "The tax on a loan",
        body,
        lambda: provenance.records(system, {**terms, "quotes": frames.records(quotes)}),
        lambda: provenance.sheet(system, quotes),
    )


def _describe(terms: Mapping[str, Any]) -> str:
    loan = f"A loan of {terms['amount']:,.12g} to {printable(terms['borrower'])}"
    parts = [loan, f"zeta {terms['zeta']:g}"]
    if terms["on_top"]:
        parts.append("on top of the network")
    if terms["maturity"] is not None:
        parts.append(
            f"maturity {terms['maturity']:g}, discount rate {terms['discount_rate'] or 0:g}"
        )
    if terms["hazard_rate"] is not None:
        parts.append(f"hazard rate {terms['hazard_rate']:g}")
    return ", ".join(parts)
