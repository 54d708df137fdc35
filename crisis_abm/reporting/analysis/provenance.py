"""What was read from the user's files and what was assumed, which goes with every result."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from crisis_abm.analysis.banks_alone import BanksAlone
from crisis_abm.analysis.draws import Ensemble
from crisis_abm.analysis.history import History
from crisis_abm.analysis.system import BankingSystem
from crisis_abm.files.text import counted
from crisis_abm.reporting.document import Block, Facts, Notice, Only, Sheet

System = BankingSystem | History | Ensemble


def facts(system: System, more: Mapping[str, str] | None = None) -> Facts:
    """List what was read and assumed for `system`, and then `more`."""
    assumed = {key: text for key, text in system.assumptions().items() if key != "capital"}
    size = ""
    if isinstance(system, BankingSystem):
        liabilities = counted(system.n_liabilities, "liability", "liabilities")
        size = counted(len(system.names), "bank") + f", {liabilities}" * (
            not isinstance(system, BanksAlone)
        )
    return Facts({**titled(system.what_was_read() | assumed), **(more or {})}, size)


def titled(texts: Mapping[str, str]) -> dict[str, str]:
    """Turn keys such as "left_out" into names such as "Left out"."""
    return {key.replace("_", " ").capitalize(): text for key, text in texts.items()}


def notices(system: System) -> Iterator[Notice]:
    """Yield the warnings on the data, after a caution if the network is an estimate."""
    if system.estimated:
        caution = (
            "Only the banks' totals are known. The range is over networks that have them, and the "
            "true one may lie outside it."
            if isinstance(system, Ensemble)
            else "Maximum entropy spreads each bank's totals as evenly as it can, which tends to "
            "understate contagion."
        )
        yield Notice(caution, "This network is an estimate.")
    yield from (Notice(warning, "Warning:") for warning in system.warnings)


def opening(system: System) -> list[Block]:
    """Return the blocks that a document starts with. A terminal has shown the warnings already."""
    return [facts(system), Only("page", notices(system))]


def sheet(system: System, frame: pd.DataFrame, *warnings: str) -> Sheet:
    """Make `frame` a CSV table, with the warnings that are not empty and the facts beside it."""
    return Sheet(frame, system, [*map(Notice, filter(None, warnings)), facts(system)])


def records(
    system: System, results: dict[str, Any], more_warnings: Sequence[str] = ()
) -> dict[str, Any]:
    """Return `results` for JSON, between what was read and what was wrong with it."""
    about: dict[str, Any] = {
        "read": system.what_was_read(),
        "exposures": "gross" if system.gross else "net",
        "estimated": system.estimated,
        "assumptions": system.assumptions(),
    }
    if isinstance(system, Ensemble):
        about |= {"draws": len(system.systems), "failed_draws": system.n_failed}
    problems = {
        "warnings": [*system.warnings, *more_warnings],
        "dropped": system.dropped().to_dict("records"),
    }
    return about | results | problems
