"""Two versions of the package side by side, for model.py."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def git(*arguments):
    done = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, check=False)
    if done.returncode:
        sys.exit(f"git {' '.join(arguments)} failed: {done.stderr.decode().strip()}")
    return done.stdout


def full_name(commit):
    return git("rev-parse", "--verify", f"{commit}^{{commit}}").decode().strip()


def unpack(commit):
    """A folder with that commit's package. It is kept, and with it the compiled code."""
    folder = ROOT / "results" / "baselines" / full_name(commit)
    if not (folder / "crisis_abm").exists():
        with tarfile.open(fileobj=io.BytesIO(git("archive", commit, "crisis_abm"))) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(folder)
    return folder


class Version:
    """The package in one folder, in processes of its own."""

    def __init__(self, folder):
        self._variables = os.environ | {"PYTHONPATH": str(folder)}
        self._timer = None

    def task(self, name, **arguments):
        """One of timed.py's tasks: its seconds, and its units of work."""
        self._timer = self._timer or subprocess.Popen(
            [sys.executable, Path(__file__).with_name("timed.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=self._variables,
            text=True,
        )
        print(json.dumps([name, arguments]), file=self._timer.stdin, flush=True)
        return json.loads(self._timer.stdout.readline() or sys.exit(f"the task {name} failed"))

    def commands(self, *lines, compiling=False):
        """Seconds until all these `crisis-abm` commands, started together, have ended."""
        with tempfile.TemporaryDirectory() as folder:
            variables = self._variables | ({"NUMBA_CACHE_DIR": folder} if compiling else {})
            start = time.perf_counter()
            with Path(folder, "output").open("w+") as output:
                running = [
                    subprocess.Popen(
                        [sys.executable, "-m", "crisis_abm", *map(str, line)],
                        cwd=folder,
                        env=variables,
                        stdout=output,
                        stderr=output,
                    )
                    for line in lines
                ]
                if any([process.wait() for process in running]):  # noqa: C419 (wait for all)
                    output.seek(0)
                    sys.exit(output.read())
            return time.perf_counter() - start, 1


def in_turns(versions, jobs):
    """Each version's seconds per unit. They take turns, as a machine's speed drifts."""
    seconds, units = [0.0] * len(versions), [0] * len(versions)
    for number, job in enumerate(jobs):
        for place in range(len(versions))[:: -1 if number % 2 else 1]:
            elapsed, count = job(versions[place])
            seconds[place] += elapsed
            units[place] += count
    return [elapsed / count for elapsed, count in zip(seconds, units, strict=True)]
