"""A teacher's own classes, offered from a notebook or an app."""

import pytest
from dashboard.pages import run
from dashboard.tabs import frame, opened

from crisis_abm import Policy
from crisis_abm.dashboard import offer
from crisis_abm.dashboard.controls.policies import CHOICES
from crisis_abm.errors import InputError


def flat_levy(rate, name="Levy"):
    return type(name, (Policy,), {"charge": lambda _, loan: rate * loan.amount})


def test_a_class_that_is_offered_again_replaces_the_earlier_one(monkeypatch):
    monkeypatch.setitem(CHOICES, "Levy", None)  # so that it is gone afterwards
    del CHOICES["Levy"]
    for rate in 0.001, 0.004:
        offer(flat_levy(rate))
        loss = run("ftt", 5, ftt_rate=rate).central_bank.network().expected_systemic_loss()
        assert frame(opened("panel2=Levy&max_steps=5"), "Levy", 5)["loss"] == pytest.approx(loss)


@pytest.mark.parametrize(
    ("kind", "numbers", "message"),
    [
        (flat_levy(0.1)(), {}, "takes a subclass of Policy, Tax or Resolution"),
        (flat_levy(0.1, "srt"), {}, "srt is built in"),
        (flat_levy(0.1), {"rat": 1}, "cannot make Levy"),
    ],
)
def test_what_cannot_be_offered_is_refused(kind, numbers, message):
    before = dict(CHOICES)
    with pytest.raises(InputError, match=message):
        offer(kind, **numbers)
    assert before == CHOICES
