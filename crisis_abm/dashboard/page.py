"""The Solara app. Importing it sets Solara up, whichever way the server was started."""

import os
import warnings

import solara
import solara.checks
from solara.server import kernel_context, settings

from crisis_abm.dashboard.challenge.routes import add_challenge
from crisis_abm.dashboard.guard import guard_server
from crisis_abm.dashboard.reconnecting import count_connections
from crisis_abm.dashboard.session import start_up
from crisis_abm.dashboard.solara_patches import trim_solara
from crisis_abm.dashboard.standalone import TITLE, style
from crisis_abm.dashboard.widget import Dashboard

guard_server()
add_challenge()
count_connections()
trim_solara()

# Left alone, Solara reports to its makers: from the server, and once from a hidden frame.
settings.telemetry.mixpanel_enable = False
solara.checks.should_perform_solara_check = lambda: False
settings.theme.show_banner = False
settings.theme.title = TITLE
# A tab that vanishes without a word would otherwise be kept for a day.
settings.kernel.cull_timeout = os.environ.get("SOLARA_KERNEL_CULL_TIMEOUT", "15m")
warnings.filterwarnings("ignore", "Cookies with samesite=none")  # matters only inside a frame

with kernel_context.without_context():
    start_up.begin()


@solara.component
def Page() -> None:
    dashboard = solara.use_memo(Dashboard, [])
    solara.use_effect(lambda: dashboard.connection.close, [])
    solara.Title(TITLE)
    solara.Style(style())
    solara.Div(children=[dashboard])


@solara.component
def Layout(children: list[solara.Element]) -> None:
    """In place of Solara's own, which adds a bar and margins."""
    solara.Div(children=children)
