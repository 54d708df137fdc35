"""Time the regulator's challenge: python batch/benchmarks/challenge.py [practice] [scoring]

It starts its own server. In "practice", thirty teams press Try it at once: with policies from all
over the sliders, and then with the dearest kind. In "scoring", they send thirty different entries
of the dearest kind, and their phones keep asking for the board while the round is scored. The exit
status is 1 if a target is missed.
"""

import argparse
import json
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from itertools import cycle
from typing import Any

import psutil

from crisis_abm._system.cores import available_cores
from crisis_abm._system.folders import DATA_VARIABLE
from crisis_abm._warm_up import warm_up

N_TEAMS = 30
POLL_SECONDS, WAITING_POLL_SECONDS = 2, 0.7  # of each phone, and of one that waits for a trial
TARGET_TRIAL_SECONDS = 10
TARGET_SECONDS, GIVE_UP_SECONDS = 120, 140
TARGET_ANSWER_SECONDS = 0.5


def dear_entry(number: int) -> dict[str, Any]:
    """A strong SRT must quote many lenders, and a tight limit splits each loan among them."""
    return {
        "zeta": 1 - number / 100,
        "kappa": (0, 0.001, 0.1)[number % 3],
        "exposure_limit": (0.01, 0.02, 0.05, 0.1)[number % 4],
        "capital_ratio": 0.03,
        "surcharge_scale": 1,
    }


def slider_entry(number: int, levers: dict[str, Any]) -> dict[str, Any]:
    """One, two or three sliders, each at any of its stops."""
    draw = random.Random(number)
    names = draw.sample(list(levers), 1 + number % 3)
    return {name: draw.choice(levers[name]["stops"]) for name in names}


class Api:
    def __init__(self, server: subprocess.Popen[str]) -> None:
        assert server.stdout
        self._server, printed = psutil.Process(server.pid), ""
        for line in server.stdout:
            printed += line
            if found := re.search(r"(http://[\d.]+:\d+).*key is (\w+)", printed, re.DOTALL):
                self.url, self.teacher = found.groups()
                return
        sys.exit(f"The server did not start:\n{printed}")

    def __call__(self, path: str, key: str, body: Any = None) -> Any:
        content = None if body is None else json.dumps(body).encode()
        headers = {"x-challenge-key": key}
        request = urllib.request.Request(f"{self.url}/challenge/api/{path}", content, headers)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=30) as response:
            return json.load(response)

    def cpu_seconds(self) -> float:
        """What the server and its workers have used so far."""
        processes = self._server, *self._server.children(recursive=True)
        return sum(sum(process.cpu_times()[:2]) for process in processes)


def open_round(api: Api) -> tuple[str, list[str]]:
    room = f"rooms/{api('rooms', api.teacher, {})['code']}"
    api(f"{room}/start", api.teacher, {})
    return room, [api(f"{room}/join", "", {"name": f"Team {n}"})["key"] for n in range(N_TEAMS)]


def await_trials(api: Api, room: str, keys: list[str], until: str) -> bool:
    """Ask as the phones do, until each team's last trial has `until`. Return whether all have."""
    waiting, give_up = keys, time.perf_counter() + GIVE_UP_SECONDS
    while waiting and (asked := time.perf_counter()) < give_up:
        waiting = [key for key in waiting if not api(room, key)["you"]["trials"][-1][until]]
        if waiting:
            time.sleep(max(0, asked + WAITING_POLL_SECONDS - time.perf_counter()))
    return not waiting


def practice(api: Api) -> bool:
    room, keys = open_round(api)
    # The workers start with the round, and are ready by the time that a team has chosen a policy.
    start = time.perf_counter()
    api(f"{room}/try", keys[0], {"kappa": 0.0111})
    await_trials(api, room, keys[:1], "is_done")
    print(f"One team's whole trial, just as the round opens: {time.perf_counter() - start:.1f} s")

    levers, are_in_time = api("terms", "")["levers"], []
    kinds = {"from all over the sliders": lambda n: slider_entry(n, levers), "dearest": dear_entry}
    for kind, entry in kinds.items():
        start, cpu = time.perf_counter(), api.cpu_seconds()
        for number, key in enumerate(keys):
            api(f"{room}/try", key, entry(number))
        is_answered = await_trials(api, room, keys, "result")
        seconds, cpu = time.perf_counter() - start, api.cpu_seconds() - cpu
        are_in_time.append(is_answered and seconds <= TARGET_TRIAL_SECONDS)
        print(f"{N_TEAMS} trials at once, {kind}:")
        print(f"  every team has its first look in {seconds:.1f} s, and {cpu:.1f} s of CPU")
        print(f"  target {TARGET_TRIAL_SECONDS} s: {'met' if are_in_time[-1] else 'MISSED'}")
        is_whole = await_trials(api, room, keys, "is_done")
        seconds = time.perf_counter() - start
        print(f"  and all its seeds in {'' if is_whole else 'over '}{seconds:.0f} s")
    api(f"{room}/delete", api.teacher, {})
    return all(are_in_time)


def scoring(api: Api) -> bool:
    room, keys = open_round(api)
    for number, key in enumerate(keys):
        api(f"{room}/enter", key, dear_entry(number))

    start, answers, first_row = time.perf_counter(), [], None
    api(f"{room}/close", api.teacher, {})
    for key in cycle(keys):
        asked = time.perf_counter()
        [played] = api(room, key)["rounds"]
        answers.append(time.perf_counter() - asked)
        seconds, scored = time.perf_counter() - start, sum(r["is_team"] for r in played["board"])
        first_row = first_row or (scored and seconds)
        if played["state"] != "scoring" or seconds > GIVE_UP_SECONDS:
            break
        time.sleep(max(0, POLL_SECONDS / N_TEAMS - answers[-1]))

    median, slow = statistics.median(answers), statistics.quantiles(answers, n=100)[-1]
    is_in_time = played["state"] == "done" and seconds <= TARGET_SECONDS
    is_live = slow <= TARGET_ANSWER_SECONDS
    if played["failure"]:
        print(played["failure"])
    print(f"{scored} of {N_TEAMS} entries in {seconds:.0f} s, the first after {first_row:.0f} s")
    print(f"  target {TARGET_SECONDS} s: {'met' if is_in_time else 'MISSED'}")
    print(
        f"The board meanwhile, in {len(answers):,} requests: median {1000 * median:.0f} ms, "
        f"99% within {1000 * slow:.0f} ms, slowest {1000 * max(answers):.0f} ms"
    )
    print(f"  target 99% within {TARGET_ANSWER_SECONDS} s: {'met' if is_live else 'MISSED'}")
    return is_in_time and is_live


def main() -> int:
    parts = {"practice": practice, "scoring": scoring}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="practice or scoring; by default both")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"there is no part called {unknown.pop()}")
    warm_up()
    print(f"On {available_cores()} cores")
    command = [sys.executable, "-m", "crisis_abm", "dashboard", "--port", "0", "--no-browser"]
    with tempfile.TemporaryDirectory() as folder:
        variables = os.environ | {DATA_VARIABLE: folder}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=variables) as server:
            try:
                api = Api(server)
                are_met = [parts[name](api) for name in chosen]
            finally:
                server.terminate()
    return 0 if all(are_met) else 1


if __name__ == "__main__":
    sys.exit(main())
