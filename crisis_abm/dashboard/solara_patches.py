"""All that leans on the internals of Solara, ipyvue, ipywidgets and Starlette.

The guards close security holes, so they are installed on any version that has their hooks, and
without a hook the server refuses to start. The other patches mend faults of the tested Solara,
and are skipped on any other. The libraries are imported late, since `--help` must not wait.
"""

import contextlib
import importlib.metadata
import os
import pkgutil
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from crisis_abm.errors import InputError

TESTED_SOLARA = "1.58.2"

Warn = Callable[[str], None]

_GUARD_HOOKS = (
    "ipyvue:VueTemplate._handle_custom_msg",
    "ipyvuetify.Themes:ThemeColors",
    "ipywidgets:Widget.handle_comm_opened",
    "solara.checks:should_perform_solara_check",
    "solara.server.app:load_themes",
    "solara.server.starlette:get_path",
    "solara.server.starlette:app.router.middleware_stack",
)


def is_tested() -> bool:
    """Whether the installed Solara is the one that these patches were tested on."""
    return importlib.metadata.version("solara-server") == TESTED_SOLARA


def is_serving() -> bool:
    """Whether this process is a Solara server, and not a notebook or a script."""
    return "SOLARA_APP" in os.environ or "solara.server.starlette" in sys.modules


def require_guard_hooks() -> None:
    """Raise an InputError if the installed libraries lack a name that a guard needs."""
    for hook in _GUARD_HOOKS:
        try:
            pkgutil.resolve_name(hook)
        except (AttributeError, ImportError):
            raise InputError(
                f"refusing to serve: {hook.replace(':', '.')} is missing from the installed "
                "version, so the server cannot be guarded against its visitors. Install "
                f"solara=={TESTED_SOLARA}, ipyvue<2, ipyvuetify<2, ipywidgets<9 and starlette<2"
            ) from None


def install_guards(check_requests: Callable[[Any], Any], warn: Warn) -> None:
    """Guard the server, once. `check_requests` wraps its ASGI app, and `warn` logs a refusal."""
    require_guard_hooks()

    import ipyvue
    import ipywidgets
    from solara.server import app, starlette

    if "crisis_abm_guarded" in vars(app):  # Solara reloads an edited page
        return
    vars(app)["crisis_abm_guarded"] = True
    template, router = ipyvue.VueTemplate, starlette.app.router
    template._handle_custom_msg = _events_only(template._handle_custom_msg, warn)
    ipywidgets.Widget.handle_comm_opened = _no_new_widgets(warn)
    app.load_themes = _colours_only(app.load_themes)
    starlette.get_path = _no_folders(starlette.get_path)
    # The app has already started when it loads a page, so it takes no more middleware.
    router.middleware_stack = check_requests(router.middleware_stack)
    if "solara.server.flask" in sys.modules:
        warn("under Flask, hosts and requests for scripts are not checked; serve with Starlette")


def _events_only(handle: Any, warn: Warn) -> Any:
    """ipyvue's other messages import any module, call any method and set any attribute."""

    def guarded(widget: Any, content: Any, buffers: Any) -> None:
        if isinstance(content, dict) and content.keys() <= {"event", "data"}:
            handle(widget, content, buffers)
        else:
            warn("refused a message from a browser that was not one of the page's events")

    return guarded


def _no_new_widgets(warn: Warn) -> Any:
    """ipywidgets would build any widget class that a client names."""

    def refuse(comm: Any, message: Any) -> None:
        warn("refused to create a widget for a browser")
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


def stop_calling_home() -> None:
    """Stop `solara run` from loading a hidden frame from Solara's site. It has no setting."""
    import solara.checks

    solara.checks.should_perform_solara_check = lambda: False


def outside_any_tab() -> contextlib.AbstractContextManager[Any]:
    """Return a `with` block for starting threads that outlive the loading of the page.

    Solara ties a new thread to the kernel that loads the page, and then closes that kernel.
    """
    if not is_tested():
        return contextlib.nullcontext()
    from solara.server import kernel_context

    return kernel_context.without_context()


def kernel_script() -> str:
    """Return JavaScript that gives the page its connection to the server, or "" if untested.

    With it, the page reconnects after Solara has given up, as it does while a phone sleeps.
    """
    return "return solara.debug.kernel()" if is_tested() else ""


def count_connections() -> None:
    """Make Solara keep a tab until the last of its connections has ended.

    A phone that wakes up opens a new connection before the server has missed the old one. Solara
    would take the end of the old one for the end of the page, and forget a tab that is in use.
    """
    if not is_tested():
        return
    from solara.server.kernel_context import VirtualKernelContext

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
