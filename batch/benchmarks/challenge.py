"""Time the scoring of the regulator's challenge: python batch/benchmarks/challenge.py

It starts its own server. Thirty teams send thirty different entries, all of the dearest kind, and
their phones keep asking for the board while the round is scored. The exit status is 1 if a target
is missed.
"""

import json
import re
import statistics
import subprocess
import sys
import time
import urllib.request
from itertools import cycle
from typing import Any

from crisis_abm._system.cores import available_cores
from crisis_abm._warm_up import warm_up

N_TEAMS = 30
POLL_SECONDS = 2  # of each phone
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


class Api:
    def __init__(self, server: subprocess.Popen[str]) -> None:
        assert server.stdout
        printed = ""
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


def play(api: Api) -> bool:
    room = f"rooms/{api('rooms', api.teacher, {})['code']}"
    api(f"{room}/start", api.teacher, {})
    keys = [api(f"{room}/join", "", {"name": f"Team {n}"})["key"] for n in range(N_TEAMS)]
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
    print(f"On {available_cores()} cores. {played['failure']}")
    print(f"{scored} of {N_TEAMS} entries in {seconds:.0f} s, the first after {first_row:.0f} s")
    print(f"  target {TARGET_SECONDS} s: {'met' if is_in_time else 'MISSED'}")
    print(
        f"The board meanwhile, in {len(answers):,} requests: median {1000 * median:.0f} ms, "
        f"99% within {1000 * slow:.0f} ms, slowest {1000 * max(answers):.0f} ms"
    )
    print(f"  target 99% within {TARGET_ANSWER_SECONDS} s: {'met' if is_live else 'MISSED'}")
    return is_in_time and is_live


def main() -> int:
    warm_up()
    command = [sys.executable, "-m", "crisis_abm", "dashboard", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            return 0 if play(Api(server)) else 1
        finally:
            server.terminate()


if __name__ == "__main__":
    sys.exit(main())
