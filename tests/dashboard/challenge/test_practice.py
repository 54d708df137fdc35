"""Try it: trials on practice seeds, and the queue that runs them."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from dashboard.challenge.games import room_with, seen

from crisis_abm.dashboard.challenge import job_queue, judging, limits, reasons, scoring, trial
from crisis_abm.dashboard.challenge.entries import NO_POLICY, read_entry
from crisis_abm.dashboard.challenge.job_queue import Urgency
from crisis_abm.dashboard.server import workers
from crisis_abm.errors import InputError


def trials(room, key):
    return seen(room, key)["you"]["trials"]


def test_a_trial_is_what_the_board_would_show_on_the_practice_seeds(queue, monkeypatch):
    monkeypatch.setattr(trial, "N_SEEDS", 6)
    monkeypatch.setattr(trial, "N_STEPS", 10)
    monkeypatch.setattr(trial, "get_ready", lambda: None)
    room, keys = room_with(Owls=None)
    room.try_out(keys["Owls"], {"kappa": "0.01"})
    queue.finish()
    [shown] = trials(room, keys["Owls"])

    entry, seeds = read_entry({"kappa": "0.01"}), room.rounds[0].practice.seeds
    runs = {
        e: trial.run_trial(e.arguments() | {"max_steps": 10}, seeds) for e in (entry, NO_POLICY)
    }
    row = judging.board({"Owls": entry}, runs)[0]
    figures = [name + end for name in judging.SHOWN for end in ("", "_low", "_high")]
    assert [shown["result"][name] for name in figures] == [row[name] for name in figures]
    assert row["risk_low"] < row["risk"] < row["risk_high"]
    assert seen(room, keys["Owls"])["you"]["policy"] is None


def test_practice_has_the_rounds_law_and_never_the_scoring_seeds(made_up, monkeypatch):
    room, keys = room_with(Owls={"kappa": "0.01"})
    monkeypatch.setattr(scoring.secrets, "randbelow", lambda _: 0)
    room.close_round()
    made_up.finish()
    room.catch_up()
    scored = [seed for _, seeds in made_up.done for seed in seeds]
    made_up.done.clear()
    monkeypatch.setattr(scoring.secrets, "randbelow", lambda end: end - 1)
    room.start_round()
    room.try_out(keys["Owls"], {"kappa": "0.01"})
    made_up.finish()
    assert max(seed for _, seeds in made_up.done for seed in seeds) < min(scored)
    assert {arguments["net_cascades"] for arguments, _ in made_up.done} == {False}


def test_every_team_has_a_first_look_before_any_has_the_rest(made_up):
    room, keys = room_with(Owls=None, Foxes=None, Bats=None)
    made_up.finish()  # no policy
    for name, kappa in ("Owls", "0.01"), ("Foxes", "0.03"), ("Bats", "0,010"):
        room.try_out(keys[name], {"kappa": kappa})
    assert trials(room, keys["Owls"])[0]["result"] is None
    made_up.finish(2)
    [owls], [foxes], [bats] = (trials(room, key) for key in keys.values())
    assert (owls["result"]["seeds"], foxes["result"]["seeds"], owls["is_done"]) == (4, 4, False)
    assert (owls["result"]["outlook"], foxes["result"]["outlook"]) == ("in", "out")
    assert owls == bats
    assert "0.03" not in str(seen(room, keys["Owls"]))

    made_up.finish()
    [owls] = trials(room, keys["Owls"])
    assert (owls["result"]["seeds"], owls["is_done"]) == (20, True)
    assert (owls["result"]["risk"], owls["result"]["volume"]) == pytest.approx((0.8, 0.9))


def test_a_range_across_the_floor_is_unsure():
    firms = {"credit": 1, "credit_low": 0.99, "credit_high": 1.01}
    for volume in 0.79, 0.81:
        banks = {"volume": volume, "volume_low": volume - 0.04, "volume_high": volume + 0.04}
        assert reasons.outlook(firms | banks) == "unsure"


def test_trials_are_few_and_a_repeated_or_refused_one_is_free(made_up):
    room, keys = room_with(Owls={"zeta": "0.1"})
    for form, message in ({}, "Set a policy to try"), ({"kappa": "9"}, "from 0 to 0.1"):
        with pytest.raises(InputError, match=message):
            room.try_out(keys["Owls"], form)
    for number in [*range(1, limits.TRIALS_A_ROUND + 1), 1]:
        room.try_out(keys["Owls"], {"kappa": number / 1000})
    with pytest.raises(InputError, match="You have used this round's 5 trials"):
        room.try_out(keys["Owls"], {"kappa": 0.02})

    room.close_round()
    with pytest.raises(InputError, match="No round is open"):
        room.try_out(keys["Owls"], {"kappa": 0.02})
    made_up.finish()
    assert not any("kappa" in arguments for arguments, _ in made_up.done)
    room.catch_up()
    room.start_round()
    room.try_out(keys["Owls"], {"kappa": 0.02})
    assert len(trials(room, keys["Owls"])) == 1


def test_a_trial_that_fails_says_so_and_can_be_run_again(made_up, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(trial, "run_trial", lambda *_: 1 / 0)
        room, keys = room_with(Owls=None)
    room.try_out(keys["Owls"], {"kappa": 0.01})
    made_up.finish()
    assert trials(room, keys["Owls"])[0]["failure"] == "division by zero"
    room.try_out(keys["Owls"], {"kappa": 0.01})
    made_up.finish()
    [shown] = trials(room, keys["Owls"])
    assert (shown["failure"], shown["is_done"]) == ("", True)


def test_workers_take_the_most_urgent_job_and_outlive_a_failure(monkeypatch):
    monkeypatch.setattr(workers, "new_pool", ThreadPoolExecutor)
    busy, order = threading.Barrier(job_queue.N_WORKERS + 1), []
    releases = [threading.Event() for _ in range(job_queue.N_WORKERS)]
    for release in releases:
        job_queue.submit(Urgency.NOW, lambda event: (busy.wait(), event.wait()), release)
    busy.wait()
    last = job_queue.submit(Urgency.LATER, order.append, "later")
    job_queue.submit(Urgency.NOW, order.append, "cancelled").cancel()
    failed = job_queue.submit(Urgency.NOW, lambda: 1 / 0)
    for name, urgency in ("soon", Urgency.SOON), ("now", Urgency.NOW), ("now too", Urgency.NOW):
        job_queue.submit(urgency, order.append, name)
    releases[0].set()
    last.result()
    for release in releases:
        release.set()
    assert order == ["now", "now too", "soon", "later"]
    assert isinstance(failed.exception(), ZeroDivisionError)
