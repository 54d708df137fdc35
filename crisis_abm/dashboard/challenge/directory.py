"""A server's rooms, and who may run them. Each change is stored before it is answered."""

import secrets
import time

from crisis_abm.dashboard.challenge import limits, records
from crisis_abm.dashboard.challenge.limits import RateLimit, Refusal
from crisis_abm.dashboard.challenge.rooms import Room
from crisis_abm.dashboard.challenge.store import Store, hashed, is_old

CODE_LETTERS = "BCDFGHJKMNPQRSTVWXZ"  # they spell no word, and none looks like a digit


class Rooms:
    """The rooms of the server on `port`. `rooms[code]` finds one, in either case of letters."""

    def __init__(self, port: int, printed_key: str) -> None:
        self.store = Store(port, records.read)
        self._by_code: dict[str, Room] = {room.code: room for room in self.store.rooms}
        self._records = {code: records.write(room) for code, room in self._by_code.items()}
        self._printed_hash, self._teacher_hash = hashed(printed_key), self.store.teacher_hash
        self._openings = RateLimit(limits.ROOMS_A_MINUTE, "new rooms")
        for room in self._by_code.values():
            for played in room.rounds:
                played.resume()

    def __getitem__(self, code: str) -> Room:
        room = self.by_code.get(code.upper())
        if room is None:
            raise Refusal("There is no such room. Check its address on the projector", 404)
        if room.catch_up():
            self.save(room)
        return room

    @property
    def by_code(self) -> dict[str, Room]:
        """The rooms. Any that has grown old is dropped first."""
        for room in [room for room in self._by_code.values() if is_old(room.changed)]:
            self.delete(room)
        return self._by_code

    def is_teacher(self, key: str) -> bool:
        """Whether this is the key that was last used, or the one that this server printed.

        So a browser stays signed in over a restart, until the new key is used and ends the old.
        """
        given = hashed(key)
        if secrets.compare_digest(given, self._teacher_hash):
            return True
        if not secrets.compare_digest(given, self._printed_hash):
            return False
        self._teacher_hash = given
        self.store.save_teacher(given)
        return True

    def open(self) -> Room:
        """Make a room with a new code, and return it."""
        if len(self.by_code) >= limits.MAX_ROOMS:
            raise Refusal(f"A server has at most {limits.MAX_ROOMS} rooms: delete one first")
        self._openings.count()
        while (code := "".join(secrets.choice(CODE_LETTERS) for _ in range(4))) in self._by_code:
            pass
        room = self._by_code[code] = Room(code)
        self.save(room)
        return room

    def save(self, room: Room) -> None:
        """Store `room`, if it has changed and has not been deleted."""
        record = records.write(room)
        if room.code in self._by_code and record != self._records.get(room.code):
            room.changed, self._records[room.code] = time.time(), record
            self.store.save_room(room.code, room.changed, record)

    def delete(self, room: Room) -> None:
        """Remove `room`, and stop any runs for it."""
        while room.rounds:
            room.clear_round()
        del self._by_code[room.code], self._records[room.code]
        self.store.delete_room(room.code)
