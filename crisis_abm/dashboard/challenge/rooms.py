"""Rooms, their teams and their rounds. Only the server's event loop changes them."""

import dataclasses
import secrets
from typing import Any, NamedTuple

from crisis_abm.dashboard.challenge import judging, limits
from crisis_abm.dashboard.challenge.entries import (
    YARDSTICKS,
    Entry,
    name_key,
    read_entry,
    read_name,
)
from crisis_abm.dashboard.challenge.limits import RateLimit, Refusal
from crisis_abm.dashboard.challenge.scoring import Scoring

CODE_LETTERS = "BCDFGHJKMNPQRSTVWXZ"  # they spell no word, and none looks like a digit


class Law(NamedTuple):
    """A bankruptcy law: whether cascades run on net debts, and that in words."""

    name: str
    net_cascades: bool
    rule: str


LAWS = (  # one for each round
    Law("net", True, "What a failed bank owes another is first offset against what it is owed."),
    Law("gross", False, "Nothing is offset: a lender loses all that it lent to a failed bank."),
)


@dataclasses.dataclass
class Team:
    """A team's name, and the limit on how often it may send an entry."""

    name: str
    rate: RateLimit = dataclasses.field(
        default_factory=lambda: RateLimit(limits.ENTRIES_A_MINUTE, "entries from one team")
    )


class Round:
    """One round in a room: its law, the teams' entries and, once it is closed, their scoring."""

    def __init__(self, number: int, standing: dict[str, Entry]) -> None:
        self.number, self.law = number, LAWS[number - 1]
        self.entries = dict(standing)  # by team; those of the round before stand until changed
        self.have_sent: set[str] = set()
        self.scoring: Scoring | None = None
        self._board: list[dict[str, Any]] = []
        self._judged: tuple[int, int] | None = None

    @property
    def state(self) -> str:
        """One of "open", "scoring", "failed" and "done"."""
        if self.scoring is None:
            return "open"
        return "done" if self.scoring.is_done else "failed" if self.scoring.failure else "scoring"

    def board(self) -> list[dict[str, Any]]:
        """Return the leaderboard's rows, judged again only if a result came or a team went."""
        runs = dict(self.scoring.runs) if self.scoring else {}
        if self._judged != (len(runs), len(self.entries)):
            self._board = judging.board(self.entries, runs)
            self._judged = len(runs), len(self.entries)
        return self._board


class Room:
    """One class's game: its teams and rounds. Phones find it by its `code`."""

    def __init__(self, code: str) -> None:
        self.code = code
        self.teams: dict[str, Team] = {}  # by the key that only the team's phone has
        self.rounds: list[Round] = []
        self._joins = RateLimit(limits.JOINS_A_MINUTE, "requests to join one room")

    def join(self, text: Any) -> str:
        """Add a team with the name in `text`, and return its secret key."""
        self._joins.count()
        name = read_name(text)
        taken = [*YARDSTICKS, *(team.name for team in self.teams.values())]
        if name_key(name) in map(name_key, taken):
            raise Refusal(
                "That name is taken. If it is yours, use the browser that you joined with, or ask "
                "the teacher to remove it"
            )
        if len(self.teams) >= limits.MAX_TEAMS:
            raise Refusal(f"The room is full: it takes {limits.MAX_TEAMS} teams")
        key = secrets.token_urlsafe(16)
        self.teams[key] = Team(name)
        return key

    def enter(self, key: str, form: dict[str, Any]) -> None:
        """Take `form` as the entry of the team with this key, in the round that is open."""
        if (team := self.teams.get(key)) is None:
            raise Refusal("Your team is not in this room. Join it first", 403)
        team.rate.count()
        if self._state != "open":
            raise Refusal("No round is open, so this entry was not taken")
        self.rounds[-1].entries[team.name] = read_entry(form)
        self.rounds[-1].have_sent.add(team.name)

    def remove(self, name: Any) -> None:
        """Remove the team of that name, with its entries in all rounds."""
        keys = [key for key, team in self.teams.items() if team.name == name]
        if not keys:
            raise Refusal("There is no such team", 404)
        del self.teams[keys[0]]
        for played in self.rounds:
            played.entries.pop(name, None)
            played.have_sent.discard(name)

    def start_round(self) -> None:
        """Open the next round. Entries stand from the round before until they are changed."""
        if self._state not in (None, "done"):
            raise Refusal(f"Round {len(self.rounds)} is not over yet")
        if len(self.rounds) == len(LAWS):
            raise Refusal("Both rounds have been played. Clear one, or open another room")
        standing = self.rounds[-1].entries if self.rounds else {}
        self.rounds.append(Round(len(self.rounds) + 1, standing))

    def close_round(self) -> None:
        """Stop taking entries and start scoring them, or go on with a scoring that failed."""
        if self._state not in ("open", "failed"):
            raise Refusal("No round is open")
        last = self.rounds[-1]
        if not last.entries:
            raise Refusal("No team has sent an entry yet")
        last.scoring = last.scoring or Scoring(last.entries.values(), last.law.net_cascades)
        last.scoring.start()

    def clear_round(self) -> None:
        """Drop the latest round, with its entries and results. The teams stay."""
        if not self.rounds:
            raise Refusal("There is no round to clear")
        if scoring := self.rounds.pop().scoring:
            scoring.cancel()

    @property
    def _state(self) -> str | None:
        return self.rounds[-1].state if self.rounds else None


class Rooms:
    """The server's rooms. `rooms[code]` finds one, in either case of letters."""

    def __init__(self) -> None:
        self.by_code: dict[str, Room] = {}
        self._openings = RateLimit(limits.ROOMS_A_MINUTE, "new rooms")

    def __getitem__(self, code: str) -> Room:
        if room := self.by_code.get(code.upper()):
            return room
        raise Refusal("There is no such room. Check its address on the projector", 404)

    def open(self) -> Room:
        """Make a room with a new code, and return it."""
        if len(self.by_code) >= limits.MAX_ROOMS:
            raise Refusal(f"A server has at most {limits.MAX_ROOMS} rooms: delete one first")
        self._openings.count()
        while (code := "".join(secrets.choice(CODE_LETTERS) for _ in range(4))) in self.by_code:
            pass
        self.by_code[code] = Room(code)
        return self.by_code[code]

    def delete(self, room: Room) -> None:
        """Remove `room`, and stop any scoring in it."""
        while room.rounds:
            room.clear_round()
        self.by_code.pop(room.code, None)
