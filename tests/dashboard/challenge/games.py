"""Rooms and made-up runs, for the tests of the challenge."""

from crisis_abm.dashboard.challenge import views
from crisis_abm.dashboard.challenge.rooms import Room


def runs(risks, volume=100.0, credit=100.0):
    alike = {"steps": 10, "crisis": False, "total_volume": volume, "firm_credit": credit}
    return [
        alike | {"seed": seed, "stress_losses": risk, "stress_tests": 1}
        for seed, risk in enumerate(risks)
    ]


def room_with(room=None, /, **forms):
    """A room in round 1, and its teams' keys. A team whose form is None sends no entry."""
    room = room or Room("TEST")
    keys = {name: room.join(name) for name in forms}
    room.start_round()
    for name, form in forms.items():
        if form is not None:
            room.enter(keys[name], form)
    return room, keys


def seen(room, key=""):
    """The room as a page that asks now would get it."""
    room.catch_up()
    return views.room_view(room, key)
