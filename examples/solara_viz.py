"""The model in Mesa's own dashboard: solara run examples/solara_viz.py"""

from mesa.visualization import Slider, SolaraViz, make_plot_component

from crisis_abm import CrisisModel
from crisis_abm.dashboard.guard import guard_server
from crisis_abm.visualization import make_network_component

guard_server()  # or any visitor could run code on this computer
controls = {
    "tax": {"type": "Select", "label": "Tax", "value": "srt", "values": ["none", "ftt", "srt"]},
    "zeta": Slider("Strength ζ", 0.02, 0, 1, 0.01),
    "seed": {"type": "InputText", "label": "Seed", "value": "1"},
    "collect_risk": True,
}
views = [make_network_component(), make_plot_component("expected_systemic_loss")]
model = CrisisModel("srt", seed=1, collect_risk=True)
page = SolaraViz(model, components=views, model_params=controls)
