"""A tab as the browser finds it once the page has opened."""

from crisis_abm.dashboard.tab import Tab


def opened(query=""):
    tab = Tab(query)
    while tab.answer("refresh")["is_opening"]:
        pass
    return tab
