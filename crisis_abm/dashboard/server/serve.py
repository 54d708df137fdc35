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

from crisis_abm.dashboard.guard import ALLOWED_HOSTS
from crisis_abm.errors import InputError


def listen(host: str, port: int) -> socket.socket:
    """Take the port before the slow imports, so that a clash is reported at once."""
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
    # Or each answer would wait 40 ms for the acknowledgement of the message before it.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    os.environ["SOLARA_APP"] = "crisis_abm.dashboard.page"  # Solara reads it on import
    # For the page's guard, which gets them in the same way under `solara run`.
    os.environ["SERVER_NAME"] = host
    os.environ[ALLOWED_HOSTS] = ",".join([os.environ.get(ALLOWED_HOSTS, ""), *allowed_hosts])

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
        app,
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
