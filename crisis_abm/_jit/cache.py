"""Where compiled code is kept, when it is out of date, and what the user is told of that."""

import contextlib
import functools
import hashlib
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
from tqdm import tqdm

from crisis_abm._jit.fingerprint import fingerprint
from crisis_abm._jit.versions import IF_UNTESTED, IS_TESTED, config
from crisis_abm._system.folders import is_writable, own_folder

has_compiled = threading.Event()
_waiting_for_miss: list[Callable[[], None]] = []


@contextlib.contextmanager
def on_first_miss(action: Callable[[], None]) -> Iterator[None]:
    """Act once, as soon as code has to be compiled that can then be kept."""
    _waiting_for_miss.append(action)
    try:
        yield
    finally:
        with contextlib.suppress(ValueError):
            _waiting_for_miss.remove(action)


def stamp(function: Any, classes: list[Any], options: dict[str, Any]) -> str:
    """A hash of all that goes into a function's machine code. `classes` are of its arguments."""
    settings = numba.__version__, np.__version__, config.BOUNDSCHECK, int(config.OPT), _plumbing()
    return fingerprint((function, classes, options, settings), ["crisis_abm"], as_compiled=True)


@functools.cache
def _plumbing() -> str:
    """This folder's own code, which fingerprints leave out."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def note_miss(sources: Path) -> None:
    """Make it known that code from the folder `sources` has to be compiled."""
    _announce(sources)
    if _waiting_for_miss and writable_folder(sources):
        _waiting_for_miss.pop()()


def _usual_folder(sources: Path) -> Path:
    return Path(config.CACHE_DIR, _label(sources)) if config.CACHE_DIR else sources / "__pycache__"


def _label(sources: Path) -> str:
    return f"{sources.name}-{hashlib.sha256(os.fsencode(sources)).hexdigest()[:16]}"


@functools.cache
def writable_folder(sources: Path) -> Path | None:
    """Where to keep the code from the folder `sources`, or None if nothing is writable."""
    if is_writable(_usual_folder(sources)):
        return _usual_folder(sources)
    own = own_folder()
    return own / _label(sources) if own and is_writable(own / _label(sources)) else None


def folders(sources: Path) -> list[Path]:
    """Where to look. A read-only install may hold code that was compiled when it was set up."""
    both = _usual_folder(sources), writable_folder(sources)
    return [folder for folder in dict.fromkeys(both) if folder]


def _announce(sources: Path) -> None:
    if has_compiled.is_set():
        return
    has_compiled.set()
    if not IS_TESTED:
        say(IF_UNTESTED)
    usual, folder = _usual_folder(sources), writable_folder(sources)
    if folder is None:
        say("Compiling (up to a minute). No folder is writable: set NUMBA_CACHE_DIR to one.")
    else:
        where = "" if folder == usual else f" into {folder.parent}, as {usual} is read-only"
        say(f"Compiling{where}, once only (up to a minute)...")


@functools.cache
def say(message: str) -> None:
    """Tell the user, once."""
    if multiprocessing.parent_process() is None and sys.stderr:  # not by every worker as well
        # Above any progress bar. Its lock is a system semaphore, which a kill would leak.
        tqdm.write(message, sys.stderr, nolock=True)
