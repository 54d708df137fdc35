"""Real processes, stopped in the middle of an experiment."""

import os
import signal
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest

from crisis_abm import InputError
from crisis_abm.cli import main
from crisis_abm.experiments import cluster, load_results, run_experiment

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

# Runs from seed 12 on wait for the file "go", so that a test can act at a known point.
RULES = """
import os, pathlib, time
from crisis_abm import Bank

class Gated(Bank):
    def __init__(self, model, index):
        super().__init__(model, index)
        here, deadline = pathlib.Path(__file__).parent, time.monotonic() + 240
        while model.run_seed >= 12 and not (here / "go").exists() and time.monotonic() < deadline:
            (here / f"waiting-{os.getpid()}").touch()
            time.sleep(0.02)
"""
EXPERIMENT = "runs = 24\n[parameters]\nmax_steps = 100\n"


@pytest.fixture(scope="module")
def unbroken():
    return run_experiment({"runs": 24, "parameters": {"max_steps": 100}}, processes=1)


@pytest.fixture
def start(tmp_path):
    (tmp_path / "gated.py").write_text(RULES)
    (tmp_path / "mine.toml").write_text(EXPERIMENT + "bank_class = 'gated:Gated'")
    started = []
    paths = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))

    def start(*arguments, cwd=tmp_path):
        with (tmp_path / f"log-{len(started)}").open("w") as log:
            process = psutil.Popen(
                [sys.executable, "-m", *arguments],
                cwd=cwd,
                env=os.environ | {"PYTHONPATH": paths},
                stdout=subprocess.DEVNULL,
                stderr=log,
                start_new_session=True,
                # A test runner in the background may have been told to ignore Ctrl-C.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
        process.log = tmp_path / f"log-{len(started)}"
        started.append(process)
        return process

    yield start
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def wait_until(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


def wait_for_two_blocked_workers(folder):
    wait_until(lambda: len(list(folder.glob("waiting-*"))) >= 2)
    wait_until(lambda: list(folder.glob("out/runs/0*.parquet")))
    return [psutil.Process(int(path.name.split("-")[1])) for path in folder.glob("waiting-*")]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_complete(folder, unbroken):
    results = load_results(folder)
    same_columns = results.runs.drop(columns="bank_class"), unbroken.runs.drop(columns="bank_class")
    pd.testing.assert_frame_equal(*same_columns, check_exact=True)
    pd.testing.assert_frame_equal(results.liabilities(), unbroken.liabilities(), check_exact=True)


@pytest.mark.parametrize(
    ("blow", "status", "message"),
    [
        (lambda command, workers: os.killpg(command.pid, signal.SIGINT), 130, "interrupted"),
        (lambda command, workers: command.kill(), -signal.SIGKILL, ""),
        (lambda command, workers: workers[0].kill(), 1, "a worker process died"),
    ],
    ids=["ctrl-c", "command killed", "worker killed"],
)
def test_the_same_command_resumes(tmp_path, start, unbroken, monkeypatch, blow, status, message):
    command = start("crisis_abm", "batch", "mine.toml", "--out", "out", "--processes", "2")
    workers = wait_for_two_blocked_workers(tmp_path)
    blow(command, workers)
    assert command.wait(120) == status
    wait_until(lambda: all(map(has_ended, workers)))
    assert message in command.log.read_text()
    assert "Traceback" not in command.log.read_text()
    assert 0 < len(load_results(tmp_path / "out").runs) < 24

    (tmp_path / "go").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.delitem(sys.modules, "gated", raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    assert main(["batch", "mine.toml", "--out", "out", "--processes", "1"]) == 0
    assert_complete(tmp_path / "out", unbroken)


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
def test_workers_with_the_standard_rules_end_with_their_command(tmp_path, start, blow):
    """On Linux these are forked, and so hold a copy of all that their parent has open."""
    (tmp_path / "long.toml").write_text("runs = 20000\n[parameters]\nmax_steps = 100")
    command = start("crisis_abm", "batch", "long.toml", "--out", "out", "--processes", "2")
    wait_until(lambda: list(tmp_path.glob("out/runs/0*.parquet")))
    workers = command.children()
    assert len(workers) >= 2
    command.send_signal(blow)
    command.wait(60)
    wait_until(lambda: all(map(has_ended, workers)))
    assert "Traceback" not in command.log.read_text()
    experiment = {"runs": 3, "parameters": {"max_steps": 100}}
    resumed, fresh = (
        run_experiment(experiment, out, processes=1) for out in (tmp_path / "out", None)
    )
    pd.testing.assert_frame_equal(resumed.runs, fresh.runs, check_exact=True)


def test_a_dask_cluster_survives_the_loss_of_its_workers(tmp_path, start, unbroken):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=0, protocol="tcp", scheduler_port=0, **loopback
    ) as local:
        address = local.scheduler_address

        def start_worker(name):  # in a folder of its own: workers share no results folder
            (tmp_path / name).mkdir()
            options = "--host 127.0.0.1 --dashboard-address 127.0.0.1:0 --no-dashboard --no-nanny"
            arguments = [address, "--nthreads", "1", *options.split()]
            start("distributed.cli.dask_worker", *arguments, cwd=tmp_path / name)

        start_worker("first")
        start_worker("second")
        wait_until(lambda: len(local.scheduler.workers) == 2)
        command = start("crisis_abm", "batch", "mine.toml", "--out", "out", "--scheduler", address)
        for worker in wait_for_two_blocked_workers(tmp_path):
            worker.kill()
        wait_until(lambda: f"The last worker has left {address}" in command.log.read_text())
        (tmp_path / "go").touch()
        start_worker("third")
        assert command.wait(240) == 0, command.log.read_text()
    assert_complete(tmp_path / "out", unbroken)


def test_a_dask_worker_on_another_python_is_named(tmp_path, monkeypatch, capsys):
    distributed = pytest.importorskip("distributed")
    theirs = cluster.PYTHON
    monkeypatch.setattr(cluster, "PYTHON", "3.99")
    (tmp_path / "mine.toml").write_text(EXPERIMENT)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, processes=False, **loopback) as local:
        arguments = [str(tmp_path / "mine.toml"), "--out", str(tmp_path / "out")]
        assert main(["batch", *arguments, "--scheduler", local.scheduler_address]) == 2
    assert f"runs Python {theirs}, and this command Python 3.99" in capsys.readouterr().err
    with pytest.raises(InputError, match=r"a worker runs Python 3\.99"):  # one that joins late
        cluster._crisis_abm_chunk(b"", theirs, "")
