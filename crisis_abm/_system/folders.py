"""Find somewhere to write, even with a read-only install and no home."""

import contextlib
import functools
import os
import stat
import sys
import tempfile
from pathlib import Path

import platformdirs

DATA_VARIABLE = "CRISIS_ABM_DATA_DIR"

# Where libraries keep their files, if not in the home folder.
_WRITTEN_TO = {"MPLCONFIGDIR": "matplotlib", "SOLARA_HOME": "solara", "IPYTHONDIR": "ipython"}
_LOOKED_IN = {"JUPYTER_CONFIG_DIR": "jupyter", "JUPYTER_DATA_DIR": "jupyter"}


def is_writable(folder: Path) -> bool:
    """Make the folder if need be, and try it: permissions do not show a read-only disk."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@functools.cache
def own_folder() -> Path | None:
    """A lasting folder that no other user can write to: in the home, or else a temporary one."""
    with contextlib.suppress(OSError, RuntimeError):
        usual = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
        folder = Path(usual or Path.home() / ".cache").resolve() / "crisis-abm"
        folder.mkdir(0o700, parents=True, exist_ok=True)
        if _is_private(folder) and is_writable(folder):
            return folder
    with contextlib.suppress(OSError):
        # Anyone can take a name here first, so ours ends at random and is known by its owner.
        for folder in sorted(Path(tempfile.gettempdir()).resolve().glob("crisis-abm-cache-*")):
            if _is_private(folder) and is_writable(folder):
                return folder
        folder = Path(tempfile.mkdtemp(prefix="crisis-abm-cache-")).resolve()
        if _is_private(folder):
            return folder
        folder.rmdir()
    return None


def data_folder() -> Path:
    """The folder for what must not be lost, unlike a cache. Raises an OSError if there is none."""
    if chosen := os.environ.get(DATA_VARIABLE):
        folder = Path(chosen).absolute()
    else:
        try:
            folder = platformdirs.user_data_path("crisis-abm", appauthor=False)
        except RuntimeError:
            folder = Path()
        if not folder.is_absolute():
            raise OSError("this user has no home folder")
    folder.mkdir(0o700, parents=True, exist_ok=True)
    return folder


def house_libraries() -> None:
    """Without a writable home, give the libraries folders that outlast this process."""
    home = os.path.expanduser("~")  # noqa: PTH111 (`Path` raises for a user who has none)
    if not os.access(home, os.W_OK) and (folder := own_folder()):
        wanted = _WRITTEN_TO if os.access(home, os.X_OK) else _WRITTEN_TO | _LOOKED_IN
        for variable, name in wanted.items():
            if variable not in os.environ and is_writable(folder / name):
                os.environ[variable] = str(folder / name)


def _is_private(folder: Path) -> bool:
    """Whether it is ours alone, and no other user can swap it for their own."""
    if sys.platform == "win32":
        return True  # both places lie in the user's profile
    try:
        own, *above = (path.lstat() for path in (folder, *folder.parents))
    except OSError:
        return False
    if not stat.S_ISDIR(own.st_mode) or own.st_uid != os.geteuid() or own.st_mode & 0o077:
        return False
    return all(
        parent.st_uid in (own.st_uid, above[-1].st_uid)  # ours, or the system's
        and (not parent.st_mode & stat.S_IWOTH or parent.st_mode & stat.S_ISVTX)
        for parent in above
    )
