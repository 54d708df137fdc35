"""The example for Mesa's own dashboard, in a browser."""

from pathlib import Path

import pytest

from crisis_abm import CrisisModel
from crisis_abm._warm_up import warm_up
from crisis_abm.reporting.live_network import network_figure

EXAMPLE = Path(__file__).parents[2] / "examples" / "solara_viz.py"
# The example, with a short run, and one more view that gives in text what the figures draw.
APP = """
import solara
{example}
page = SolaraViz(
    model,
    components=[*views, lambda model: solara.Text(repr(model), classes=["state"])],
    model_params=controls | {{"max_steps": 3}},
)
"""


def state(steps, tax, **arguments):
    model = CrisisModel(tax, **arguments)
    for _ in range(steps):
        model.step()
    return repr(model)


def test_step_controls_reset_and_play(new_window, start_server, tmp_path):
    from playwright.sync_api import expect

    warm_up()  # or the server would compile while the test waits for it
    app = tmp_path / "viz.py"
    app.write_text(APP.format(example=EXAMPLE.read_text(encoding="utf-8")), encoding="utf-8")
    # Without --production and the variable, Solara calls its makers.
    options = "--host 127.0.0.1 --port 0 --no-open --no-check-version --production"
    command = ["solara", "run", str(app), *options.split(), "--log-level-uvicorn", "info"]
    with (
        start_server(command, SOLARA_TELEMETRY_MIXPANEL_ENABLE="false") as server,
        new_window(viewport={"width": 1920, "height": 1080}) as window,
    ):
        page = window.new_page()
        page.route(lambda url: not url.startswith(server.url), lambda route: route.abort())
        page.goto(server.url)
        shown, figures = page.locator(".state"), page.locator("img.widget-image")
        expect(shown).to_have_text(state(0, "srt", seed=1))
        expect(figures).to_have_count(2)
        before = [figure.get_attribute("src") for figure in figures.all()]
        page.get_by_role("button", name="Step").click()
        expect(shown).to_have_text(state(1, "srt", seed=1))
        for figure, source in zip(figures.all(), before, strict=True):
            expect(figure).not_to_have_attribute("src", source)

        page.locator(".v-slider__thumb-container").last.press("ArrowRight")
        page.get_by_label("Seed").fill("42")
        page.get_by_label("Seed").press("Enter")
        page.get_by_role("button", name="Reset").click()
        chosen = {"seed": 42, "zeta": 0.03, "max_steps": 3}
        expect(shown).to_have_text(state(0, "srt", **chosen))
        page.get_by_role("button", name="Step").click()
        expect(shown).to_have_text(state(1, "srt", **chosen))

        # To the end: on a busy machine, Solara shows nothing and takes no Pause until then.
        page.get_by_role("button", name="▶").click()
        expect(shown).to_have_text(state(3, "srt", **chosen))
        expect(page.get_by_role("button", name="❚❚")).to_be_disabled()

        page.set_viewport_size({"width": 390, "height": 844})
        page.wait_for_function(
            "[...document.querySelectorAll('img.widget-image')]"
            ".every(figure => figure.width > 300 && figure.width <= 390)"
        )


@pytest.mark.parametrize("n_banks", [20, 50])
def test_the_network_after_a_crisis_marks_who_fell(n_banks):
    model = CrisisModel(seed=1, n_banks=n_banks, initial_equity=4)
    model.run_model()
    figure = network_figure(model)
    assert f"{model.crisis.cascade_size} of {n_banks} banks defaulted" in figure.get_suptitle()
    marked = [int(text.get_text()) for text in figure.axes[0].texts if text.get_bbox_patch()]
    fallen = sorted(bank for banks in model.crisis.rounds for bank in banks)
    assert marked == (fallen if n_banks == 20 else [])  # a disc of banks has no labels
