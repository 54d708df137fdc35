"""Store machine code in files of our own, in place of Numba's cache.

Numba's looks only at the function's file. It would go on running the old code after an edit to a
rule or a constant in another, and it fails where it cannot write.
"""

import contextlib
import hashlib
import pickle
import sys
import uuid
from pathlib import Path
from typing import Any

from numba.core import caching, compiler, serialize

from crisis_abm._jit import cache
from crisis_abm._jit.fingerprint import fingerprint


class Cache(caching.NullCache):
    """One file for each function and set of argument types: a stamp, then the machine code."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        self._function, self._options = function, options
        self._source = Path(function.__code__.co_filename).absolute()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The stored code for these argument types, or None if it is missing or out of date."""
        target_context.refresh()
        name, stamp = self._identify(sig, target_context.codegen())
        for folder in cache.folders(self._source.parent):
            with contextlib.suppress(OSError):
                found, _, code = (folder / name).read_bytes().partition(b"\n")
                if found == _sealed(stamp, code):
                    return compiler.CompileResult._rebuild(target_context, *pickle.loads(code))
        cache.note_miss(self._source.parent)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Store newly compiled code, if it can be used by another process."""
        folder = cache.writable_folder(self._source.parent)
        holds_addresses = cres.library.has_dynamic_globals
        if folder is None or holds_addresses or not all(part.can_cache for part in cres.lifted):
            return
        name, stamp = self._identify(sig, cres.codegen)
        code, scratch = serialize.dumps(cres._reduce()), folder / f"{uuid.uuid4().hex}.partial"
        try:
            scratch.write_bytes(_sealed(stamp, code) + b"\n" + code)
            scratch.replace(folder / name)
        except OSError as error:
            cache.say(f"warning: cannot keep compiled code in {folder}: {error.strerror}")
        finally:
            with contextlib.suppress(OSError):
                scratch.unlink()

    def _identify(self, sig: Any, codegen: Any) -> tuple[str, str]:
        """The file's name, and its stamp. They are taken late, when every name is defined."""
        function, types = self._function, list(getattr(sig, "args", sig))
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
        machine = sys.implementation.cache_tag, codegen.magic_tuple()
        variant = fingerprint((function.__qualname__, closure, str(types), machine), ["crisis_abm"])
        for kind in types:  # it grows. The name of a type leaves out the fields of a named tuple.
            types += getattr(kind, "types", ())
        classes = [getattr(t, "instance_class", getattr(t, "dispatcher", None)) for t in types]
        stamp = cache.stamp(function, classes, self._options)
        return f"{self._source.stem}.{function.__name__.strip('<>')}-{variant}.nbc", stamp


def _sealed(stamp: str, code: bytes) -> bytes:
    """With a checksum, so that a damaged file is compiled again and not run."""
    return f"{stamp} {hashlib.sha256(code).hexdigest()}".encode()
