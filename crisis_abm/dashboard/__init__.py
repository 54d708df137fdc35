"""The dashboard. The server runs the model ahead, and the browser plays what it recorded.

    page.py, widget.py   the Solara app, and the widget that carries the browser's requests
    guard.py             limits what a client can make a Solara server do
    challenge/           the classroom game, on plain pages of its own
    session/             one browser tab: its actions, uploads and downloads
    runs/                the recorded runs that all tabs share, and many seeds in the background
    lesson/              the lesson's steps, for the page, the printed sheet and the key
    views/               what each part of the page shows, as plain data
    controls/            the seed, the parameters and each panel's policy
    server/              the port, the allowed hosts and the worker processes
    standalone.py        the page as one HTML file, for lessons and notebooks
    solara_patches.py    all that leans on the internals of Solara and its libraries
    vue/                 the components that draw the page

Each imports only those below it. The step, the view and the bank that a tab shows are kept by the
browser, in its link.
"""

from typing import Any

__all__ = ["offer", "show"]


def offer(kind: type, /, **numbers: Any) -> None:
    """Put your own `Policy`, `Tax` or `Resolution` class on the dashboard's lists, by its name.

    Call it before `show()`, or in the app.py that `solara run` serves. `numbers` go to the class's
    constructor. A class that is offered again, as when a cell is rerun, replaces the earlier one.
    """
    from crisis_abm.dashboard.controls.custom import add_class

    add_class(kind, numbers)


def show(link: str = "", height: int = 780) -> Any:
    """Return the dashboard as a notebook widget.

    `link` is the run and the view to open, such as "?seed=7&view=desk", and `height` is in pixels.
    """
    from crisis_abm.dashboard.widget import in_notebook  # `crisis-abm --help` must not wait for it

    return in_notebook(link, height)
