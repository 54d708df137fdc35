"""Measure the dashboard in Chromium: python batch/benchmarks/dashboard.py

It starts its own server, and takes about two minutes. The browser shares the machine with it, so
the frame rate is that of a teacher's laptop. Two cores cannot draw a class's pages, so its tabs
are clients that ask what the page asks, when the page would. The exit status is 1 if a target is
missed.
"""

import base64
import json
import math
import shutil
import statistics
import subprocess
import sys
import time
import uuid
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count
from typing import Any

import psutil
from playwright.sync_api import BrowserContext, Page, sync_playwright
from websockets.sync.client import ClientConnection, connect

from crisis_abm import CrisisModel
from crisis_abm._system.cores import available_cores
from crisis_abm.parameters import TAXES

N_TABS, STEPS_PER_SECOND, SECONDS = 30, 10, 30
OPENING_STEP = 50
QUIET_STEPS = 280  # the browser plays a seed on which all three economies last this long
LONGEST_RUN = "?n_banks=50&initial_equity=60&net_cascades=false&max_steps=2000&step=2000"
GOING_ON = "?seed=20&resolution=closure&max_steps=1000"
# As in run-player.vue.
STEPS_AHEAD, QUICK_ANSWER, LONGEST_REST = 10 + 3 * STEPS_PER_SECOND, 0.025, 5

Check = tuple[str, str, bool | None]  # what was measured, the figure, whether it meets a target

# A frame counts only if the browser paints it with a new step.
PLAY_TO = """async last => {
    const step = () => +document.querySelector('.clock b').textContent;
    const first = step(), start = performance.now(), button = document.querySelector('.play');
    let shown = first, frames = 0;
    button.click();
    while (shown < last) {
        await new Promise(requestAnimationFrame);
        if (step() !== shown) [shown, frames] = [step(), frames + 1];
    }
    button.click();
    return [frames, shown - first, (performance.now() - start) / 1000];
}"""
# From when a click falls due, which is often during a frame, to the frame that says Play.
TIME_PAUSE = """async wait => {
    const button = document.querySelector('.play'), due = performance.now() + wait;
    await new Promise(resolve => setTimeout(resolve, wait));
    if (!button.textContent.includes('Pause')) throw Error('the run ended before the pause');
    button.click();
    do await new Promise(requestAnimationFrame);
    while (!button.textContent.includes('Play'));
    return performance.now() - due;
}"""
TOGGLE_PLAY = "document.querySelector('.play').click()"


@dataclass
class Tape:
    run: str
    pieces: int = 0
    last: int = -1
    is_complete: bool = False


class Student:
    """A tab without a browser. When its run is over, it takes another seed."""

    def __init__(self, socket: ClientConnection, seed: int) -> None:
        self._socket, self._numbers, self._seeds = socket, count(), count(seed, N_TABS)
        self.steps_received, self.longest_stall, self.opening_seconds = 0, 0.0, []
        self._send("comm_open", comm_id="control", target_name="solara.control", data={})
        run = {"method": "run", "args": {"path": "/", "dark": False, "themes": None}}
        self._send("comm_msg", comm_id="control", data=run)
        widgets = (content for content in self._received() if "target_name" in content)
        self._widget = next(w["comm_id"] for w in widgets if "frame" in w["data"].get("state", ()))

    def play(self, seconds: float) -> None:
        end = None
        while end is None or time.monotonic() < end:
            opened = time.monotonic()
            screen = self._ask("open", query=f"?seed={next(self._seeds)}")
            self._tapes = [Tape(economy["run"]) for economy in screen["economies"]]
            while self._known() < OPENING_STEP + STEPS_AHEAD:  # as the page does, before Play
                self._fetch(OPENING_STEP)
            self.opening_seconds.append(time.monotonic() - opened)
            end = end or time.monotonic() + seconds
            self._play_run(end)

    def _play_run(self, end: float) -> None:
        step_zero = time.monotonic() - OPENING_STEP / STEPS_PER_SECOND

        def due(step: float) -> float:
            return step_zero + step / STEPS_PER_SECOND

        while (known := self._known()) < math.inf and time.monotonic() < end:
            time.sleep(max(0, min(self._rest_until, due(known - STEPS_AHEAD)) - time.monotonic()))
            self._fetch(int((time.monotonic() - step_zero) * STEPS_PER_SECOND))
            stall = max(0, time.monotonic() - due(known + 1))
            self.longest_stall, step_zero = max(self.longest_stall, stall), step_zero + stall
        time.sleep(max(0, min(end, due(max(tape.last for tape in self._tapes))) - time.monotonic()))

    def _known(self) -> float:
        return min((tape.last for tape in self._tapes if not tape.is_complete), default=math.inf)

    def _fetch(self, step: int) -> None:
        tape = min((tape for tape in self._tapes if not tape.is_complete), key=lambda t: t.last)
        started = time.monotonic()
        answer = self._ask("piece", run=tape.run, number=tape.pieces, lead=tape.last - step)
        took = time.monotonic() - started
        self._rest_until = time.monotonic() + min(LONGEST_REST, took**2 / QUICK_ANSWER)
        lines = zlib.decompress(base64.b64decode(answer["frames"])).splitlines()
        tape.pieces, tape.last = tape.pieces + 1, tape.last + len(lines)
        tape.is_complete = json.loads(lines[-1])["is_last"]
        self.steps_received += len(lines)

    def _ask(self, action: str, **details: Any) -> dict[str, Any]:
        request = {"number": next(self._numbers), "action": action, "details": details}
        data = {"method": "custom", "content": {"event": "request", "data": request}}
        self._send("comm_msg", comm_id=self._widget, data=data)
        messages = (content.get("data", {}) for content in self._received())
        return json.loads(next(m for m in messages if "content" in m)["content"]["args"][0])

    def _send(self, kind: str, **content: Any) -> None:
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": "1"}
        message = {"header": header, "channel": "shell", "content": content, "buffers": []}
        self._socket.send(json.dumps(message | {"metadata": {"version": "2.1.0"}}))

    def _received(self) -> Iterator[dict[str, Any]]:
        while True:
            yield json.loads(self._socket.recv(120))["content"]


def attend(url: str, seed: int) -> Student:
    address = f"{url.replace('http', 'ws')}jupyter/api/kernels/{uuid.uuid4()}/channels?session_id=1"
    cookie = {"Cookie": f"solara-session-id={uuid.uuid4()}"}
    with connect(address, additional_headers=cookie, proxy=None, open_timeout=120) as socket:
        student = Student(socket, seed)
        student.play(SECONDS)
    return student


def open_tab(window: BrowserContext, url: str, speed: int) -> Page:
    page = window.new_page()
    page.goto(url)
    page.wait_for_selector('.dash[aria-busy="false"] .node')
    page.get_by_role("button", name="More controls").click()
    page.get_by_label("Speed").select_option(str(speed))
    return page


def quiet_seed() -> int:
    def lasts(tax: str, seed: int) -> bool:
        model = CrisisModel(tax, run_seed=seed, max_steps=QUIET_STEPS)
        model.run_model()
        return model.crisis is None

    return next(seed for seed in count() if all(lasts(tax, seed) for tax in TAXES))


def one_tab(window: BrowserContext, url: str) -> Iterator[Check]:
    """The first lap is played while the server is still making the run."""
    page = open_tab(window, url, 60)
    for speed, name, n_laps in (60, "60 steps/s", 3), (300, "top speed", 6):
        page.get_by_label("Speed").select_option(str(speed))
        laps = []
        for _ in range(n_laps):
            page.get_by_role("button", name="Reset").click()
            laps.append(page.evaluate(PLAY_TO, QUIET_STEPS - 20))
        frames, steps, seconds = map(sum, zip(*laps, strict=True))
        figure = f"{frames / seconds:.1f}, at {steps / seconds:.0f} steps/s"
        yield f"frames a second at {name} (at least 30)", figure, frames / seconds >= 30
    yield pauses(page)
    page.close()


def going_on(window: BrowserContext, url: str) -> Iterator[Check]:
    """Played while the server is still making the run, through dozens of crises."""
    page = open_tab(window, url + GOING_ON, 60)
    frames, steps, seconds = page.evaluate(PLAY_TO, 980)
    figure = f"{frames / seconds:.1f}, at {steps / seconds:.0f} steps/s"
    yield "frames a second at 60 steps/s (at least 30)", figure, frames / seconds >= 30
    page.close()


def pauses(page: Page) -> Check:
    waits = []
    for attempt in range(10):
        page.get_by_role("button", name="Reset").click()
        page.evaluate(TOGGLE_PLAY)
        waits.append(page.evaluate(TIME_PAUSE, 300 + 7 * attempt))  # at each point of a frame
    figure = f"median {statistics.median(waits):.0f} ms, worst {max(waits):.0f} ms"
    return "pause at top speed (under 50 ms)", figure, max(waits) < 50


def a_class(window: BrowserContext, url: str, seed: int, server: psutil.Process) -> Iterator[Check]:
    page = open_tab(window, f"{url}?seed={seed}", STEPS_PER_SECOND)
    started, cpu, peak, rates = time.monotonic(), sum(server.cpu_times()[:2]), 0, []
    with ThreadPoolExecutor(N_TABS) as pool:
        attending = [pool.submit(attend, url, 1000 + number) for number in range(N_TABS)]
        while not all(future.done() for future in attending):
            page.get_by_role("button", name="Reset").click()
            _, played, seconds = page.evaluate(PLAY_TO, OPENING_STEP + 3 * STEPS_PER_SECOND)
            rates.append(played / seconds)
            peak = max(peak, server.memory_info().rss)
    cpu, elapsed = sum(server.cpu_times()[:2]) - cpu, time.monotonic() - started
    page.close()

    students = [future.result() for future in attending]
    fed = sum(student.longest_stall == 0 for student in students)
    figure = f"{fed}; longest wait {max(student.longest_stall for student in students):.1f} s"
    yield f"tabs that never wait for a step (all {N_TABS})", figure, fed == N_TABS
    openings = [student.opening_seconds[0] for student in students]
    figure = f"median {statistics.median(openings):.1f} s, worst {max(openings):.1f} s"
    yield "opening, when all come at once", figure, None
    yield "steps a second in the browser beside them", f"{statistics.fmean(rates):.1f}", None
    yield "server's cores (under 1)", f"{cpu / elapsed:.2f}", cpu < elapsed
    steps = sum(student.steps_received for student in students)
    yield "server's time for a step of one economy", f"{1000 * cpu / steps:.2f} ms", None
    yield "server's memory (under 1,000 MB)", f"{peak / 1e6:.0f} MB", peak < 1e9


def longest_run(window: BrowserContext, url: str, server: psutil.Process) -> Iterator[Check]:
    started = time.monotonic()
    page = open_tab(window, url + LONGEST_RUN, STEPS_PER_SECOND)
    step = page.locator(".clock b").inner_text()
    yield f"time to reach step {step}", f"{time.monotonic() - started:.0f} s", None
    tools = window.new_cdp_session(page)
    tools.send("HeapProfiler.collectGarbage")
    yield "page's heap", f"{tools.send('Runtime.getHeapUsage')['usedSize'] / 1e6:.0f} MB", None
    memory = server.memory_info().rss
    yield "server's memory (under 1,000 MB)", f"{memory / 1e6:.0f} MB", memory < 1e9


def report(title: str, checks: Iterator[Check]) -> bool:
    print(title)
    verdicts = []
    for measure, figure, met in checks:
        verdicts.append({True: "met", False: "MISSED", None: ""}[met])
        print(f"  {measure:<48}{figure:<32}{verdicts[-1]}".rstrip(), flush=True)
    return "MISSED" not in verdicts


def main() -> int:
    command = [sys.executable, "-m", "crisis_abm", "dashboard", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            [url] = [word for word in server.stdout.readline().split() if "://" in word]
            with sync_playwright() as playwright:
                path = shutil.which("chromium") or shutil.which("chromium-browser")
                browser = playwright.chromium.launch(executable_path=path)
                window = browser.new_context(viewport={"width": 1280, "height": 720})
                window.set_default_timeout(120_000)
                print(f"Chromium {browser.version} and the server, on {available_cores()} cores")
                seed = quiet_seed()
                met = report("One tab, three economies", one_tab(window, f"{url}?seed={seed}"))
                met &= report("1,000 steps under closure", going_on(window, url))
                process = psutil.Process(server.pid)
                title = f"{N_TABS} tabs on their own seeds, at {STEPS_PER_SECOND} steps a second"
                met &= report(title, a_class(window, url, seed, process))
                met &= report("50 banks for 2,000 steps", longest_run(window, url, process))
        finally:
            server.terminate()
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
