"""Results on users' data as CSV or JSON, with the banks' names kept as text."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from crisis_abm.files.text import spreadsheet_text


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """A result's rows for JSON, in which a name is text whatever file it came from."""
    return _named(frame, str).astype(object).where(pd.notna, None).to_dict("records")


def as_csv(frame: pd.DataFrame, system: Any = None) -> str:
    """A result as CSV. With `system`, a last column says which exposures it rests on."""
    frame = _named(frame, spreadsheet_text)
    if system is not None:
        basis = "gross" if system.gross else "net"
        frame["exposures"] = f"{basis} (estimated)" if system.estimated else basis
    return frame.to_csv(index=False, lineterminator="\n").removesuffix("\n")


def _named(frame: pd.DataFrame, as_text: Callable[[object], str]) -> pd.DataFrame:
    frame = frame.reset_index(drop=not any(frame.index.names))
    names = frame.columns.intersection(
        ["bank", "borrower", "lender", "period", "riskiest_bank", "layer", "scenario", "asset"]
    )
    return frame.assign(**{column: frame[column].map(as_text) for column in names})
