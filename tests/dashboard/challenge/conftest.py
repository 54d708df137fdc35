"""The challenge without worker processes, and without a real clock."""

from concurrent.futures import Future
from types import SimpleNamespace

import pytest

from crisis_abm.dashboard.challenge import directory, job_queue, rooms, rounds, store, trial


class Queue(list):
    """In place of the workers: jobs wait here until the test has them carried out."""

    def __init__(self):
        self.done = []  # the arguments of each job that was carried out

    def submit(self, urgency, job, *arguments):
        future = Future()
        self.append((urgency, future, job, arguments))
        self.sort(key=lambda waiting: waiting[0])
        return future

    def finish(self, count=10_000):
        while self and count:
            _, future, job, arguments = self.pop(0)
            if future.set_running_or_notify_cancel():
                count -= 1
                self.done.append(arguments)
                try:
                    future.set_result(job(*arguments))
                except ArithmeticError as error:
                    future.set_exception(error)


@pytest.fixture
def queue(monkeypatch):
    waiting = Queue()
    monkeypatch.setattr(job_queue, "submit", waiting.submit)
    return waiting


@pytest.fixture
def made_up(queue, monkeypatch):
    """The queue, with made-up runs: a charge κ keeps 1 − 10κ of lending and 1 − 20κ of risk."""

    def run_trial(arguments, seeds):
        kappa = arguments.get("kappa", 0)
        alike = {"steps": 10, "crisis": False, "stress_tests": 1, "firm_credit": 100.0}
        alike["total_volume"] = 100 - 1000 * kappa
        return [
            alike | {"seed": seed, "stress_losses": (1 + seed % 7) * (100 - 2000 * kappa)}
            for seed in seeds
        ]

    monkeypatch.setattr(trial, "run_trial", run_trial)
    return queue


@pytest.fixture
def clock(monkeypatch):
    """The wall clock, which stands at `clock.now`."""
    clock = SimpleNamespace(now=1_800_000_000.0, time=lambda: clock.now)
    for module in directory, rooms, rounds, store:
        monkeypatch.setattr(module, "time", clock)
    return clock


@pytest.fixture
def start(tmp_path, monkeypatch, made_up):
    """Starts a server's rooms, after it has ended any that it started on that port."""
    monkeypatch.setenv("CRISIS_ABM_DATA_DIR", str(tmp_path))
    running = {}

    def start_rooms(port=8765, key="printed"):
        if port in running:
            running[port].store.close()
            made_up.clear()
        running[port] = directory.Rooms(port, key)
        return running[port]

    yield start_rooms
    for opened in running.values():
        opened.store.close()
