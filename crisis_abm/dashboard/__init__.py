"""The dashboard. The server runs the model ahead, and the browser plays what it recorded.

A `Tab` holds one browser tab's settings, and answers with plain data from `views/`, which the
components in `vue/` draw. The runs are in `recordings`, where all tabs share them. The step,
the view and the bank that a tab shows are the browser's own affair, and stand in its link.
"""

from typing import Any

__all__ = ["show"]


def show(link: str = "", height: int = 780) -> Any:
    """The dashboard as a notebook widget, `height` pixels high, opened at a link like "?seed=7"."""
    from crisis_abm.dashboard.widget import in_notebook  # `crisis-abm --help` must not wait for it

    return in_notebook(link, height)
