"""Run chunks of seeds on a Dask cluster."""

import contextlib
import logging
import pickle
import sys
import threading
import warnings
from collections.abc import Generator, Iterator
from typing import Any

from tqdm import tqdm

from crisis_abm import __version__
from crisis_abm.errors import InputError
from crisis_abm.experiments.workers import RESUME, Chunk, Finished, run_in_worker

PYTHON = "{}.{}".format(*sys.version_info)


def run_on_cluster(chunks: list[Chunk], address: str) -> Generator[Finished, None, None]:
    """Run `chunks` through the Dask scheduler at `address`, and yield each as it finishes.

    Results come back over the network, and Dask gives a dead worker's chunks to others.
    """
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "distributed>=2024.8"') from None
    with _connected(distributed, address) as client, _watching_workers(client, address):
        # As bytes, since Dask would take a named tuple apart, looking for tasks.
        submitted = (
            client.submit(_crisis_abm_chunk, pickle.dumps(chunk), PYTHON, __version__, pure=False)
            for chunk in chunks
        )
        for future in distributed.as_completed(submitted, loop=client.loop):
            try:
                finished = future.result()
            except Exception as error:
                if client.status == "running":
                    cause = _other_python(client) or f"{type(error).__name__}: {error}"
                else:
                    cause = f"the scheduler at {address} has gone"
                raise ChildProcessError(f"the cluster failed ({cause}); {RESUME}") from None
            future.release()
            yield finished


def _crisis_abm_chunk(chunk: bytes, python: str, release: str) -> Finished:
    """What a worker runs. It may have joined after the client looked at the versions."""
    if python != PYTHON:
        raise InputError(f"a worker runs Python {PYTHON}, and the client Python {python}")
    if release != __version__:
        raise InputError(f"a worker has crisis-abm {__version__}, and the client has {release}")
    return run_in_worker(pickle.loads(chunk))


@contextlib.contextmanager
def _connected(distributed: Any, address: str) -> Iterator[Any]:
    # Dask's table of versions that differ waits until we know that the work can go ahead.
    with warnings.catch_warnings(record=True) as held_back:
        try:
            client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, TypeError, ValueError, TimeoutError):
            raise InputError(f"no Dask scheduler answers at {address}") from None
    with _without_tracebacks(), client:
        if cause := _other_python(client):
            raise InputError(cause)
        for warning in held_back:
            warnings.warn(warning.message, stacklevel=1)
        yield client


@contextlib.contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Dask logs its attempts to reach a lost scheduler, which would bury our message."""
    log = logging.getLogger("distributed.client")
    log.addFilter(is_plain := lambda record: not record.exc_info)
    try:
        yield
    finally:
        log.removeFilter(is_plain)


def _other_python(client: Any) -> str | None:
    """Names a worker on another Python version, if there is one."""
    with contextlib.suppress(OSError, KeyError):  # a worker may leave while it is asked
        for worker, versions in client.get_versions()["workers"].items():
            python = ".".join(versions["host"]["python"].split(".")[:2])
            if python != PYTHON:
                return (
                    f"the Dask worker {worker} runs Python {python}, and this command Python "
                    f"{PYTHON}; start every worker with Python {PYTHON}"
                )
    return None


@contextlib.contextmanager
def _watching_workers(client: Any, address: str) -> Iterator[None]:
    """Say when there is no worker. The wait goes on, since a queue may yet send another."""
    done = threading.Event()

    def watch(had_workers: bool) -> None:
        while not done.wait(1):
            with contextlib.suppress(Exception):  # the futures report a lost scheduler
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers and not done.is_set():
                    tqdm.write(
                        f"The last worker has left {address}. Waiting for another to join; "
                        f"after Ctrl-C, {RESUME}.",
                        sys.stderr,
                    )
                had_workers = has_workers

    if not (has_workers := bool(client.nthreads())):
        print(f"Waiting for a worker to join {address}...", file=sys.stderr)
    threading.Thread(target=watch, args=[has_workers], daemon=True).start()
    try:
        yield
    finally:
        done.set()
