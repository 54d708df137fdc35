"""Count the cores that this process may use, which in a container is not the host's number."""

import contextlib
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")


def available_cores() -> int:
    """The cores that it may run on, or fewer if a CPU quota allows less."""
    return min([_visible_cores(), *map(math.ceil, _quotas())])


def limit_threads() -> None:
    """NumPy and Arrow start a thread for each core in sight. Call this before importing them."""
    if (cores := available_cores()) < _visible_cores():
        os.environ.setdefault("OMP_NUM_THREADS", str(cores))


def _visible_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _quotas() -> Iterator[float]:
    """In cores. A quota binds all the groups below it, so each level counts."""
    with contextlib.suppress(OSError, ValueError):  # only Linux has control groups
        for group in _control_groups():
            with contextlib.suppress(OSError, ValueError):  # no quota here, or "max"
                if (group / "cpu.max").exists():
                    quota, period = map(int, (group / "cpu.max").read_text().split())
                else:
                    quota = int((group / "cpu.cfs_quota_us").read_text())
                    period = int((group / "cpu.cfs_period_us").read_text())
                if quota > 0 and period > 0:
                    yield quota / period


def _control_groups() -> Iterator[Path]:
    """The folders of this process's groups and those above them, in cgroup v1 and v2."""
    ours = {}
    for line in os.fsdecode((PROCESS / "cgroup").read_bytes()).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            ours["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in os.fsdecode((PROCESS / "mountinfo").read_bytes()).splitlines():
        mount, _, system = line.partition(" - ")
        kind, *_, options = system.split()
        if kind in ours and (kind == "cgroup2" or "cpu" in options.split(",")):
            root, folder = map(_unescaped, mount.split()[3:5])
            # A container sees only its own part of the tree, under the host's name for it.
            below = ours[kind].relative_to(root).parts if ours[kind].is_relative_to(root) else ()
            yield from (Path(folder, *below[:depth]) for depth in range(len(below) + 1))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)
