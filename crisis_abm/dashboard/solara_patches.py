"""Spare Solara work that it would repeat for each tab, mostly to imitate a notebook."""

import sys
from types import SimpleNamespace
from typing import Any

from solara.server import patch, shell
from starlette.middleware.gzip import GZipMiddleware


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
    # Its scripts are compressed anew for each browser, at the slowest level.
    server = sys.modules.get("solara.server.starlette")
    layer = server and server.app.middleware_stack
    while layer and not isinstance(layer, GZipMiddleware):
        layer = getattr(layer, "app", None)
    if layer:
        layer.compresslevel = 4
