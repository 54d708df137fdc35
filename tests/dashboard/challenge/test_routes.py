"""The challenge on a real server: who may do what, and what a kill leaves."""

import csv
import time

import pytest
from dashboard.players import call, teacher_key
from dashboard.servers import DASHBOARD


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
    names = "start", "timer", "close", "clear", "remove", "delete", "debrief"
    orders = [f"{room}/{name}" for name in names]
    for key in "", team, "é":
        for path in "rooms", *orders:
            assert call(server, path, key, {"name": "Owls"})[0] == 403
        assert call(server, f"{room}/results.csv", key)[0] == 403
    assert call(server, f"{room}/enter", "Owls", {})[0] == 403
    assert call(server, f"{room}/try", "Owls", {"zeta": "0.02"})[0] == 403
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


def test_a_game_goes_on_after_a_kill_while_a_round_is_scored(serve, tmp_path):
    def start(port):
        arguments = ["short_rounds", *DASHBOARD[1:], "--port", port]
        return serve(arguments, CRISIS_ABM_DATA_DIR=str(tmp_path))

    with start("0") as first:
        teacher = teacher_key(first)
        room = f"rooms/{call(first, 'rooms', teacher, {})[1]['code']}"
        team = call(first, f"{room}/join", body={"name": "Owls"})[1]["key"]
        call(first, f"{room}/start", teacher, {})
        call(first, f"{room}/enter", team, {"kappa": "0.003"})
        assert call(first, f"{room}/close", teacher, {})[1]["rounds"][0]["state"] == "scoring"
        first.process.kill()
    [file] = tmp_path.glob("*.sqlite3")
    at_the_kill = file.read_text("latin-1")
    assert teacher not in at_the_kill
    assert team not in at_the_kill

    with start(first.url.rpartition(":")[2]) as second:
        assert teacher_key(second) != teacher
        while (shown := call(second, room, team)[1])["rounds"][0]["state"] == "scoring":
            time.sleep(0.2)
        assert shown["you"]["policy"] == "charge 0.003"
        row = next(csv.DictReader(call(second, f"{room}/results.csv", teacher)[1].splitlines()))
    assert row["name"] == "Owls"
    assert f'"scoring": {{"seeds": [{row["first_seed"]}, ' in at_the_kill
