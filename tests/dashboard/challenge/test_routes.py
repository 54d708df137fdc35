"""The challenge on a real server: who may do what, and a game in Chromium."""

import csv

import pytest
from dashboard.pages import expect
from dashboard.players import call, teacher_key

PROJECTOR, PHONE = {"width": 1280, "height": 720}, {"width": 390, "height": 844}
MARKUP = "<img src=x onerror=f()>"


@pytest.fixture
def room(server):
    """The path of a room with an open round."""
    key = teacher_key(server)
    path = f"rooms/{call(server, 'rooms', key, {})[1]['code']}"
    call(server, f"{path}/start", key, {})
    yield path
    call(server, f"{path}/delete", key, {})


def test_only_the_teacher_gives_orders_and_only_a_team_sets_its_entry(server, room):
    team = call(server, f"{room}/join", body={"name": "Owls"})[1]["key"]
    _, before = call(server, f"{room}/enter", team, {"zeta": "0.02"})
    orders = [f"{room}/{order}" for order in ("start", "close", "clear", "remove", "delete")]
    for key in "", team, "é":
        for path in "rooms", *orders:
            assert call(server, path, key, {"name": "Owls"})[0] == 403
        assert call(server, f"{room}/results.csv", key)[0] == 403
    assert call(server, f"{room}/enter", "Owls", {})[0] == 403
    assert call(server, f"{room}/join", body={"name": "Owls"})[0] == 409
    assert call(server, room, team)[1] == before
    assert not any(secret in str(call(server, room)) for secret in (team, "0.02"))


def test_bad_requests_get_a_message(server, room):
    for body, status, message in [
        ({"name": "x" * 3000}, 413, "A request can have at most 2,000 bytes."),
        (b"\xff{", 400, "A request must be a JSON object."),
        (b"[" * 1999, 400, "A request must be a JSON object."),
        (["Owls"], 400, "A request must be a JSON object."),
    ]:
        assert call(server, f"{room}/join", body=body) == (status, {"fault": message})
    assert call(server, "rooms/AAAA")[0] == 404


def test_the_guard_covers_the_challenge(server, room):
    join = server, f"{room}/join", "", {"name": "Owls"}
    assert call(server, room, Host="other.example")[0] == 403
    assert call(*join, Origin="http://other.example")[0] == 403
    assert call(*join, Origin=server.url)[0] == 200


def test_a_teacher_and_two_teams_play(server, new_window):
    errors = []

    def device(viewport, url):
        page = new_window(viewport=viewport).new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(url)
        return page

    def press(page, name):
        page.get_by_role("button", name=name, exact=True).click()

    def send(page, lever, text):
        page.get_by_role("textbox", name=lever).fill(text)
        press(page, "Send the entry")

    key = teacher_key(server)
    teacher = device(PROJECTOR, f"{server.url}/challenge")
    teacher.get_by_label("The teacher's key").fill(key)
    press(teacher, "Sign in")
    press(teacher, "Open a room")
    expect(teacher.get_by_text("listens on this computer only")).to_be_visible()
    assert key not in teacher.url + teacher.content()
    press(teacher, "Start round 1")

    sensible, drastic = (device(PHONE, teacher.locator("#address").inner_text()) for _ in range(2))
    for page, name in (sensible, MARKUP), (drastic, "Shut it"):
        page.get_by_label("Your team's name").fill(name)
        press(page, "Join")
    for page in teacher, sensible:
        expect(page.get_by_text("Keep at least 80% of the lending").first).to_be_visible()
    on_debts = "For the systemic risk tax, the concentration charge and the exposure limit."
    expect(sensible.get_by_text(on_debts)).to_be_visible()
    send(sensible, "Concentration charge", "0,003")
    send(drastic, "Tobin tax", "5")
    expect(drastic.get_by_text("Tobin tax must be a number from 0 to 0.05")).to_be_visible()
    send(drastic, "Tobin tax", "0,05")
    expect(teacher.get_by_text("Entries: 2 of 2")).to_be_visible()
    sensible.reload()
    expect(sensible.get_by_role("textbox", name="Concentration charge")).to_have_value("0.003")

    press(teacher, "Close round 1")
    expect(teacher.get_by_text("Round 1 is over")).to_be_visible()
    expect(teacher.locator("tr.first bdi")).to_have_text(MARKUP)
    expect(teacher.locator("#plot text.name.first")).to_have_text(MARKUP)
    expect(sensible.locator("#verdict")).to_contain_text("Place 1")
    expect(drastic.locator("#verdict")).to_have_text("Out: too little lending")
    for page in teacher, sensible:
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    with teacher.expect_download() as started:
        press(teacher, "Download results")
    rows = list(csv.DictReader(started.value.path().read_text("utf-8-sig").splitlines()))
    assert [(row["name"], row["place"]) for row in rows[:2]] == [(MARKUP, "1"), ("Shut it", "")]

    press(teacher, "Start round 2")
    expect(drastic.get_by_text("Bankruptcy law: gross debts")).to_be_visible()
    expect(drastic.get_by_text("Your entry: Tobin 0.05")).to_be_visible()
    press(teacher, "Clear round 2")
    expect(teacher.get_by_text("Round 1 is over")).to_be_visible()
    assert errors == []
