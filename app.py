"""The dashboard, for `solara run app.py`."""

from crisis_abm.dashboard.page import Layout, Page

__all__ = ["Layout", "Page"]
