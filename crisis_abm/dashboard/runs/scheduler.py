"""Runs are recorded one piece at a time: threads that share the interpreter slow each other down.

The piece that is needed soonest goes first. So a busy server keeps a playing tab fed, opens new
ones in the time that is left, and only then records ahead.
"""

import contextlib
import threading
import time
from collections.abc import Iterator

STEPS_PER_SECOND = 10  # the page's usual speed
SECONDS_TO_OPEN = 2  # for each piece of a tab that has nothing to play yet
LONGEST_PATIENCE = 5  # seconds; the tab's other questions wait behind its piece
LONGEST_TURN = 3  # seconds, after which a slow run no longer holds the others up


def deadline(lead: int) -> float:
    """When a tab needs its next piece, if it has `lead` steps beyond the one that it shows."""
    if lead <= 0:
        return time.monotonic() + SECONDS_TO_OPEN
    return time.monotonic() + min(lead, LONGEST_PATIENCE * STEPS_PER_SECOND) / STEPS_PER_SECOND


class Scheduler:
    """A lock that goes to the thread with the earliest deadline."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: dict[threading.Event, float] = {}  # what wakes a thread, and its deadline
        self._holder: threading.Event | None = None
        self._held_since = 0.0

    @contextlib.contextmanager
    def turn(self, due: float) -> Iterator[None]:
        """Hold the lock for a `with` block. `due` is the deadline, as `deadline` gives it."""
        call = threading.Event()
        try:
            with self._lock:
                self._waiting[call] = due
                if self._holder is None:
                    self._pass_on()
            while not call.wait(LONGEST_TURN / 3):
                with self._lock:
                    if time.monotonic() > self._held_since + LONGEST_TURN:
                        self._pass_on()
            yield
        finally:
            with self._lock:
                self._waiting.pop(call, None)
                if self._holder is call:
                    self._pass_on()

    def _pass_on(self) -> None:
        self._holder = min(self._waiting, key=self._waiting.__getitem__, default=None)
        self._held_since = time.monotonic()
        if self._holder:
            del self._waiting[self._holder]
            self._holder.set()
