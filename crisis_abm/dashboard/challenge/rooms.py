"""A room: one class's teams and rounds."""

import dataclasses
import re
import secrets
import time
from typing import Any

from crisis_abm.dashboard.challenge import limits
from crisis_abm.dashboard.challenge.entries import YARDSTICKS, name_key, read_entry, read_name
from crisis_abm.dashboard.challenge.limits import RateLimit, Refusal
from crisis_abm.dashboard.challenge.rounds import LAWS, Round
from crisis_abm.dashboard.challenge.store import hashed
from crisis_abm.dashboard.controls.fields import read
from crisis_abm.errors import InputError
from crisis_abm.validation import Parameter

MINUTES = Parameter("minutes", 0.0, "", "Until the round closes; 0 for no timer", 0, 120)


@dataclasses.dataclass
class Team:
    """A team's name, and the limit on how often it may send an entry."""

    name: str
    rate: RateLimit = dataclasses.field(
        default_factory=lambda: RateLimit(limits.ENTRIES_A_MINUTE, "entries from one team")
    )


class Room:
    """One class's game: its teams and rounds. Phones find it by its `code`."""

    def __init__(self, code: str) -> None:
        self.code = code
        self.changed = time.time()
        self.teams: dict[str, Team] = {}  # by the hash of the key that only the team's phone has
        self.rounds: list[Round] = []
        self._joins = RateLimit(limits.JOINS_A_MINUTE, "requests to join one room")

    def team(self, key: str) -> Team | None:
        """Return the team that has this key, if there is one."""
        return self.teams.get(hashed(key))

    def join(self, text: Any, key: Any = None) -> str:
        """Add a team with the name in `text`, and return its secret key.

        A phone that brings its own key is in even if the answer never reaches it.
        """
        self._joins.count()
        key = secrets.token_urlsafe(16) if key is None else key
        if not (isinstance(key, str) and re.fullmatch(r"[\w-]{22,64}", key, re.ASCII)):
            raise InputError("A team's key must be 22 to 64 letters and digits")
        if self.team(key):
            return key
        name = read_name(text)
        taken = [*YARDSTICKS, *(team.name for team in self.teams.values())]
        if name_key(name) in map(name_key, taken):
            raise Refusal(
                "That name is taken. If it is yours, use the browser that you joined with, or ask "
                "the teacher to remove it"
            )
        if len(self.teams) >= limits.MAX_TEAMS:
            raise Refusal(f"The room is full: it takes {limits.MAX_TEAMS} teams")
        self.teams[hashed(key)] = Team(name)
        return key

    def enter(self, key: str, form: dict[str, Any]) -> None:
        """Take `form` as the entry of the team with this key, in the round that is open."""
        team = self._member(key)
        team.rate.count()
        if self._state != "open":
            if self.rounds:
                self.rounds[-1].were_late.add(team.name)
            raise Refusal("No round is open, so this entry was not taken")
        self.rounds[-1].entries[team.name] = read_entry(form)
        self.rounds[-1].have_sent.add(team.name)

    def try_out(self, key: str, form: dict[str, Any]) -> None:
        """Start a trial of `form` for the team with this key. Its entry stays as it is."""
        team = self._member(key)
        self._open_round().practice.add(team.name, read_entry(form))

    def remove(self, name: Any) -> None:
        """Remove the team of that name, with its entries in all rounds."""
        hashes = [key_hash for key_hash, team in self.teams.items() if team.name == name]
        if not hashes:
            raise Refusal("There is no such team", 404)
        del self.teams[hashes[0]]
        for played in self.rounds:
            played.remove(name)

    def start_round(self) -> None:
        """Open the next round. Entries stand from the round before until they are changed."""
        if self._state not in (None, "done"):
            raise Refusal(f"Round {len(self.rounds)} is not over yet")
        if len(self.rounds) == len(LAWS):
            raise Refusal("Both rounds have been played. Clear one, or open another room")
        standing = self.rounds[-1].entries if self.rounds else {}
        self.rounds.append(Round(len(self.rounds) + 1, standing))
        self.rounds[-1].practice.start()

    def set_timer(self, minutes: Any) -> None:
        """Close the open round in that many minutes. 0 takes its timer away."""
        self._open_round().set_timer(60 * read(MINUTES, str(minutes)) or None)

    def close_round(self) -> None:
        """Stop taking entries and start scoring them, or go on with a scoring that failed."""
        (self.rounds[-1] if self._state == "failed" else self._open_round()).close()

    def clear_round(self) -> None:
        """Drop the latest round, with its entries and results. The teams stay."""
        if not self.rounds:
            raise Refusal("There is no round to clear")
        self.rounds.pop().cancel()

    def catch_up(self) -> bool:
        """Obey the timer, and take in finished runs. Return whether anything has changed."""
        changes = [played.catch_up() for played in self.rounds]
        return any(changes)

    def _member(self, key: str) -> Team:
        if team := self.team(key):
            return team
        raise Refusal("Your team is not in this room. Join it first", 403)

    def _open_round(self) -> Round:
        if self._state != "open":
            raise Refusal("No round is open")
        return self.rounds[-1]

    @property
    def _state(self) -> str | None:
        return self.rounds[-1].state if self.rounds else None
