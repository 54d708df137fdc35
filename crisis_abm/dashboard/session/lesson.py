"""A lesson in one file: the page, with the server's answers recorded in it."""

import json
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from crisis_abm.dashboard import standalone
from crisis_abm.dashboard.controls.economy import Economy
from crisis_abm.dashboard.controls.fields import as_text, read
from crisis_abm.dashboard.controls.policies import CHOICES, Choice
from crisis_abm.dashboard.controls.settings import OPENING_STEP, PLACE, Settings
from crisis_abm.dashboard.runs.monte_carlo import run_seed
from crisis_abm.dashboard.runs.questions import STEP, Questions
from crisis_abm.dashboard.runs.recordings import STEPS_PER_PIECE, library
from crisis_abm.dashboard.views import distributions, frames
from crisis_abm.dashboard.views.desk import AMOUNT
from crisis_abm.dashboard.views.setup import setup
from crisis_abm.errors import InputError
from crisis_abm.files.opening.sources import Upload
from crisis_abm.parameters import MAX_SEED

MAX_BYTES = 5_000_000
N_SEEDS = 40  # in Many runs
STEPS_BETWEEN_STOPS = 50
MAX_STOPS = 12

Answer = tuple[str, str]  # a question as standalone/start.js words it, and its packed answer


def export(link: str = "", choices: Mapping[str, Choice] | None = None) -> Upload:
    """Return an HTML file that plays the run at `link`, under both bankruptcy laws.

    Quotes, what-ifs and stages are recorded only at some steps, the stops, for as long as they fit.
    In a worker process, `choices` brings the policies that the teacher added.
    """
    CHOICES.update(choices or {})
    query = link.rpartition("?")[2]
    laws = _under_both_laws(query)
    shown = {panel.policy for panel in laws[0].panels}
    for choice in () if choices else CHOICES.values():
        if choice.custom_class and choice not in shown:
            raise InputError(
                f"no panel shows {choice.name}; put it on one with --link 'panel3={choice.name}'"
            )
    place = {name: text for name, text in parse_qsl(query) if name in PLACE}
    opening = read(STEP, place.get("step", str(OPENING_STEP)))
    amount = place.get("amount", as_text(AMOUNT.default))
    read(AMOUNT, amount)

    economies = {e.key: e for settings in laws for e in settings.economies().values()}
    ends = {key: _last_step(economy) for key, economy in economies.items()}
    opening = min(opening, max(ends.values()))
    answers = dict(answer for key in economies for answer in _pieces(economies[key], ends[key]))
    contents: dict[str, Any] = {"query": urlencode(place), "step": opening, "amount": amount}
    stops: list[int] = []
    contents |= {"answers": answers, "stops": stops, "ends": ends}
    _check_size(size := len(standalone.page(contents).encode()))
    contents["screens"] = _, other = [_screen(settings, opening) for settings in laws]
    if other["law"] == "net":  # a link that names no law opens the first screen
        other["link"] += "&net_cascades=true"
    size += len(json.dumps(contents["screens"])) + 1000  # and the list of stops

    for step in _stops(opening, list(ends.values())):
        more = dict(a for economy in economies.values() for a in _stop(economy, step, amount))
        size += len(json.dumps(more))
        if size > MAX_BYTES and stops:
            break
        answers |= more
        stops.append(step)
    stops.sort()
    content = standalone.page(contents).encode()
    _check_size(len(content))
    return Upload("lesson.html", content)


def _under_both_laws(query: str) -> list[Settings]:
    given, other = Settings(), Settings()
    faults = given.follow_link(query) + list(given.errors.values())
    controls = [control for panel in given.form()["panels"] for control in panel]
    faults += [c["error"].replace(c["label"], c["name"], 1) for c in controls if c["error"]]
    if faults:
        raise InputError(f"the link cannot be used: {faults[0].partition('. The run')[0]}")
    other.follow_link(query)
    other.enter({"net_cascades": as_text(not given.values["net_cascades"])})
    return [given, other]


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"this lesson would take {size / 1e6:.1f} MB or more, and a file holds "
            f"{MAX_BYTES / 1e6:g} MB; lower max_steps or n_banks"
        )


def _last_step(economy: Economy) -> int:
    with library.borrow(economy) as recording:
        return recording.model_at(int(STEP.high)).steps


def _stops(opening: int, ends: list[int]) -> list[int]:
    """The most useful first: the opening step, the eve of each run's end, and then round ones."""
    regular = range(STEPS_BETWEEN_STOPS, max(ends), STEPS_BETWEEN_STOPS)
    return list(dict.fromkeys([opening, *(end - 1 for end in ends), *regular]))[:MAX_STOPS]


def _pieces(economy: Economy, last_step: int) -> Iterator[Answer]:
    ask, run = Questions({"": economy}), economy.key
    for number in range(last_step // STEPS_PER_PIECE + 1):
        yield f"piece {run} {number}", ask.about_piece(run, number)["frames"]


def _stop(economy: Economy, step: int, amount: str) -> Iterator[Answer]:
    """The what-ifs and the desk have a line for each bank, and the desk a last one for none."""
    ask, run = Questions({"": economy}), economy.key
    banks = range(dict(economy.parameters)["n_banks"])
    yield f"what_if {run} {step}", frames.pack(ask.about_what_if(run, step, b) for b in banks)
    desks = (ask.about_desk(run, step, bank, amount) for bank in (*banks, None))
    yield f"desk {run} {step}", frames.pack(map(_shortened, desks))
    if step < STEP.high:
        yield f"stages {run} {step + 1}", ask.about_stages(run, step + 1)["frames"]


def _shortened(answer: dict[str, Any]) -> Any:
    """Seven digits are more than the page shows, and take half the room."""
    return json.loads(json.dumps(answer), parse_float=lambda text: float(f"{float(text):.7g}"))


def _screen(settings: Settings, step: int) -> dict[str, Any]:
    economies, seed = settings.economies(), settings.values["seed"]
    seeds = range(seed, min(seed + N_SEEDS, MAX_SEED + 1))
    rows = [row for seed in seeds for row in run_seed(economies, seed, step)]
    study = distributions.about(economies, len(seeds), step)
    return setup(settings) | {"runs": distributions.results(rows, economies) | {"study": study}}
