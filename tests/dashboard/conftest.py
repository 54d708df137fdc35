"""Fixtures. The server and the browser are real, and watched for errors and outside calls."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import threading
from concurrent.futures import Future
from pathlib import Path

import pytest
from dashboard.servers import DASHBOARD, PROXY, SOLARA_RUN

from crisis_abm import CrisisModel
from crisis_abm.dashboard.controls.settings import OPENING_STEP
from crisis_abm.dashboard.server import workers

ROOT = Path(__file__).parents[2]
PATIENCE = 120  # seconds; only a failing test waits this long
ELSEWHERE = re.compile(r"^(https?|wss?)://(?!127\.0\.0\.1[:/])")
SCRIPTS = "@widgetti/solara-vuetify-app@*", "requirejs@*", "font-awesome@*"  # the page's

# Loaded by the server and its workers. It refuses and reports any call beyond the machine.
WATCHMAN = """
import sys

def watch(event, arguments):
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in ("127.0.0.1", "::1", "localhost"):
        print("LEFT THE MACHINE for", host, flush=True)
        raise OSError("no network here")

sys.addaudithook(watch)
"""
# What a teacher adds to app.py.
OFFER = """
from crisis_abm import Policy
from crisis_abm.dashboard import offer

class Flat(Policy):
    def __init__(self, rate):
        self.rate = rate

    def charge(self, loan):
        return self.rate * loan.amount

offer(Flat, rate=0.004)
"""
# The command, with a tenth of the steps to score in a round of the challenge.
SHORT_ROUNDS = """
import runpy
from crisis_abm.dashboard.challenge import trial

if __name__ == "__main__":
    trial.N_SEEDS, trial.N_STEPS = 10, 20
    runpy.run_module("crisis_abm", run_name="__main__")
"""
# The command, with compiling that never ends, however slow the page is to open.
EVER_COMPILING = """
import runpy, threading
from crisis_abm import _warm_up
from crisis_abm._jit import cache

if __name__ == "__main__":
    _warm_up._second_process_if_compiling = lambda: cache.on_first_miss(threading.Event().wait)
    runpy.run_module("crisis_abm", run_name="__main__")
"""
# The module named next, on a Solara that claims another version.
OTHER_SOLARA = """
import importlib.metadata, os, runpy, sys

if __name__ == "__main__":
    version = importlib.metadata.version
    importlib.metadata.version = lambda name: "99.0" if "solara" in name else version(name)
    if os.environ.get("WITHOUT_A_HOOK"):
        import ipywidgets
        del ipywidgets.Widget._handle_custom_msg
    runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")


class Server:
    def __init__(self, arguments, folder, **variables):
        (folder / "sitecustomize.py").write_text(WATCHMAN)
        (folder / "short_rounds.py").write_text(SHORT_ROUNDS)
        (folder / "ever_compiling.py").write_text(EVER_COMPILING)
        (folder / "other_solara.py").write_text(OTHER_SOLARA)
        (folder / "app.py").write_text((ROOT / "app.py").read_text() + OFFER)
        # Solara holds its calls home back under pytest, and makes some only once for each user.
        environment = {k: v for k, v in os.environ.items() if k != "PYTEST_CURRENT_TEST"}
        paths = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
        environment |= {"SOLARA_HOME": str(folder), "PYTHONPATH": paths, **variables}
        self.folder = folder
        self.process = subprocess.Popen(
            [sys.executable, "-u", "-m", *arguments],
            cwd=folder,  # so that it is the installed package that runs
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.url, self.output, self._announced = None, "", threading.Event()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            self.output += line
            if found := re.search(r"(?:dashboard is at|running on) (http://[\d.]+:\d+)", line):
                self.url = found[1]
                self._announced.set()
        self._announced.set()

    def __enter__(self):
        self._announced.wait(PATIENCE)
        if not self.url:
            self.process.kill()
            pytest.fail(f"The server did not start:\n{self.output}")
        return self

    def wait_for_exit(self):
        """Returns the status of a server that ends by itself."""
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.__exit__()

    def __exit__(self, *_):
        self.process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(PATIENCE)
        self.process.kill()
        self._reader.join(PATIENCE)
        self.process.stdout.close()
        assert "LEFT THE MACHINE" not in self.output
        # Under `solara run`, Solara's file watcher can trip over Solara's own start-up.
        watchers = re.findall(r"Exception ignored in thread started by: .*Inotify", self.output)
        assert self.output.count("Traceback") == len(watchers), self.output


@pytest.fixture(scope="session")
def start_server(tmp_path_factory):
    def start(arguments=DASHBOARD, **variables):
        return Server(arguments, tmp_path_factory.mktemp("server"), **variables)

    return start


@pytest.fixture(scope="session")
def serve(start_server, tmp_path_factory):
    """A server with its own copy of Solara's scripts, and no address from which to fetch more."""

    from solara.server import settings

    def start(arguments, **variables):
        scripts = tmp_path_factory.mktemp("scripts")
        (scripts / "package" / "dist").mkdir(parents=True)
        for name in SCRIPTS:
            for folder in Path(settings.assets.proxy_cache_dir).glob(name):
                copy = scripts / folder.relative_to(settings.assets.proxy_cache_dir)
                shutil.copytree(folder, copy, ignore=shutil.ignore_patterns("*.map"))
        variables |= {"SOLARA_ASSETS_PROXY_CACHE_DIR": str(scripts)}
        running = start_server(arguments, SOLARA_ASSETS_CDN="no-address:", **variables)
        running.scripts = scripts
        return running

    return start


# A server takes seconds to start, so all the tests share these two.
@pytest.fixture(scope="session")
def server(serve):
    with serve(["short_rounds", *DASHBOARD[1:], "--allow-host", PROXY]) as running:
        yield running
    assert running.process.returncode == 0, "it did not stop cleanly"


@pytest.fixture(scope="session")
def solara_run(serve):
    hosts = f"other.example, {PROXY}"
    with serve([*SOLARA_RUN, "app.py"], CRISIS_ABM_ALLOWED_HOSTS=hosts) as running:
        yield running


@pytest.fixture(scope="session")
def untested(serve):
    with serve(["other_solara", *DASHBOARD, "--allow-host", PROXY]) as running:
        yield running


# Not for the whole session: Playwright keeps an event loop running, which other tests would meet.
@pytest.fixture(scope="module")
def browser():
    do_without = pytest.fail if os.environ.get("CRISIS_ABM_REQUIRE_BROWSER") else pytest.skip
    try:
        from playwright.sync_api import expect, sync_playwright
    except ImportError:
        do_without("the browser tests need Playwright: pip install playwright")
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or shutil.which("chromium-browser")
        path = path or playwright.chromium.executable_path
        if not Path(path).exists():
            do_without("no Chromium: put chromium on PATH, or run playwright install chromium")
        no_names = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"
        options = ["--disable-quic", "--no-proxy-server", no_names]
        with playwright.chromium.launch(executable_path=path, args=options) as chromium:
            yield chromium


@pytest.fixture(scope="module")
def new_window(browser):
    def open_window(**options):
        context = browser.new_context(**{"viewport": {"width": 1280, "height": 720}} | options)
        context.set_default_timeout(PATIENCE * 1000)
        return context

    return open_window


@pytest.fixture(scope="module")
def window(new_window):
    """Shared, so that Solara's scripts come from its cache, which routing would turn off."""
    with new_window() as context:
        yield context


@pytest.fixture
def open_tab(window):
    """Opens tabs of one browser window, and afterwards checks that none of them complained."""
    complaints = []

    def open_at(url, ready=".node"):
        page = window.new_page()
        page.on("request", lambda r: ELSEWHERE.match(r.url) and complaints.append(r.url))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
        page.on("websocket", lambda ws: ELSEWHERE.match(ws.url) and complaints.append(ws.url))
        page.goto(url)
        page.wait_for_selector(ready)
        page.wait_for_selector('.dash[aria-busy="false"]')
        return page

    yield open_at
    for page in window.pages:
        page.close()
    assert complaints == []


@pytest.fixture(scope="session")
def contagion():
    """A run in which the untaxed economy is the first to fail, in three rounds or more."""

    def run(tax, seed, max_steps):
        model = CrisisModel(tax, run_seed=seed, max_steps=max_steps)
        model.run_model()
        return model

    for seed in range(200):
        model = run("none", seed, 200)
        crisis = model.crisis
        if crisis and crisis.triggers and crisis.step > OPENING_STEP and len(crisis.rounds) >= 3:
            others = (run(tax, seed, crisis.step + 5) for tax in ("ftt", "srt"))
            if not any(other.crisis for other in others):
                return model
    pytest.fail("no seed gives a cascade in the untaxed economy")


class Jobs(list):
    """In place of the workers: jobs wait here until the test has them carried out."""

    def submit(self, job, *arguments):
        self.append((Future(), job, arguments))
        return self[-1][0]

    def finish(self, count=1000):
        while self and count:
            (future, job, arguments), count = self.pop(0), count - 1
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(job(*arguments))
                except ValueError as error:
                    future.set_exception(error)


@pytest.fixture
def jobs(monkeypatch):
    waiting = Jobs()
    monkeypatch.setattr(workers, "submit", waiting.submit)
    return waiting
