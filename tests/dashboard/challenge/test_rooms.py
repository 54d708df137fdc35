"""The challenge's rules: entries, rooms, the stress test and the judging."""

import csv
import io
import socket
from statistics import fmean
from types import SimpleNamespace

import pytest
from dashboard.challenge.games import room_with, runs, seen
from dashboard.tabs import ask, opened

from crisis_abm import CrisisModel
from crisis_abm.dashboard.challenge import addresses, judging, limits, reasons, trial, views
from crisis_abm.dashboard.challenge.entries import (
    LEVERS,
    NO_POLICY,
    Entry,
    read_entry,
    slider_stops,
)
from crisis_abm.errors import InputError

pytestmark = pytest.mark.usefixtures("queue")


@pytest.mark.parametrize("name", LEVERS)
def test_a_slider_spans_the_useful_range_from_mild_to_strict(name):
    policy, stops = LEVERS[name], slider_stops(LEVERS[name])
    assert (stops[0], stops[-1]) == policy.useful[:: -1 if name == "exposure_limit" else 1]
    assert policy.usual in stops
    assert [read_entry({name: stop}).form()[name] for stop in stops] == stops


def test_an_entry_is_a_mix_and_a_comma_is_a_decimal_point():
    form = {"zeta": "0,05", "kappa": " 0.01 ", "ftt_rate": "", "exposure_limit": 0}
    entry = read_entry(form | {"net_risk": "false"})
    expected = {"tax": "srt+concentration", "zeta": 0.05, "kappa": 0.01, "net_risk": False}
    assert entry.arguments() == expected
    assert read_entry({}) == NO_POLICY
    in_per_cent = read_entry({"ftt_rate": "0.2%", "capital_ratio": "10,5 %"})
    assert in_per_cent == read_entry({"ftt_rate": 0.002, "capital_ratio": 0.105})


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({"zeta": "2"}, "Systemic risk tax must be a number from 0 to 1, not 2"),
        ({"ftt_rate": "6%"}, "from 0 to 0.05, not 0.06"),
        ({"ftt_rate": "%"}, "must be a number"),
        ({"zeta": "nan"}, "must be a number"),
        ({"kappa": "-1"}, "must be a number"),
        ({"kappa": [1]}, "must be a number"),
        ({"kappa": True}, "must be a number"),
        ({"n_banks": "2"}, "unknown lever 'n_banks'"),
        ({"net_risk": "perhaps"}, "true or false"),
        ({"ftt_rate": "0.01", "net_risk": False}, "Gross debts matter only to"),
    ],
)
def test_a_bad_entry_is_refused_and_the_last_one_stands(form, message):
    room, keys = room_with(Owls={"zeta": "0.02"})
    with pytest.raises(InputError, match=message):
        room.enter(keys["Owls"], form)
    assert views.room_view(room, keys["Owls"])["you"]["policy"] == "SRT 0.02"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (" \u200b", "Give your team a name"),
        (None, "Give your team a name"),
        ("x" * 25, "at most 24 characters"),
        ("a\u202eb", "control characters"),
        ("a\ud800", "control characters"),
        ("OW\u200bLS ", "taken"),
        ("no policy", "taken"),
    ],
)
def test_a_bad_name_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        room_with(Owls={})[0].join(name)


def test_teams_rooms_and_rates_have_limits(monkeypatch, start):
    clock = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(limits, "time", clock)
    room, keys = room_with(**{f"Team {n}": {} for n in range(limits.MAX_TEAMS)})
    for _ in range(limits.JOINS_A_MINUTE - limits.MAX_TEAMS):
        with pytest.raises(InputError, match="The room is full: it takes 60 teams"):
            room.join("One more")
    with pytest.raises(InputError, match="240 requests to join one room a minute"):
        room.join("One more")

    for _ in range(limits.ENTRIES_A_MINUTE - 1):
        room.enter(keys["Team 0"], {})
    clock.monotonic = lambda: 45.0
    with pytest.raises(InputError, match="12 entries from one team a minute: try again in 15 s"):
        room.enter(keys["Team 0"], {})
    room.enter(keys["Team 1"], {})
    clock.monotonic = lambda: 60.0
    room.enter(keys["Team 0"], {})

    rooms = start()
    for _ in range(limits.MAX_ROOMS):
        rooms.open()
    with pytest.raises(InputError, match="at most 8 rooms"):
        rooms.open()


def test_a_round_has_its_own_law_and_fresh_seeds_that_all_entries_share(made_up):
    def close():
        room.close_round()
        made_up.done.clear()
        made_up.finish()
        room.catch_up()
        seeds = {}
        for arguments, part in made_up.done:
            seeds.setdefault(str(arguments), []).extend(part)
        [law] = {arguments["net_cascades"] for arguments, _ in made_up.done}
        [shared] = set(map(tuple, seeds.values()))
        assert len(seeds) == 5  # three yardsticks, and two different entries that stand
        return law, shared

    room, keys = room_with(Owls={"kappa": "0.01"}, Foxes={"kappa": "0,01"}, Bats={"zeta": "0.1"})
    assert "charge" not in str(views.room_view(room, keys["Bats"]))
    closed = [close()]
    room.start_round()
    closed.append(close())
    with pytest.raises(InputError, match="Both rounds have been played"):
        room.start_round()
    room.clear_round()
    room.start_round()
    laws, seeds = zip(*closed, close(), strict=True)
    assert laws == (True, False, False)
    assert len(set().union(*seeds)) == 3 * trial.N_SEEDS


def test_scoring_that_fails_says_so_and_can_go_on(made_up, monkeypatch):
    room, _ = room_with(Owls={"kappa": "0.01"})
    with monkeypatch.context() as broken:
        broken.setattr(trial, "run_trial", lambda *_: 1 / 0)
        room.close_round()
    made_up.finish()
    [shown] = seen(room)["rounds"]
    assert shown["state"] == "failed"
    assert shown["failure"] == "The scoring stopped early: division by zero"
    room.close_round()
    made_up.finish()
    assert seen(room)["rounds"][0]["state"] == "done"


def test_a_timer_closes_the_round_and_a_late_team_is_told(made_up, clock):
    room, keys = room_with(Owls={"kappa": "0.01"}, Late=None)
    with pytest.raises(InputError, match="minutes must be a number from 0 to 120, not 'soon'"):
        room.set_timer("soon")
    room.set_timer(1)
    room.set_timer(0)
    assert seen(room)["seconds_left"] is None
    room.set_timer("2")
    clock.now += 119
    assert seen(room)["seconds_left"] == 1
    clock.now += 1
    assert seen(room)["rounds"][0]["state"] == "scoring"

    with pytest.raises(InputError, match="No round is open, so this entry was not taken"):
        room.enter(keys["Late"], {"kappa": "0.02"})
    made_up.finish()
    late, owls = (seen(room, keys[name])["you"] for name in ("Late", "Owls"))
    assert (late["was_late"], owls["was_late"]) == (True, False)
    assert late["reasons"] == ["Your team had no entry when round 1 closed, so it was not scored."]


def test_a_timer_does_not_close_a_round_without_entries(clock):
    room, keys = room_with(Owls=None)
    room.set_timer(1)
    clock.now += 60
    assert seen(room)["rounds"][0]["is_overtime"]
    room.enter(keys["Owls"], {"kappa": "0.01"})
    assert seen(room)["rounds"][0]["state"] == "open"


def test_a_phone_that_brings_its_key_can_ask_to_join_twice():
    room, _ = room_with()
    assert [room.join("Owls", "k" * 32) for _ in range(2)] == ["k" * 32] * 2
    assert seen(room)["teams"] == [{"name": "Owls", "has_sent": False}]
    for weak in "", "short", 5:
        with pytest.raises(InputError, match="A team's key must be 22 to 64"):
            room.join("Foxes", weak)


def test_the_overall_standing_adds_places_and_counts_out_or_absent_as_last():
    def board(**places):
        rows = [{"name": name, "place": place, "is_team": True} for name, place in places.items()]
        return [*rows, {"name": "No policy", "place": None, "is_team": False}]

    standing = judging.overall([board(A=1, B=2, C=None), board(C=1, D=2, B=3, A=None)])
    assert [tuple(row.values()) for row in standing] == [
        ("A", 1, [1, 4]),
        ("B", 1, [2, 3]),
        ("C", 1, [4, 1]),
        ("D", 4, [4, 2]),
    ]


def test_names_stay_text_in_the_download_and_a_removed_team_is_gone(made_up):
    names = ["=1+1", "a;=1+1", 'Ünï, "x"', "Rude"]
    room, keys = room_with(**{name: {"zeta": "0.5"} for name in names})
    room.close_round()
    made_up.finish()
    assert len(seen(room)["rounds"][0]["board"]) == 7
    room.remove("Rude")
    rows = list(csv.DictReader(io.StringIO(views.results_csv(room).decode("utf-8-sig"))))
    assert [row["name"] for row in rows[:4]] == ["'=1+1", "a;'=1+1", 'Ünï, "x"', "No policy"]
    assert (rows[0]["zeta"], rows[0]["first_seed"]) == ("0.5", str(made_up.done[0][1][0]))
    with pytest.raises(InputError, match="not in this room"):
        room.enter(keys["Rude"], {})


def test_places_follow_the_floor_the_risk_and_the_noise():
    teams = {
        "Behind": runs([11, 21, 31, 41]),  # close to Best, but worse on every seed
        "Level": runs([14, 17, 35, 38]),  # as far behind on average, but not on every seed
        "Best": runs([10, 20, 30, 40], volume=80),
        "Closes the market": runs([0, 0, 0, 0], volume=79),
        "Starves the firms": runs([1, 1, 1, 1], credit=79),
        "Falls at once": [row | {"stress_tests": 0} for row in runs([0, 0, 0, 0])],
    }
    entries = {name: Entry((("kappa", n + 1),)) for n, name in enumerate(teams)}
    all_runs = {entries[name]: rows for name, rows in teams.items()}
    board = judging.board(entries, all_runs | {NO_POLICY: runs([20, 40, 60, 80])})
    assert [(row["name"], row["place"], row["is_tied"]) for row in board] == [
        ("Best", 1, True),
        ("Level", 1, True),
        ("Behind", 3, False),
        ("Closes the market", None, False),
        ("Starves the firms", None, False),
        ("Falls at once", None, False),
        ("No policy", None, False),
    ]
    assert (board[0]["risk"], board[0]["volume"], board[0]["credit"]) == (0.5, 0.8, 1)
    assert [reasons.reason(row, board) for row in board[:6]] == [
        "It kept enough lending (80%), and its risk, 50% of that with no policy, was within luck "
        "of Level, at 52%.",
        "It kept enough lending (100%), and its risk, 52% of that with no policy, was within luck "
        "of Best, at 50%.",
        "It kept enough lending (100%), but its risk, 52% of that with no policy, was clearly "
        "above the 50% of Best.",
        "It kept only 79% of the lending between banks, and the floor is 80%.",
        "It kept only 79% of the lending to firms, and the floor is 80%.",
        "Every run had a crisis before its first stress test, so it has no risk to rank.",
    ]


def test_extreme_entries_do_not_win():
    forms = {
        "Sensible": {"kappa": 0.004},
        "Prohibitive tax": {"ftt_rate": 0.05},
        "No exposure": {"exposure_limit": 1e-9},
        "No credit": {"capital_ratio": 0.3, "surcharge_scale": 5},
    }
    entries = {name: read_entry(form) for name, form in forms.items()}
    all_runs = {
        entry: [trial.run_seed(entry.arguments() | {"max_steps": 100}, seed) for seed in range(4)]
        for entry in [NO_POLICY, *entries.values()]
    }
    assert [row["name"] for row in judging.board(entries, all_runs) if row["place"]] == ["Sensible"]


@pytest.mark.parametrize("is_net", [True, False])
def test_the_stress_test_is_the_mean_of_the_dashboards_what_ifs(is_net):
    model = CrisisModel(run_seed=102, max_steps=50, net_cascades=is_net)
    model.run_model()
    tab = opened(f"seed=102&net_cascades={is_net}")
    what_ifs = [ask(tab, "what_if", "none", step=50, bank=bank)["cascade"] for bank in range(20)]
    shown = fmean(float(what_if["scenes"][-1]["losses"].replace(",", "")) for what_if in what_ifs)
    assert trial.stress_losses(model) == pytest.approx(shown, abs=0.05)


@pytest.mark.parametrize(
    ("listening_on", "page", "urls", "is_reachable"),
    [
        ("127.0.0.1", "http://localhost:80", ["http://localhost:80"], False),
        ("127.0.0.1", "https://me:pw@lab.example/abm", ["https://lab.example/abm"], True),
        ("0.0.0.0", "http://[::1]:9", ["http://192.0.2.7:9", "http://198.51.100.1:9"], True),
        ("::", "http://localhost:9", ["http://localhost:9"], False),
    ],
)
def test_the_qr_code_is_for_an_address_that_phones_reach(
    monkeypatch, listening_on, page, urls, is_reachable
):
    cards = {"lo": "127.0.0.1", "docker0": "198.51.100.1", "wlan0": "192.0.2.7", "off": "192.0.2.8"}
    listed = {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in cards.items()}
    states = {name: SimpleNamespace(isup=name != "off") for name in cards}
    machine = SimpleNamespace(net_if_addrs=lambda: listed, net_if_stats=lambda: states)
    monkeypatch.setattr(addresses, "psutil", machine)
    monkeypatch.setenv("SERVER_NAME", listening_on)
    found = addresses.invitations(f"{page}/challenge/", "BCDF")
    assert [one["url"] for one in found] == [f"{url}/challenge/BCDF" for url in urls]
    assert ("Phones cannot reach" not in found[0]["warning"]) == is_reachable
