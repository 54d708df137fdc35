"""Solara imitates a notebook for each tab. These parts of that take time, and serve no page."""

from types import SimpleNamespace
from typing import Any

from solara.server import patch, shell


class _NoEvents:
    """Takes any call, and does nothing."""

    def __getattr__(self, name: str) -> Any:
        return lambda *arguments, **keywords: None


def trim_solara() -> None:
    # IPython's %magics, and their aliases: a third of the time to open a tab.
    kind: Any = shell.SolaraInteractiveShell
    kind.init_magics = kind.init_alias = lambda _: None
    kind.magics_manager = None
    # IPython's events. Making a mock of them for each request is half of Solara's work on it.
    vars(patch)["mock"] = SimpleNamespace(MagicMock=_NoEvents)
