"""A phone that wakes up opens a new connection before the server has missed the old one.

Solara would take the end of the old one for the end of the page: it would forget a tab that is in
use, and later fail with a traceback. Counting a page's connections prevents both.
"""

from collections import Counter
from typing import Any

from solara.server.kernel_context import VirtualKernelContext


def count_connections() -> None:
    kind: Any = VirtualKernelContext
    connect, disconnect = kind.page_connect, kind.page_disconnect
    if connect.__module__ == __name__:  # Solara reloads an edited page
        return

    def page_connect(context: Any, page: str) -> None:
        with context.lock:
            vars(context).setdefault("connections", Counter())[page] += 1
            connect(context, page)

    def page_disconnect(context: Any, page: str) -> Any:
        with context.lock:
            context.connections[page] -= 1
            return None if context.connections[page] else disconnect(context, page)

    kind.page_connect, kind.page_disconnect = page_connect, page_disconnect
