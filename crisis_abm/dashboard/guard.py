"""Limit what a client can make a Solara server do.

Solara's widgets come from notebooks, where the browser's user may run any code anyway. Here
the browser is a student's, or is showing a page from some other site.
"""

import ipaddress
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

ALLOWED_HOSTS = "CRISIS_ABM_ALLOWED_HOSTS"  # names that a proxy serves, with commas between

_warned: set[str] = set()


def guard_server() -> None:
    """Call this at the top of any page that Solara serves. In a notebook it does nothing."""
    app, server = sys.modules.get("solara.server.app"), sys.modules.get("solara.server.starlette")
    if app is None or "crisis_abm_guarded" in vars(app):  # Solara reloads an edited page
        return
    vars(app)["crisis_abm_guarded"] = True

    import ipyvue
    import ipywidgets

    _wrap(ipyvue.VueTemplate, "_handle_custom_msg", _events_only)
    _wrap(ipywidgets.Widget, "handle_comm_opened", _no_new_widgets)
    _wrap(app, "load_themes", _colours_only)
    if server:
        _wrap(server, "get_path", _no_folders)
        # The app has already started when it loads a page, so it takes no more middleware.
        _wrap(server.app.router, "middleware_stack", _own_pages_only)


def host_name(address: str) -> str:
    """The name in a Host header or a URL, without its port. Empty if there is none."""
    try:
        return (urlsplit(address if "//" in address else f"//{address}").hostname or "").rstrip(".")
    except ValueError:
        return ""


def _wrap(owner: Any, name: str, guard: Callable[[Any], Any]) -> None:
    setattr(owner, name, guard(getattr(owner, name)))


def _events_only(handle: Any) -> Any:
    """ipyvue's other messages import any module, call any method and set any attribute."""

    def guarded(widget: Any, content: Any, buffers: Any) -> None:
        if isinstance(content, dict) and content.keys() <= {"event", "data"}:
            handle(widget, content, buffers)
        else:
            _warn("refused a message from a browser that was not one of the page's events")

    return guarded


def _no_new_widgets(_: Any) -> Any:
    """ipywidgets would build any widget class that a client names."""

    def refuse(comm: Any, message: Any) -> None:
        _warn("refused to create a widget for a browser")
        comm.close()

    return staticmethod(refuse)


def _colours_only(load_themes: Any) -> Any:
    """Solara sets whichever attributes of its theme a client names."""

    def guarded(themes: Any, dark: Any) -> None:
        from ipyvuetify.Themes import ThemeColors

        names = {name for name in ThemeColors.class_own_traits() if not name.startswith("_")}
        colours = {
            kind: {name: value for name, value in given.items() if name in names}
            for kind, given in (themes or {}).items()
            if kind in ("light", "dark")
        }
        load_themes(colours, dark)

    return guarded


def _no_folders(get_path: Any) -> Any:
    """Asked for a folder of its scripts instead of a file, Solara would delete the folder."""

    def guarded(scripts: Path, path: str) -> Path:
        if len(Path(path).parts) > 1 and (scripts / path).is_dir():
            raise IsADirectoryError(path)
        return get_path(scripts, path)

    return guarded


def _own_pages_only(app: Any) -> Any:
    async def guarded(scope: Any, receive: Any, send: Any) -> None:
        name = _foreign_name(scope) if scope["type"] in ("http", "websocket") else None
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


def _foreign_name(scope: Any) -> str | None:
    """The Host or Origin for which a request must be refused, if any."""
    headers = {name: value.decode("latin-1") for name, value in scope["headers"]}
    host, origin = headers.get(b"host", ""), headers.get(b"origin")
    allowed = {host_name(name.strip()) for name in os.environ.get(ALLOWED_HOSTS, "").split(",")}
    allowed.discard("")

    # Another site can point its own name at 127.0.0.1, and its page then counts as ours.
    listening_on = os.environ.get("SERVER_NAME", "localhost")  # as `solara run` sets it
    arrived_on, _ = scope.get("server") or ("", None)
    if is_loopback(arrived_on) and listening_on not in ("", "0.0.0.0", "::"):
        name = host_name(host)
        if not (is_loopback(name) or name in allowed or name == listening_on.lower()):
            return host

    # Browsers let any page open a WebSocket or post a form, even to loopback.
    from_elsewhere = origin is not None and origin.partition("://")[2] != host
    only_reads = scope.get("method") in ("GET", "HEAD")
    if not only_reads and from_elsewhere and host_name(origin or "") not in allowed:
        return origin
    return None


def is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name.removeprefix("::ffff:")).is_loopback
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")


def _warn(message: str) -> None:
    """Once for each, and not without end, or a client could flood the terminal."""
    if message not in _warned and len(_warned) < 20:
        _warned.add(message)
        print(f"warning: {message}", file=sys.stderr, flush=True)
