"""The lesson in Chromium, on a phone."""

from dashboard.accessibility import assert_accessible
from dashboard.pages import clock, expect, overflow, press

from crisis_abm.dashboard.lesson import contents

TALL = {"width": 390, "height": 1400}  # a step fits, so its Next is never "Read on"
CHECKED = (1, 4, 7, 8, 11)  # by axe: one question with each kind of picture


def test_a_student_goes_through_the_lesson_and_a_reload_loses_nothing(server, open_tab):
    page, steps = open_tab(server.url), contents.steps()
    page.emulate_media(reduced_motion="reduce")
    page.set_viewport_size(TALL)
    page.get_by_role("button", name="Start the lesson").click()
    verdict = page.locator(".verdict")
    for number, step in enumerate(steps, 1):
        expect(page.get_by_role("heading", name=step.question)).to_be_visible()
        expect(verdict).to_have_count(0)
        wrong = next(option for option in step.options if option != step.answer)
        press(page, wrong if number == 2 else step.answer)
        if number == 2:
            page.reload()
        expect(verdict).to_contain_text(f"You said “{wrong}”" if number == 2 else "Right.")
        expect(verdict).to_contain_text(step.why[-1].replace("**", ""))
        if number in CHECKED:
            assert_accessible(page)
        assert overflow(page)[0] == 0
        press(page, "Next")
    expect(page.get_by_text(f"You got {len(steps) - 1} of {len(steps)} right")).to_be_visible()
    assert_accessible(page)

    page.goto(server.url + "/?lesson=1")
    picture = page.locator(".boxes")
    expect(picture).to_contain_text("equity 4")
    page.get_by_role("slider").press("End")
    expect(picture.locator(".failed")).to_have_count(2)
    press(page, "Go on where I was")
    press(page, "Clear my answers and start again")
    expect(page.locator(".options")).to_be_visible()

    page.set_viewport_size(TALL | {"height": 500})
    press(page, "Read on ↓")
    expect(page.get_by_role("button", name=steps[0].options[0])).to_be_in_viewport()
    press(page, "Leave")
    expect(clock(page)).to_have_text("50")
