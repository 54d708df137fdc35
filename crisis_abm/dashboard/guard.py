"""Limit what a client can make a Solara server do.

Solara's widgets come from notebooks, where the browser's user may run any code anyway. Here
the browser is a student's, or is showing a page from some other site.
"""

import os
import sys
from typing import Any

from crisis_abm.dashboard import solara_patches
from crisis_abm.dashboard.server.hosts import ALLOWED_HOSTS, foreign_name
from crisis_abm.errors import InputError

_warned: set[str] = set()


def guard_server() -> None:
    """Make the Solara server refuse other sites' requests, and messages that would run code.

    Call it at the top of any page that Solara serves. In a notebook it does nothing. If the
    installed libraries cannot be guarded, it says so and ends the process with status 2.
    """
    if not solara_patches.is_serving():
        return
    try:
        solara_patches.install_guards(_own_pages_only, _warn)
    except InputError as error:
        print(f"crisis-abm: error: {error}", file=sys.stderr, flush=True)
        os._exit(2)  # Solara can catch a page's exception, and go on serving without guards


def _own_pages_only(app: Any) -> Any:
    async def guarded(scope: Any, receive: Any, send: Any) -> None:
        name = foreign_name(scope) if scope["type"] in ("http", "websocket") else None
        if name is None:
            await app(scope, receive, send)
            return
        advice = f"To serve a proxy's name, use --allow-host or set {ALLOWED_HOSTS}."
        _warn(f"refused a request from or for {name[:100]!r}. {advice}")
        if scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            headers = [(b"content-type", b"text/plain")]
            await send({"type": "http.response.start", "status": 403, "headers": headers})
            body = f"This server does not answer to that Host. {advice}\n"
            await send({"type": "http.response.body", "body": body.encode()})

    return guarded


def _warn(message: str) -> None:
    """Once for each, and not without end, or a client could flood the terminal."""
    if message not in _warned and len(_warned) < 20:
        _warned.add(message)
        print(f"warning: {message}", file=sys.stderr, flush=True)
