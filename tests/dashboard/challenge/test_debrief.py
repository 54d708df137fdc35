"""The debrief's link has the dashboard play two teams' own policies through a crisis."""

import asyncio
from concurrent.futures import Future
from urllib.parse import parse_qsl

import pytest
from dashboard.challenge.games import room_with

from crisis_abm import CrisisModel
from crisis_abm.dashboard.challenge import debrief, job_queue, trial
from crisis_abm.dashboard.challenge.entries import read_entry
from crisis_abm.dashboard.controls.settings import Settings
from crisis_abm.errors import InputError

FORMS = {
    "Winner": {"kappa": 0.015},
    "Twin": {"kappa": 0.015},
    "A & <b>=?": {"kappa": 0.004, "ftt_rate": 0.001, "exposure_limit": 2, "net_risk": False},
    "Out": {"kappa": 0.04},
}


@pytest.fixture
def scored(made_up, monkeypatch):
    """Plays both rounds on made-up runs. The debrief's own job is real, and runs at once."""

    def at_once(_, job, *arguments):
        future = Future()
        future.set_result(job(*arguments))
        return future

    def play(**forms):
        room, _ = room_with(**forms)
        for number in 1, 2:
            room.close_round()
            made_up.finish()
            room.catch_up()
            room.rounds[-1].scoring.seeds = range(20)
            if number == 1:
                room.start_round()
        monkeypatch.setattr(job_queue, "submit", at_once)
        monkeypatch.setattr(trial, "get_ready", lambda: None)
        return room

    return play


def test_the_link_plays_both_policies_through_their_crises_under_the_rounds_law(scored):
    found = asyncio.run(debrief.debrief(scored(**FORMS), 2, "A & <b>=?"))
    settings, link = Settings(), dict(parse_qsl(found["query"][1:]))
    assert settings.follow_link(found["query"]) == []
    no_policy, *economies = settings.economies().values()
    assert no_policy.policy.name == "none"
    assert [economy.policy.title for economy in economies] == ["A & <b>=?", "Winner"]
    for side, economy in zip(found["sides"], economies, strict=True):
        shown, policy = economy.build(), read_entry(FORMS[side["name"]]).arguments()
        law = {"resolution": "closure", "net_cascades": False}
        assert shown.parameters == CrisisModel(**policy, **law).parameters
        for _ in range(side["crisis"]):
            assert not shown.crisis
            shown.step()
        assert shown.crisis
        assert shown.running
    assert int(link["step"]) == max(0, min(side["crisis"] for side in found["sides"]) - 5)


@pytest.mark.parametrize(
    ("teams", "picked", "rival"),
    [
        (FORMS, "Out", "Winner"),
        (FORMS, "Twin", "A & <b>=?"),
        (["Winner", "Out"], "Winner", "The paper's Tobin tax"),
        (["Out"], "Out", "The paper's Tobin tax"),
    ],
)
def test_the_rival_is_the_best_that_did_something_else(scored, monkeypatch, teams, picked, rival):
    monkeypatch.setattr(debrief, "STEPS_SEARCHED", 1)
    room = scored(**{name: FORMS[name] for name in teams})
    found = asyncio.run(debrief.debrief(room, 1, picked))
    assert [(side["name"], side["crisis"]) for side in found["sides"]] == [
        (picked, None),
        (rival, None),
    ]
    assert "net_cascades=true&resolution=closure&seed=0&step=0" in found["query"]


def test_a_debrief_needs_a_finished_round_and_one_of_its_teams(scored):
    room = scored(**FORMS)
    for number, name, message in (3, "Out", "round that is over"), (1, "No policy", "no such team"):
        with pytest.raises(InputError, match=message):
            asyncio.run(debrief.debrief(room, number, name))
