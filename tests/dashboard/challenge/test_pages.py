"""A game in Chromium, on a projector and three phones. axe-core checks each state of the pages."""

import csv

from dashboard.accessibility import assert_accessible
from dashboard.pages import expect
from dashboard.players import call, teacher_key

PROJECTOR, PHONE = {"width": 1280, "height": 720}, {"width": 390, "height": 844}
MARKUP = "<img src=x onerror=f()>"


def press(page, name):
    page.get_by_role("button", name=name).click()


def send(page, lever, text):
    page.get_by_role("textbox", name=lever).fill(text)
    press(page, "Send the entry")


def shows(page, text):
    """The page comes to show this text, and is then fit for all to use."""
    expect(page.get_by_text(text).filter(visible=True).first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert_accessible(page)


def test_a_teacher_and_three_teams_play(server, new_window):
    errors = []

    def device(viewport, url):
        page = new_window(viewport=viewport).new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(url)
        return page

    key = teacher_key(server)
    teacher = device(PROJECTOR, f"{server.url}/challenge")
    shows(teacher, "Run it as the teacher")
    teacher.get_by_label("The teacher's key").fill(key)
    press(teacher, "Sign in")
    shows(teacher, "is dropped 30 days after its last change")
    press(teacher, "Open a room")
    shows(teacher, "listens on this computer only")
    assert key not in teacher.url + teacher.content()

    address = teacher.locator("#address").inner_text()
    sensible, drastic = (device(PHONE, address) for _ in range(2))
    idle = device(PHONE, f"{server.url}/challenge/AAAA")
    shows(idle, "There is no such room")
    idle.goto(address)
    shows(idle, "Keep at least 80% of the lending")
    for page, name in (sensible, MARKUP), (drastic, "Shut it"), (idle, "Idle"):
        page.get_by_label("Your team's name").fill(name)
        press(page, "Join")
    shows(idle, "Waiting for round 1")

    # Practice and entries
    press(teacher, "Start round 1")
    teacher.get_by_label("Timer").select_option("Close in 15 min")
    on_debts = "For the systemic risk tax, the concentration charge and the exposure limit."
    expect(sensible.get_by_text(on_debts)).to_be_visible()
    press(idle, "Send the entry")
    shows(idle, "Nothing was sent, as every policy is off")
    expect(idle.get_by_text("You have no entry yet")).to_be_visible()
    expect(idle.get_by_role("timer")).to_contain_text("14:")
    charge = sensible.get_by_role("textbox", name="Concentration charge")
    slider = sensible.get_by_role("slider", name="Concentration charge")
    slider.fill("3")
    expect(charge).to_have_value("0.003")
    press(sensible, "Try it (5 left)")
    expect(sensible.locator("#trial-plot circle")).to_have_count(2)
    shows(sensible, "Lent to banks")
    charge.fill("4%")
    expect(slider).to_have_value(slider.get_attribute("max"))
    press(sensible, "Use trial 1")
    press(sensible, "Send the entry")
    send(drastic, "Tobin tax", "5")
    shows(drastic, "Tobin tax must be a number from 0 to 0.05")
    send(drastic, "Tobin tax", "0,05")
    expect(drastic.locator(".lever").first).to_contain_text("Tobin tax5%")
    shows(teacher, "Entries: 2 of 3")
    sensible.reload()
    expect(charge).to_have_value("0.003")
    expect(sensible.get_by_role("button", name="Try it (4 left)")).to_be_visible()

    # The round closes while an entry is on its way.
    def close_first(route):
        call(server, f"rooms/{address[-4:]}/close", key, {})
        route.continue_()

    drastic.route("**/enter", close_first)
    send(drastic, "Tobin tax", "0.001")
    shows(teacher, "Round 1 is over")
    expect(teacher.locator("tr.first bdi")).to_have_text(MARKUP)
    expect(teacher.locator("#plot text.name.first")).to_have_text(MARKUP)
    shows(sensible, "was the lowest of all the teams that did")
    expect(sensible.locator(".verdict")).to_be_in_viewport()
    shows(idle, "Your team had no entry when round 1 closed")
    drastic.reload()
    expect(drastic.locator(".verdict")).to_have_text("Out: too little lending")
    shows(drastic, "and was not taken. Your earlier entry counts: Tobin 0.05.")
    with teacher.expect_download() as started:
        press(teacher, "Download results")
    rows = list(csv.DictReader(started.value.path().read_text("utf-8-sig").splitlines()))
    assert [(row["name"], row["place"]) for row in rows[:2]] == [(MARKUP, "1"), ("Shut it", "")]

    press(teacher, "Shut it")
    shows(teacher, "Play both in the dashboard")
    with teacher.expect_popup() as opened:
        teacher.get_by_role("link", name="Play both").click()
    expect(opened.value.locator(".economy h2")).to_have_text(["No tax", "Shut it", MARKUP])
    opened.value.close()
    press(teacher, "Back to the board")

    press(teacher, "Start round 2")
    shows(drastic, "Bankruptcy law: gross debts")
    expect(drastic.get_by_text("Your entry: Tobin 0.05")).to_be_in_viewport()
    expect(drastic.locator(".verdict")).to_be_visible()
    shows(teacher, "Round 2 is open")
    expect(teacher.locator("#overall li")).to_have_text([f"1. {MARKUP}", "2. Shut it"])
    press(idle, "Send the entry")
    press(idle, "Enter no policy anyway")
    expect(idle.get_by_text("Your entry: none")).to_be_visible()
    press(teacher, "Close round 2")
    shows(teacher, "Round 2 is over")
    expect(teacher.locator("#overall li").first).to_have_text(f"1. {MARKUP} 1 + 1")
    press(teacher, "Clear round 2")
    expect(teacher.get_by_text("Round 1 is over")).to_be_visible()
    press(teacher, "Teams")
    press(teacher, "Remove Idle")
    shows(idle, "The teacher removed your team")

    press(teacher, "Start round 2")
    sensible.get_by_role("slider", name="Surcharge").scroll_into_view_if_needed()
    sensible.route("**/api/**", lambda route: route.abort())
    expect(sensible.get_by_text("The server does not answer")).to_be_in_viewport()

    # The teacher sees the store's warning, and that the server has gone.
    unsaved = {"codes": [], "rooms": [], "file": None, "warning": "Rooms are kept in memory only"}
    teacher.route("**/api/rooms", lambda route: route.fulfill(json=unsaved))
    shows(teacher, unsaved["warning"])
    teacher.route("**/api/rooms", lambda route: route.abort())
    shows(teacher, "The server does not answer")
    assert errors == []
