"""Serve the dashboard until Ctrl-C."""

import errno
import multiprocessing
import os
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from typing import Any

from crisis_abm.dashboard import solara_patches
from crisis_abm.dashboard.server.hosts import ALLOWED_HOSTS
from crisis_abm.errors import InputError


def listen(host: str, port: int) -> socket.socket:
    """Return a socket that listens on `host` and `port`, or say why that is not possible.

    Call it before the slow imports, so that a port in use is reported at once.
    """
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(
                f"port {port} is in use, perhaps by another dashboard; stop that, or choose "
                "another port with --port"
            ) from None
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(f"cannot listen on {host}, port {port}: {cause}") from None


def serve(
    listener: socket.socket,
    host: str,
    open_browser: bool,
    allowed_hosts: Sequence[str] = (),
    query: str = "",
) -> None:
    """Serve the dashboard on `listener` until Ctrl-C, and print its address.

    `host` is the name that it listens on, `allowed_hosts` are the names of proxies, and `query` is
    the link to open.
    """
    # Or each answer would wait 40 ms for the acknowledgement of the message before it.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    os.environ["SOLARA_APP"] = "crisis_abm.dashboard.page"  # Solara reads it on import
    # For the page's guard, which gets them in the same way under `solara run`.
    os.environ["SERVER_NAME"] = host
    os.environ[ALLOWED_HOSTS] = ",".join([os.environ.get(ALLOWED_HOSTS, ""), *allowed_hosts])

    solara_patches.require_guard_hooks()

    import uvicorn
    from solara.server.starlette import app

    address, port = listener.getsockname()[:2]
    on_all = address in ("0.0.0.0", "::")
    name = "localhost" if on_all else f"[{host}]" if ":" in host else host
    path = f"/?{query}" if query else "/"
    url = f"http://{name}:{port}{path}"
    print(f"The dashboard is at {url} (Ctrl-C stops it)", flush=True)
    if on_all:
        print(
            f"Others reach it at http://{socket.gethostname()}:{port}{path} or at this machine's "
            "address. It has no login: serve only a network that you trust.",
            file=sys.stderr,
        )
    if open_browser:
        # A browser in the terminal would not return, and the server must start meanwhile.
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    # The pieces of a run come compressed already.
    config = uvicorn.Config(
        _compressing_quickly(app),
        log_level="warning",
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up as after Ctrl-C
    try:
        uvicorn.Server(config).run([listener])
    except KeyboardInterrupt:
        pass  # the usual way to stop
    finally:
        for worker in multiprocessing.active_children():
            worker.terminate()


def _compressing_quickly(app: Any) -> Any:
    """Compress the app's answers at gzip's level 4, where Solara would use the slowest.

    Its scripts are compressed anew for each browser. That then takes 0.13 s instead of 0.29 s, for
    4% more bytes, and nearly halves the server's work when a class opens one link.
    """
    from starlette.middleware.gzip import GZipMiddleware

    async def uncompressed(scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] == "http":
            headers = [pair for pair in scope["headers"] if pair[0] != b"accept-encoding"]
            scope = scope | {"headers": headers}
        await app(scope, receive, send)

    return GZipMiddleware(uncompressed, minimum_size=1000, compresslevel=4)
