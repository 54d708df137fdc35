"""Rooms outlast their server, and a file that cannot be used is left alone."""

import contextlib
import shutil
import sqlite3
from pathlib import Path

import pytest
from dashboard.challenge.games import room_with, seen

from crisis_abm.dashboard.challenge import store, views
from crisis_abm.dashboard.challenge.directory import Rooms
from crisis_abm.errors import InputError

FORMAT_1 = Path(__file__).with_name("format-1.sqlite3")  # as it was written; never make it anew
DAY = 86_400


def saved_game(rooms):
    room, keys = room_with(rooms.open(), Owls={"kappa": "0.01"}, Foxes={"kappa": "0.005"})
    rooms.save(room)
    return room, keys


def test_a_restart_at_any_point_shows_each_team_what_it_saw(start, made_up, clock):
    rooms = start()
    room, keys = saved_game(rooms)

    def come_late(room):
        with pytest.raises(InputError):
            room.enter(keys["Foxes"], {})

    moves = [
        lambda room: room.set_timer(5),
        lambda room: room.try_out(keys["Owls"], {"kappa": "0.02", "net_risk": False}),
        lambda _: made_up.finish(6),  # a first look
        lambda _: made_up.finish(),
        lambda room: room.close_round(),
        come_late,
        lambda _: made_up.finish(20),  # one of the two teams
        lambda _: made_up.finish(),
        lambda room: room.start_round(),
        lambda room: room.remove("Foxes"),
        lambda room: room.clear_round(),
    ]
    before = None
    for move in moves:
        move(room)
        rooms.save(room)
        earlier, before = before, [seen(rooms[room.code], key) for key in keys.values()]
        assert before != earlier
        rooms = start()
        room = rooms[room.code]
        assert [seen(room, key) for key in keys.values()] == before
    rooms.delete(room)
    rooms.save(room)
    assert start().by_code == {}


def test_a_round_that_was_being_scored_goes_on_with_the_same_seeds(start, made_up):
    rooms = start()
    room, _ = saved_game(rooms)
    room.close_round()
    made_up.finish(7)
    rooms[room.code]
    again = start()
    made_up.done.clear()
    made_up.finish()
    assert again[room.code].rounds[0].state == "done"
    assert {seed for _, seeds in made_up.done for seed in seeds} == {*room.rounds[0].scoring.seeds}


def test_a_timer_runs_on_over_a_restart_but_leaves_a_minute(start, clock):
    rooms = start()
    room, _ = saved_game(rooms)
    room.set_timer(5)
    rooms.save(room)
    clock.now += 100
    assert seen(start()[room.code])["seconds_left"] == 200
    clock.now += 1000
    assert seen(start()[room.code])["seconds_left"] == 60


def test_the_teachers_key_holds_until_a_newer_one_is_used(start):
    assert not start(key="first").is_teacher("")
    assert start(key="first").is_teacher("first")
    assert start(key="second").is_teacher("first")
    rooms = start(key="third")
    keys = "second", "first", "third", "first"
    assert [rooms.is_teacher(key) for key in keys] == [False, True, True, False]
    assert not start().is_teacher("first")


def test_two_servers_keep_to_their_own_rooms(start):
    one, other = start(1, "one"), start(2, "other")
    codes = [rooms.open().code for rooms in (one, other)]
    assert one.is_teacher("one")
    assert not start(2).is_teacher("one")
    assert [list(start(port).by_code) for port in (2, 1)] == [codes[1:], codes[:1]]


def test_a_second_server_on_the_same_port_number_stays_out_of_the_file(start):
    first = start()
    second = Rooms(8765, "key")  # as on another of the machine's addresses
    assert "Another server is using" in second.store.warning
    code, _ = first.open().code, second.open()
    assert list(start().by_code) == [code]


def test_old_rooms_are_dropped_on_every_port(start, clock, tmp_path):
    forgotten, rooms = start(1), start()
    saved_game(forgotten)
    forgotten.store.close()
    saved_game(rooms)
    assert rooms.is_teacher("printed")
    clock.now += 29 * DAY
    assert len(start().by_code) == 1  # and to open it is no change
    young = start().open().code
    clock.now += 2 * DAY
    rooms = start(key="new")
    assert list(rooms.by_code) == [young]
    assert b"Owls" not in (tmp_path / "challenge-1.sqlite3").read_bytes()
    clock.now += 29 * DAY
    assert rooms.by_code == {}
    assert not start(key="new").is_teacher("printed")


def execute(statement):
    def change(path):
        with contextlib.closing(sqlite3.connect(path)) as file, file:
            file.execute(statement)

    return change


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(b"not a database" * 99), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:6000]), "is damaged"),
        (execute("UPDATE rooms SET record = '{}'"), "a room cannot be read"),
        (execute("PRAGMA user_version = 0"), "states no format"),
        (execute("PRAGMA user_version = 2"), "has format 2, and this crisis-abm reads format 1"),
    ],
)
def test_a_file_that_cannot_be_read_is_left_as_it_is(start, capsys, spoil, message):
    rooms = start()
    saved_game(rooms)
    rooms.store.close()
    spoil(path := rooms.store.path)
    spoilt = path.read_bytes()

    start(port=1)
    rooms = start()
    room, _ = saved_game(rooms)
    shown = views.rooms_view(rooms)
    assert (shown["codes"], shown["file"]) == ([room.code], None)
    assert all(words in shown["warning"] for words in ("in memory only", str(path), message))
    assert capsys.readouterr().err == f"warning: {shown['warning']}\n"
    assert path.read_bytes() == spoilt


def test_without_a_writable_folder_the_game_runs_in_memory(start, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("CRISIS_ABM_DATA_DIR", str(tmp_path / "file" / "folder"))
    rooms = start()
    room, _ = saved_game(rooms)
    assert rooms[room.code] is room
    assert "in memory only" in rooms.store.warning
    assert "Set CRISIS_ABM_DATA_DIR" in rooms.store.warning


def test_what_a_full_disk_refused_is_written_once_there_is_space(start):
    rooms = start()
    rooms.store._file.execute("PRAGMA max_page_count = 1")
    room, _ = room_with(rooms.open(), **{f"Team {n}": {"kappa": "0.01"} for n in range(60)})
    rooms.save(room)
    assert "database or disk is full" in rooms.store.warning
    rooms.store._file.execute("PRAGMA max_page_count = 1000")
    rooms.open()
    assert rooms.store.warning == ""
    assert len(start()[room.code].teams) == 60


def test_a_file_of_format_1_opens_whole(start, clock, tmp_path):
    shutil.copy(FORMAT_1, tmp_path / "challenge-8765.sqlite3")
    rooms = start()
    assert rooms.is_teacher("the teacher's key")
    shown = seen(rooms["BCDF"], "owls" * 6)
    first, second = shown["rounds"]
    assert (first["state"], second["state"], shown["seconds_left"]) == ("done", "open", 300)
    assert [(row["name"], row["place"], round(row["risk"], 3)) for row in first["board"][:2]] == [
        ("Owls", 1, 0.25),
        ("Füchse", None, 0.045),
    ]
    assert [team["has_sent"] for team in shown["teams"]] == [True, False]
    assert shown["you"]["policy"] == "SRT 0.1, limit 0.35, on gross"
    [tried] = shown["you"]["trials"]
    assert (tried["policy"], tried["is_done"]) == ("charge 0.01", True)
    assert round(tried["result"]["volume"], 3) == 0.832
    assert store.FORMAT == 1, "keep this file, and add one of the new format"
