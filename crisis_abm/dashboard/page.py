"""The Solara app. Importing it sets Solara up, whichever way the server was started."""

import contextlib
import ctypes
import gc
import json
import os
import threading
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import ipyvue
import solara
import solara.checks
from solara.server import kernel_context, settings

from crisis_abm.dashboard import start_up
from crisis_abm.dashboard.guard import guard_server
from crisis_abm.dashboard.tab import Tab

TITLE = "Systemic risk tax · crisis-abm"
VUE = Path(__file__).with_name("vue")

guard_server()

# Left alone, Solara reports to its makers: from the server, and once from a hidden frame.
settings.telemetry.mixpanel_enable = False
solara.checks.should_perform_solara_check = lambda: False
settings.theme.show_banner = False
settings.theme.title = TITLE
# A tab that vanishes without a word would otherwise be kept for a day.
settings.kernel.cull_timeout = os.environ.get("SOLARA_KERNEL_CULL_TIMEOUT", "15m")
warnings.filterwarnings("ignore", "Cookies with samesite=none")  # matters only inside a frame

_releasing = threading.Lock()

with kernel_context.without_context():
    start_up.begin()


class Connection:
    """Answers one browser tab, and gives it a `Tab` as soon as the model is ready."""

    def __init__(self, query: str) -> None:
        self._query = query
        self._tab: Tab | None = None

    def answer(self, request: dict[str, Any], buffers: Sequence[bytes] = ()) -> str:
        details = request["details"] | ({"content": buffers[0]} if buffers else {})
        if status := start_up.status():
            screen = {"starting": status, "is_waiting": True}
        else:
            self._tab = self._tab or Tab(self._query)
            screen = self._tab.answer(request["action"], **details)
        # As one string, a frame is not searched for widgets at both ends.
        return json.dumps(screen | {"answers": request["number"]}, separators=(",", ":"))

    def close(self) -> None:
        if self._tab:
            self._tab.close()
            self._tab = None
            with kernel_context.without_context():
                release = threading.Timer(1, _release_memory)  # once Solara has let go too
                release.daemon = True
                release.start()


def _release_memory() -> None:
    with _releasing:
        gc.collect()  # a model and its agents refer to each other
        # On Linux, freed memory would stay with the thread that served the tab.
        with contextlib.suppress(AttributeError, OSError, TypeError):
            ctypes.CDLL(None).malloc_trim(0)


@solara.component_vue("vue/dashboard.vue")
def Dashboard(reply: str, event_request: Callable[..., None]) -> None:
    pass


@solara.component
def Page() -> None:
    query = solara.use_router().search or ""
    solara.use_memo(_register_components, [])
    connection = solara.use_memo(lambda: Connection(query), [])
    solara.use_effect(lambda: connection.close, [])
    reply, set_reply = solara.use_state("")

    solara.Title(TITLE)
    solara.Style((VUE / "dashboard.css").read_text("utf-8"))
    Dashboard(reply=reply, event_request=lambda *request: set_reply(connection.answer(*request)))


@solara.component
def Layout(children: list[solara.Element]) -> None:
    """In place of Solara's own, which adds a bar and margins."""
    solara.Div(children=children)


def _register_components() -> None:
    for file in sorted((VUE / "components").glob("*.vue")):
        ipyvue.register_component_from_string(file.stem, file.read_text("utf-8"))
