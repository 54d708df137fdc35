"""The widget that carries a browser's requests to its `Tab`, under Solara or in a notebook."""

import json
from collections.abc import Sequence
from typing import Any

import ipyvuetify
import traitlets

from crisis_abm.dashboard import solara_patches, standalone
from crisis_abm.dashboard.session import start_up
from crisis_abm.dashboard.session.tab import Tab
from crisis_abm.validation import Parameter

HEIGHT = Parameter("height", 780, "", "", 300, 10_000)


class Connection:
    """Passes one browser tab's requests to its `Tab`, once the model is ready."""

    def __init__(self) -> None:
        self._tab = Tab()
        self._latest: tuple[Any, str] = None, ""

    def answer(self, request: Any, buffers: Sequence[Any] = ()) -> str:
        """Return the answer to a numbered request. `buffers` holds a piece of an upload, if any.

        It is one string of JSON, so that ipywidgets does not search it for widgets at both ends.
        """
        match request:
            case {"number": int(number), "action": str(action), "details": dict(details)}:
                # After a break in the connection, a request comes again. It must not act twice.
                if number != self._latest[0]:
                    content = {"content": bytes(buffers[0])} if buffers else {}
                    answer = self._answer(action, details | content) | {"answers": number}
                    self._latest = number, json.dumps(answer, separators=(",", ":"))
                return self._latest[1]
        return json.dumps({"fault": "A request needs a number, an action and details."})

    def close(self) -> None:
        """Stop the tab's background jobs, and free its uploads."""
        self._tab.close()

    def _answer(self, action: str, details: dict[str, Any]) -> dict[str, Any]:
        if status := start_up.status():
            return {"starting": status}
        return self._tab.answer(action, **details)


class Dashboard(ipyvuetify.VuetifyTemplate):
    """The widget that shows the page in the browser, and carries its requests to the server."""

    template_file = str(standalone.VUE / "dashboard.vue")
    # A notebook shows the page in a frame, which keeps their styles apart.
    frame = traitlets.Dict(default_value=None, allow_none=True).tag(sync=True)
    # Vue's components, as JSON. A widget for each would double the time to open a tab.
    parts = traitlets.Unicode(read_only=True).tag(sync=True)
    kernel_script = traitlets.Unicode(solara_patches.kernel_script(), read_only=True).tag(sync=True)

    @traitlets.default("parts")
    def _all_parts(self) -> str:
        return json.dumps(standalone.components())

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self.connection = Connection()

    def vue_request(self, request: Any, buffers: Sequence[Any] = ()) -> None:
        """Send the page the answer to its request. ipyvue calls this for the page's `request()`."""
        self.send({"method": "receive", "args": [self.connection.answer(request, buffers)]})

    def __repr__(self) -> str:
        return "<the crisis-abm dashboard, which needs a running notebook>"


def in_notebook(link: str, height: int) -> Dashboard:
    """Return a widget that shows the page at `link`, in a frame that is `height` pixels high."""
    start_up.begin(is_server=False)
    page = standalone.page({"query": link.rpartition("?")[2]})
    return Dashboard(frame={"page": page, "height": HEIGHT.check(height)})
