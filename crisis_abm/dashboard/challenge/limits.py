"""How much a class may ask of the server. Nothing goes by IP address, which a class may share."""

import collections
import math
import time

from crisis_abm.errors import InputError

MAX_ROOMS, MAX_TEAMS = 8, 60
TRIALS_A_ROUND = 5  # for each team
MAX_BODY_BYTES = 2_000
ROOMS_A_MINUTE, JOINS_A_MINUTE, ENTRIES_A_MINUTE = 10, 240, 12


class Refusal(InputError):
    """A request that is well formed, but is not granted. `status` is HTTP's."""

    def __init__(self, message: str, status: int = 409) -> None:
        super().__init__(message)
        self.status = status


class RateLimit:
    """Allows `a_minute` requests in any minute. `things` names them in a refusal."""

    def __init__(self, a_minute: int, things: str) -> None:
        self._a_minute, self._things = a_minute, things
        self._times: collections.deque[float] = collections.deque(maxlen=a_minute)

    def count(self) -> None:
        """Count one request, or raise a Refusal that says how long to wait."""
        now = time.monotonic()
        if len(self._times) == self._a_minute and (wait := self._times[0] + 60 - now) > 0:
            limit = f"At most {self._a_minute} {self._things} a minute"
            raise Refusal(f"{limit}: try again in {math.ceil(wait)} s", 429)
        self._times.append(now)
