"""One round of the game: its law, its timer, the teams' entries, and their runs."""

import time
from typing import Any, NamedTuple

from crisis_abm.dashboard.challenge import judging
from crisis_abm.dashboard.challenge.entries import Entry
from crisis_abm.dashboard.challenge.limits import Refusal
from crisis_abm.dashboard.challenge.practice import Practice
from crisis_abm.dashboard.challenge.scoring import Scoring

SECONDS_AFTER_A_RESTART = 60  # at least, since no team could send while the server was down


class Law(NamedTuple):
    """A bankruptcy law: whether cascades run on net debts, and that in words."""

    name: str
    net_cascades: bool
    rule: str


LAWS = (  # one for each round
    Law("net", True, "What a failed bank owes another is first offset against what it is owed."),
    Law("gross", False, "Nothing is offset: a lender loses all that it lent to a failed bank."),
)


class Round:
    """A round is open for practice and entries until it is closed, and is then scored."""

    def __init__(self, number: int, standing: dict[str, Entry]) -> None:
        self.number, self.law = number, LAWS[number - 1]
        self.entries = dict(standing)  # by team; those of the round before stand until changed
        self.have_sent: set[str] = set()
        self.were_late: set[str] = set()
        self.closes_at: float | None = None  # by the wall clock, which a restart does not reset
        self.is_overtime = False  # the timer ran out before any team had an entry
        self.practice = Practice(self.law.net_cascades)
        self.scoring: Scoring | None = None
        self._board: list[dict[str, Any]] = []
        self._judged: tuple[int, int] | None = None

    @property
    def state(self) -> str:
        """One of "open", "scoring", "failed" and "done"."""
        if self.scoring is None:
            return "open"
        return "done" if self.scoring.is_done else "failed" if self.scoring.failure else "scoring"

    @property
    def seconds_left(self) -> float | None:
        """Until the timer closes the round. None without a timer."""
        return None if self.closes_at is None else max(0, self.closes_at - time.time())

    def set_timer(self, seconds: float | None) -> None:
        """Close the round that long from now. With None, only the teacher closes it."""
        self.closes_at = None if seconds is None else time.time() + seconds
        self.is_overtime = False

    def resume(self) -> None:
        """Go on with a round that was read from the store."""
        if self.seconds_left is not None and self.seconds_left < SECONDS_AFTER_A_RESTART:
            self.set_timer(SECONDS_AFTER_A_RESTART)
        (self.scoring or self.practice).start()

    def close(self) -> None:
        """Stop taking entries and start scoring them, or go on with a scoring that failed."""
        if not self.entries:
            raise Refusal("No team has sent an entry yet")
        self.set_timer(None)
        self.practice.end()
        self.scoring = self.scoring or Scoring(self.entries.values(), self.law.net_cascades)
        self.scoring.start()

    def catch_up(self) -> bool:
        """Obey the timer, and take in finished runs. Return whether anything has changed."""
        if self.seconds_left != 0:
            return (self.scoring or self.practice).collect()
        if self.entries:
            self.close()
        else:
            self.closes_at, self.is_overtime = None, True
        return True

    def remove(self, team: str) -> None:
        """Forget all that a team did in this round."""
        self.entries.pop(team, None)
        self.practice.tried.pop(team, None)
        self.have_sent.discard(team)
        self.were_late.discard(team)

    def cancel(self) -> None:
        """Start no more runs."""
        self.practice.end()
        if self.scoring:
            self.scoring.cancel()

    def board(self) -> list[dict[str, Any]]:
        """Return the leaderboard's rows, judged again only if a result came or a team went."""
        runs = self.scoring.runs if self.scoring else {}
        if self._judged != (len(runs), len(self.entries)):
            self._board = judging.board(self.entries, runs)
            self._judged = len(runs), len(self.entries)
        return self._board
