"""Measure the dashboard in Chromium: python batch/benchmark_dashboard.py

It starts its own server. The browser shares the machine with it, so one tab's frame rate is
that of a teacher's laptop. What a server can carry for a class is worked out from its processor
time for a frame. The exit status is 1 if a target is missed.
"""

import json
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import count

import psutil
from playwright.sync_api import BrowserContext, Page, sync_playwright

from crisis_abm import CrisisModel
from crisis_abm.machine.cores import available_cores
from crisis_abm.parameters import TAXES

N_TABS = 30
LONG_RUN = "?initial_equity=60&max_steps=2000"  # outlasts a few seconds at top speed

Check = tuple[str, str, bool | None]  # what was measured, the figure, whether it meets a target

# A frame counts only if the browser paints it with a new step.
COUNT_FRAMES = """async seconds => {
    const step = () => +document.querySelector('.clock b').textContent;
    const first = step(), start = performance.now();
    let shown = first, frames = 0;
    while (performance.now() - start < 1000 * seconds && !document.querySelector('.in-crisis')) {
        await new Promise(requestAnimationFrame);
        if (step() !== shown) [shown, frames] = [step(), frames + 1];
    }
    const elapsed = (performance.now() - start) / 1000;
    return [frames / elapsed, (shown - first) / elapsed];
}"""
# From the click until the button says Play and the last frame is drawn.
TIME_PAUSE = """async () => {
    const button = document.querySelector('.play'), start = performance.now();
    if (!button.textContent.includes('Pause')) throw Error('the run ended before the pause');
    button.click();
    do await new Promise(requestAnimationFrame);
    while (document.querySelector('[aria-busy=true]') || !button.textContent.includes('Play'));
    return performance.now() - start;
}"""
TOGGLE_PLAY = "document.querySelector('.play').click()"


def run(tax: str, seed: int, steps: int) -> CrisisModel:
    model = CrisisModel(tax, run_seed=seed, max_steps=steps)
    model.run_model()
    return model


def quiet_seeds(steps: int) -> Iterator[int]:
    """Seeds on which all three economies last that long."""
    return (seed for seed in count() if not any(run(tax, seed, steps).crisis for tax in TAXES))


def open_tab(window: BrowserContext, url: str, speed: int) -> Page:
    page = window.new_page()
    page.goto(url)
    page.wait_for_function("document.querySelector('.clock b')?.textContent === '50'")
    page.get_by_label("Speed").select_option(str(speed))
    return page


def close_tab(page: Page) -> None:
    page.close(run_before_unload=True)  # as a user does, which lets the page say goodbye


def one_tab(window: BrowserContext, url: str) -> Iterator[Check]:
    page = open_tab(window, f"{url}?seed={next(quiet_seeds(180))}", speed=20)
    page.evaluate(TOGGLE_PLAY)
    frames, _ = page.evaluate(COUNT_FRAMES, 6)
    yield "frames a second at 20 steps/s (at least 10)", f"{frames:.1f}", frames >= 10
    close_tab(page)

    page = open_tab(window, url + LONG_RUN, speed=1000)
    page.evaluate(TOGGLE_PLAY)
    frames, steps = page.evaluate(COUNT_FRAMES, 3)
    figure = f"{frames:.1f}, at {steps:.0f} steps/s"
    yield "frames a second at top speed (at least 10)", figure, frames >= 10

    waits = []
    for attempt in range(10):
        page.get_by_role("button", name="Reset").click()
        page.wait_for_selector('[aria-busy="false"]')
        page.evaluate(TOGGLE_PLAY)
        page.wait_for_timeout(300 + 7 * attempt)  # each time at another point of a frame
        waits.append(page.evaluate(TIME_PAUSE))
    figure = f"median {statistics.median(waits):.0f} ms, worst {max(waits):.0f} ms"
    yield "pause at top speed (under 200 ms)", figure, max(waits) < 200
    close_tab(page)


def a_class(window: BrowserContext, url: str, server: psutil.Process) -> Iterator[Check]:
    def megabytes() -> float:
        return server.memory_info().rss / 1e6

    def tabs_left() -> int:
        for _ in range(100):
            resources = json.loads(window.request.get(url + "resourcez").text())
            if not resources["kernels"]["total"]:
                break
            time.sleep(0.2)
        time.sleep(3)  # the server tidies up a moment later
        return resources["kernels"]["total"]

    def step_of(page: Page) -> int:
        return int(page.locator(".clock b").inner_text())

    tabs_left()
    before = megabytes()
    seeds = quiet_seeds(50)
    pages = {
        seed: open_tab(window, f"{url}?seed={seed}", speed=1)
        for seed in [next(seeds) for _ in range(N_TABS)]
    }
    started, cpu = time.perf_counter(), sum(server.cpu_times()[:2])
    for page in pages.values():
        page.evaluate(TOGGLE_PLAY)
    page.wait_for_timeout(10_000)
    for page in pages.values():
        page.evaluate(TOGGLE_PLAY)
    cpu, elapsed = sum(server.cpu_times()[:2]) - cpu, time.perf_counter() - started

    own, frames = 0, 0
    for seed, page in pages.items():
        page.wait_for_selector('[aria-busy="false"]')
        step = step_of(page)
        models = [run(tax, seed, step) for tax in TAXES]
        expected = [
            f"Crisis in step {model.steps}"
            if model.crisis
            else f"{model.central_bank.network().expected_systemic_loss():,.2f}"
            for model in models
        ]
        shown = page.locator(".economy").all_inner_texts()
        own += step > 50 and all(map(str.__contains__, shown, expected))
        frames += step - 50
    yield f"tabs that show their own seed's run (all {N_TABS})", str(own), own == N_TABS
    yield "frames served, all tabs at 1 step/s", f"{frames} in {elapsed:.0f} s", None
    figure = f"{1000 * cpu / frames:.1f} ms, or {frames / cpu:.0f} frames/s"
    yield "server's processor time for a frame", figure, None

    peak = megabytes()
    figure = f"{before:.0f} MB, and {(peak - before) / N_TABS:.1f} MB a tab"
    yield "server's memory", figure, None
    for page in pages.values():
        close_tab(page)
    left = tabs_left()
    yield "tabs still held after closing (none)", str(left), left == 0
    returned = f"{peak - megabytes():.0f} of {peak - before:.0f} MB"
    yield "memory returned to the system", returned, None
    # Python keeps the rest for its own use. If it is really free, new tabs fit into it.
    for seed in list(pages)[:8]:
        open_tab(window, f"{url}?seed={seed}", speed=1)
    growth = megabytes() - peak
    yield "memory with 8 new tabs, against the peak (less)", f"{growth:+.0f} MB", growth < 0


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
                met = report("One tab, three economies playing", one_tab(window, url))
                met &= report(f"{N_TABS} tabs", a_class(window, url, psutil.Process(server.pid)))
        finally:
            server.terminate()
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
