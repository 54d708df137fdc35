"""The SQLite file in which one server's rooms outlast it.

Each port has a file of its own. Phones come back to the same port, so a server that starts there
again finds its own rooms, and never another server's.
"""

import contextlib
import hashlib
import sqlite3
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from crisis_abm._system.folders import DATA_VARIABLE, data_folder

FORMAT = 1  # SQLite's user_version. It covers the tables, and the JSON of `records`.
KEPT_DAYS = 30  # after a room's last change
_TABLES = (
    "CREATE TABLE rooms (code TEXT PRIMARY KEY, changed REAL NOT NULL, record TEXT NOT NULL)",
    "CREATE TABLE teacher (id INTEGER PRIMARY KEY, changed REAL NOT NULL, key_hash TEXT NOT NULL)",
)

ReadRoom = Callable[[str, float, str], Any]  # from its code, its last change and its record


class Unusable(Exception):
    """A file that is left as it is. The message says why, and what to do."""


def hashed(key: str) -> str:
    """What is kept of a key. Keys are long and random, so they need no salt or slow hash."""
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def is_old(changed: float) -> bool:
    """Whether a room that last changed then is due to be dropped."""
    return time.time() - changed > KEPT_DAYS * 86_400


class Store:
    """Opens the file of a port. Whatever goes wrong, it raises nothing and sets `warning`.

    Attributes:
        path: The file, or None if the rooms are in memory only.
        rooms, teacher_hash: What the file held when it was opened.
    """

    def __init__(self, port: int, read_room: ReadRoom) -> None:
        self.path: Path | None = None
        self.rooms: list[Any] = []
        self.teacher_hash = self.warning = ""
        self._file: sqlite3.Connection | None = None
        self._unwritten: dict[tuple[str, str], tuple[str, tuple[Any, ...]]] = {}  # by table and row
        try:
            path = data_folder() / f"challenge-{port}.sqlite3"
            self._file, self.rooms, self.teacher_hash = _open(path, read_room, patience=2)
        except (OSError, Unusable) as error:
            cause = _unwritable("The data folder", error) if isinstance(error, OSError) else error
            self._warn(f"Rooms are kept in memory only, and end with the server. {cause}")
            return
        self.path = path
        # A port may never be served again, and its old rooms must go too.
        for other in set(path.parent.glob("challenge-*.sqlite3")) - {path}:
            with contextlib.suppress(Unusable):
                _open(other, read_room, patience=0)[0].close()

    def save_room(self, code: str, changed: float, record: str) -> None:
        """Write a room, in place of what was kept of it."""
        self._write(("rooms", code), "REPLACE INTO rooms VALUES (?, ?, ?)", code, changed, record)

    def delete_room(self, code: str) -> None:
        """Erase a room."""
        self._write(("rooms", code), "DELETE FROM rooms WHERE code = ?", code)

    def save_teacher(self, key_hash: str) -> None:
        """Write the hash of the teacher's key, in place of the last one."""
        self._write(("teacher", ""), "REPLACE INTO teacher VALUES (1, ?, ?)", time.time(), key_hash)

    def close(self) -> None:
        """Let another server have the file."""
        if self._file:
            self._file.close()

    def _write(self, row: tuple[str, str], statement: str, *values: Any) -> None:
        """What cannot be written now, as on a full disk, is tried again with the next change."""
        if self._file is None:
            return
        self._unwritten[row] = statement, values
        try:
            with self._file:
                for change in self._unwritten.values():
                    self._file.execute(*change)
        except sqlite3.Error as error:
            self._warn(
                f"The latest changes are in memory only, since {self.path} cannot be written "
                f"({error}). The game goes on, and each change tries again."
            )
        else:
            self._unwritten, self.warning = {}, ""

    def _warn(self, warning: str) -> None:
        if warning != self.warning:
            print(f"warning: {warning}", file=sys.stderr, flush=True)
        self.warning = warning


def _open(
    path: Path, read_room: ReadRoom, patience: float
) -> tuple[sqlite3.Connection, list[Any], str]:
    """Lock a file and drop what is old. Return it, with its rooms and the teacher's hash."""
    with contextlib.ExitStack() as on_failure:
        try:
            file = on_failure.enter_context(contextlib.closing(sqlite3.connect(path, patience)))
            file.execute("PRAGMA locking_mode = EXCLUSIVE")  # until this process ends, however
            file.execute("PRAGMA secure_delete = ON")  # teams' names may be people's
            file.execute("BEGIN EXCLUSIVE")
            _check_format(file, path)
            rooms, teacher_hash = _read_and_drop_old(file, read_room)
            file.commit()  # only now, so a file with any fault stays as it was
        except sqlite3.Error as error:
            raise Unusable(_cause(path, error)) from None
        except (ValueError, LookupError, TypeError, AttributeError):
            raise Unusable(_damaged(path, "a room cannot be read")) from None
        on_failure.pop_all()
    return file, rooms, teacher_hash


def _check_format(file: sqlite3.Connection, path: Path) -> None:
    [version] = file.execute("PRAGMA user_version").fetchone()
    if version > FORMAT:
        raise Unusable(
            f"{path} has format {version}, and this crisis-abm reads format {FORMAT}. It is left "
            "as it is. Upgrade crisis-abm to open its rooms."
        )
    if file.execute("PRAGMA quick_check").fetchone() != ("ok",):
        raise Unusable(_damaged(path, "it fails SQLite's check"))
    if not file.execute("SELECT 1 FROM sqlite_master").fetchone():
        for table in _TABLES:
            file.execute(table)
        file.execute(f"PRAGMA user_version = {FORMAT}")
    elif version != FORMAT:
        raise Unusable(_damaged(path, "it states no format"))


def _read_and_drop_old(file: sqlite3.Connection, read_room: ReadRoom) -> tuple[list[Any], str]:
    file.create_function("is_old", 1, is_old)
    file.execute("DELETE FROM rooms WHERE is_old(changed)")
    file.execute("DELETE FROM teacher WHERE is_old(changed) AND NOT EXISTS (SELECT 1 FROM rooms)")
    rows = file.execute("SELECT code, changed, record FROM rooms ORDER BY changed").fetchall()
    [teacher_hash] = file.execute("SELECT key_hash FROM teacher").fetchone() or [""]
    return [read_room(*row) for row in rows], teacher_hash


def _cause(path: Path, error: sqlite3.Error) -> str:
    kind = getattr(error, "sqlite_errorname", "")
    if kind.startswith("SQLITE_BUSY"):
        return f"Another server is using {path}. Choose another port with --port."
    if kind.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_FULL", "SQLITE_IOERR")):
        return _unwritable(path, error)
    return _damaged(path, error)


def _unwritable(what: object, cause: object) -> str:
    return f"{what} cannot be written ({cause}). Set {DATA_VARIABLE} to a folder that can."


def _damaged(path: Path, cause: object) -> str:
    return f"{path} is damaged ({cause}), and is left as it is. Move it away, and start again."
