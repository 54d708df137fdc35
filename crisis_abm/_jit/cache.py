"""Keep compiled code on disk, for as long as nothing that went into it has changed.

Numba's own cache looks only at the function's file. It would go on running the old code after
an edit to a rule or a constant in another, and it fails where it cannot write.
"""

import contextlib
import functools
import hashlib
import multiprocessing
import os
import pickle
import sys
import threading
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, compiler, serialize
from tqdm import tqdm

from crisis_abm._jit.fingerprint import fingerprint
from crisis_abm._system.folders import is_writable, own_folder

config: Any = numba.config  # its settings are made at run time, where mypy cannot see them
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


class Cache(caching.NullCache):
    """One file for each function and set of argument types: a stamp, then the machine code."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        self._function, self._options = function, options
        self._source = Path(function.__code__.co_filename).absolute()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        name, stamp = self._identify(sig, target_context.codegen())
        for folder in _folders(self._source.parent):
            with contextlib.suppress(OSError):
                found, _, code = (folder / name).read_bytes().partition(b"\n")
                if found == _sealed(stamp, code):
                    return compiler.CompileResult._rebuild(target_context, *pickle.loads(code))
        _announce(self._source.parent)
        if _waiting_for_miss and _writable_folder(self._source.parent):
            _waiting_for_miss.pop()()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        folder = _writable_folder(self._source.parent)
        holds_addresses = cres.library.has_dynamic_globals
        if folder is None or holds_addresses or not all(part.can_cache for part in cres.lifted):
            return
        name, stamp = self._identify(sig, cres.codegen)
        code, scratch = serialize.dumps(cres._reduce()), folder / f"{uuid.uuid4().hex}.partial"
        try:
            scratch.write_bytes(_sealed(stamp, code) + b"\n" + code)
            scratch.replace(folder / name)
        except OSError as error:
            _say(f"warning: cannot keep compiled code in {folder}: {error.strerror}")
        finally:
            with contextlib.suppress(OSError):
                scratch.unlink()

    def _identify(self, sig: Any, codegen: Any) -> tuple[str, str]:
        """The file's name, and its stamp. They are taken late, when every name is defined."""
        function, types = self._function, list(getattr(sig, "args", sig))
        packages = {"crisis_abm", function.__module__.partition(".")[0]}
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
        machine = sys.implementation.cache_tag, codegen.magic_tuple()
        variant = fingerprint((function.__qualname__, closure, str(types), machine), packages)
        for kind in types:  # it grows. The name of a type leaves out the fields of a named tuple.
            types += getattr(kind, "types", ())
        classes = [getattr(t, "instance_class", getattr(t, "dispatcher", None)) for t in types]
        settings = numba.__version__, np.__version__, config.BOUNDSCHECK, int(config.OPT)
        stamp = fingerprint((function, classes, self._options, settings), packages)
        return f"{self._source.stem}.{function.__name__.strip('<>')}-{variant}.nbc", stamp


def _sealed(stamp: str, code: bytes) -> bytes:
    """With a checksum, so that a damaged file is compiled again and not run."""
    return f"{stamp} {hashlib.sha256(code).hexdigest()}".encode()


def _usual_folder(sources: Path) -> Path:
    return Path(config.CACHE_DIR, _label(sources)) if config.CACHE_DIR else sources / "__pycache__"


def _label(sources: Path) -> str:
    return f"{sources.name}-{hashlib.sha256(os.fsencode(sources)).hexdigest()[:16]}"


@functools.cache
def _writable_folder(sources: Path) -> Path | None:
    if is_writable(_usual_folder(sources)):
        return _usual_folder(sources)
    own = own_folder()
    return own / _label(sources) if own and is_writable(own / _label(sources)) else None


def _folders(sources: Path) -> list[Path]:
    """A read-only install may hold code that was compiled when it was set up."""
    folders = _usual_folder(sources), _writable_folder(sources)
    return [folder for folder in dict.fromkeys(folders) if folder]


def _announce(sources: Path) -> None:
    if has_compiled.is_set():
        return
    has_compiled.set()
    usual, folder = _usual_folder(sources), _writable_folder(sources)
    if folder is None:
        _say("Compiling (up to a minute). No folder is writable: set NUMBA_CACHE_DIR to one.")
    else:
        where = "" if folder == usual else f" into {folder.parent}, as {usual} is read-only"
        _say(f"Compiling{where}, once only (up to a minute)...")


@functools.cache  # so each thing is said once
def _say(message: str) -> None:
    if multiprocessing.parent_process() is None and sys.stderr:  # not by every worker as well
        # Above any progress bar. Its lock is a system semaphore, which a kill would leak.
        tqdm.write(message, sys.stderr, nolock=True)
