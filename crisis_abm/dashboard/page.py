"""The Solara app. Importing it sets Solara up, whichever way the server was started."""

import os
import warnings

import solara
from solara.server import settings

from crisis_abm.dashboard import solara_patches
from crisis_abm.dashboard.challenge.routes import add_challenge
from crisis_abm.dashboard.guard import guard_server
from crisis_abm.dashboard.session import start_up
from crisis_abm.dashboard.standalone import TITLE, style
from crisis_abm.dashboard.widget import Dashboard

guard_server()
add_challenge()
solara_patches.count_connections()

# Left alone, Solara reports to its makers: from the server, and once from a hidden frame.
settings.telemetry.mixpanel_enable = False
solara_patches.stop_calling_home()
settings.theme.show_banner = False
settings.theme.title = TITLE
# If the server has forgotten a tab, a reload brings it back: its link says where it was.
settings.theme.force_refresh = True
# A tab that vanishes without a word would otherwise be kept for a day.
settings.kernel.cull_timeout = os.environ.get("SOLARA_KERNEL_CULL_TIMEOUT", "15m")
warnings.filterwarnings("ignore", "Cookies with samesite=none")  # matters only inside a frame

with solara_patches.outside_any_tab():
    start_up.begin()


@solara.component
def Page() -> None:
    """The dashboard as a Solara component. Each browser tab gets its own."""
    dashboard = solara.use_memo(Dashboard, [])
    solara.use_effect(lambda: dashboard.connection.close, [])
    solara.Title(TITLE)
    solara.Style(style())
    solara.Div(children=[dashboard])


@solara.component
def Layout(children: list[solara.Element]) -> None:
    """Show `children` as they are. Solara's default layout would add a bar and margins."""
    solara.Div(children=children)
