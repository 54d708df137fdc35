"""The example for Mesa's own dashboard, in a browser."""

import re
from pathlib import Path

import pytest
from dashboard.pages import expect

from crisis_abm import CrisisModel
from crisis_abm._warm_up import warm_up
from crisis_abm.reporting.live_network import network_figure

EXAMPLE = Path(__file__).parents[2] / "examples" / "solara_viz.py"
# The example, with a choice of a short run or a long one, and one more view that gives in text what
# the figures draw.
APP = """
import pathlib, time
import solara
{example}
step = CrisisModel.step

def step_unless_held(model):
    while pathlib.Path({hold!r}).exists():
        time.sleep(0.01)
    step(model)

CrisisModel.step = step_unless_held
page = SolaraViz(
    model,
    components=[*views, lambda model: solara.Text(repr(model), classes=["state"])],
    model_params={{"max_steps": Slider("Steps", 3, 3, {long}, {long} - 3)}} | controls,
)
"""
LONG_RUN = 5000


def state(steps, tax, **arguments):
    model = CrisisModel(tax, **arguments)
    for _ in range(steps):
        model.step()
    return repr(model)


def play_and_pause(page, hold, chosen):
    """Play at Mesa's default interval of 100 ms, and check that Pause stops the run midway."""
    shown = page.locator(".state")
    pause, step = (page.get_by_role("button", name=name) for name in ("❚❚", "Step"))
    # If a step comes while Solara still draws the click on Play, it draws again and again, and
    # takes no other click. So the first step waits for that, however slow the machine is.
    hold.touch()
    page.get_by_role("button", name="▶").click()
    expect(pause).to_be_visible()
    hold.unlink()
    expect(shown).not_to_contain_text(re.compile("step [012] of"))
    pause.click()
    expect(step).to_be_enabled()

    def steps_shown():
        return int(re.search(r"step ([\d,]+) of", shown.inner_text())[1].replace(",", ""))

    paused_at = steps_shown()
    assert 3 <= paused_at < LONG_RUN - 1
    page.wait_for_timeout(3000)  # thirty intervals, in which a run that played on would show it
    stays_at = steps_shown()
    assert stays_at - paused_at in (0, 1)  # Mesa finishes the step that it was waiting to take
    expect(shown).to_have_text(state(stays_at, "srt", **chosen))
    expect(step).to_be_enabled()


def test_step_controls_reset_play_and_pause(new_window, start_server, tmp_path):
    warm_up()  # or the server would compile while the test waits for it
    app, hold = tmp_path / "viz.py", tmp_path / "hold"
    source = APP.format(example=EXAMPLE.read_text("utf-8"), hold=str(hold), long=LONG_RUN)
    app.write_text(source, encoding="utf-8")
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
        for step in 1, 2:  # Mesa's own plot often misses the page's very first step
            page.get_by_role("button", name="Step").click()
            expect(shown).to_have_text(state(step, "srt", seed=1))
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

        page.get_by_role("button", name="▶").click()
        expect(shown).to_have_text(state(3, "srt", **chosen))
        expect(page.get_by_role("button", name="❚❚")).to_be_disabled()

        page.locator(".v-slider__thumb-container").nth(-2).press("ArrowRight")
        page.get_by_role("button", name="Reset").click()
        chosen["max_steps"] = LONG_RUN
        expect(shown).to_have_text(state(0, "srt", **chosen))
        play_and_pause(page, hold, chosen)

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
