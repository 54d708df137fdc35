"""A lesson in one file: the page, with the server's answers recorded in it."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from crisis_abm.dashboard import standalone
from crisis_abm.dashboard.controls.economy import Economy
from crisis_abm.dashboard.controls.fields import as_text, read
from crisis_abm.dashboard.controls.policies import CHOICES, Choice
from crisis_abm.dashboard.controls.resolutions import RESOLUTIONS
from crisis_abm.dashboard.controls.settings import FIELDS, OPENING_STEP, PLACE, Settings
from crisis_abm.dashboard.lesson.contents import for_page
from crisis_abm.dashboard.runs.monte_carlo import run_seed
from crisis_abm.dashboard.runs.questions import STEP, Questions
from crisis_abm.dashboard.runs.recordings import STEPS_PER_PIECE, library
from crisis_abm.dashboard.views import distributions, frames
from crisis_abm.dashboard.views.desk import AMOUNT
from crisis_abm.dashboard.views.setup import law, setup
from crisis_abm.errors import InputError
from crisis_abm.files.opening.sources import Upload
from crisis_abm.parameters import MAX_SEED

MAX_BYTES = 5_000_000
N_SEEDS = 40  # in Many runs
STEPS_BETWEEN_STOPS = 50
MAX_STOPS = 12
FIRST_STOPS = 3  # after the opening step; they go before the runs under other rules
SCREEN_BYTES = 35_000  # the controls and Many runs, measured and rounded up

Answer = tuple[str, str]  # a question as standalone/start.js words it, and its packed answer


class _Answers:
    """The recorded answers. One that several runs share, up to their first crisis, is kept once."""

    def __init__(self, room: int) -> None:
        self.room = room  # bytes that the file has left
        self.texts: dict[str, int] = {}  # each with its number
        self.numbers: dict[str, int] = {}  # by question

    def add(self, answers: Iterable[Answer], beside: int = 0, is_needed: bool = False) -> bool:
        """Keep these if they fit, with `beside` more bytes, and return whether they were kept."""
        new = {question: frames.tighten(text) for question, text in answers}
        texts = [text for text in dict.fromkeys(new.values()) if text not in self.texts]
        size = beside + sum(len(text) + 10 for text in [*new, *texts])
        if size > self.room and not is_needed:
            return False
        self.room -= size
        _check_size(MAX_BYTES - self.room)
        self.numbers |= {q: self.texts.setdefault(text, len(self.texts)) for q, text in new.items()}
        return True


def export(
    link: str = "",
    choices: Mapping[str, Choice] | None = None,
    resolutions: Mapping[str, Choice] | None = None,
) -> Upload:
    """Return an HTML file with the lesson, and the run at `link` under all the rules that fit.

    Quotes, what-ifs and stages are recorded only at some steps, the stops, for as long as they fit.
    In a worker process, `choices` and `resolutions` bring the classes that the teacher added.
    """
    CHOICES.update(choices or {})
    RESOLUTIONS.update(resolutions or {})
    query = link.rpartition("?")[2]
    needed, others = _variants(query)
    shown = {panel.policy for panel in needed[0].panels}
    for choice in () if choices else CHOICES.values():
        if choice.custom_class and choice not in shown:
            raise InputError(
                f"no panel shows {choice.name}; put it on one with --link 'panel3={choice.name}'"
            )
    place = {name: text for name, text in parse_qsl(query) if name in PLACE}
    opening = read(STEP, place.get("step", str(OPENING_STEP)))
    amount = place.get("amount", as_text(AMOUNT.default))
    read(AMOUNT, amount)

    economies = _economies(needed)
    opening = min(opening, max(_milestones(economy)[1] for economy in economies))
    contents: dict[str, Any] = {"query": urlencode(place), "step": opening, "amount": amount}
    contents["lesson"] = frames.tighten(frames.pack([for_page()]))
    answers = _Answers(MAX_BYTES - len(standalone.page(contents).encode()))
    answers.add(_runs(economies, opening, amount), len(needed) * SCREEN_BYTES, is_needed=True)
    stops, wanted = [opening], _stops(opening, economies)[1:]

    def add_stops(steps: list[int]) -> None:
        for step in steps:
            if not answers.add(a for economy in economies for a in _stop(economy, step, amount)):
                break
            stops.append(step)

    add_stops(wanted[:FIRST_STOPS])
    held = needed.copy()
    for other in others:
        if not answers.add(_runs(_economies([other]), opening, amount), SCREEN_BYTES):
            break
        held.append(other)
    add_stops(wanted[FIRST_STOPS:])
    for rule in () if resolutions else RESOLUTIONS.values():
        if rule.custom_class and all(one.values["resolution"] != rule.name for one in held):
            raise InputError(
                f"the file has no room for {rule.name}; use --link 'resolution={rule.name}'"
            )

    contents |= {"answers": answers.numbers, "texts": list(answers.texts), "stops": sorted(stops)}
    contents["ends"] = {economy.key: _milestones(economy)[1] for economy in _economies(held)}
    contents["screens"] = [_screen(settings, held, opening) for settings in held]
    content = standalone.page(contents).encode()
    _check_size(len(content))
    return Upload("lesson.html", content)


def _variants(query: str) -> tuple[list[Settings], list[Settings]]:
    """The settings that the file must hold, the link's first, and those that it may, in order."""
    given = Settings()
    faults = given.follow_link(query) + list(given.errors.values())
    controls = [control for panel in given.form()["panels"] for control in panel]
    faults += [c["error"].replace(c["label"], c["name"], 1) for c in controls if c["error"]]
    if faults:
        raise InputError(f"the link cannot be used: {faults[0].partition('. The run')[0]}")

    def variant(rule: str, net: bool) -> Settings:
        other = Settings()
        other.follow_link(query)
        other.enter({"resolution": rule, "net_cascades": as_text(net)})
        return other

    rule, net = given.values["resolution"], given.values["net_cascades"]
    rules = sorted(RESOLUTIONS, key=lambda name: RESOLUTIONS[name].custom_class is None)
    rules.remove(rule)
    other_law = [variant(rule, not net)]
    other_rules = [variant(name, law) for law in (net, not net) for name in rules]
    if rule == "stop":
        return [given, *other_law], other_rules
    return [given], other_rules[: len(rules)] + other_law + other_rules[len(rules) :]


def _economies(variants: Iterable[Settings]) -> list[Economy]:
    return list(dict.fromkeys(e for settings in variants for e in settings.economies().values()))


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"this lesson would take {size / 1e6:.1f} MB or more, and a file holds "
            f"{MAX_BYTES / 1e6:g} MB; lower max_steps or n_banks"
        )


def _milestones(economy: Economy) -> tuple[int, int]:
    """The step of a run's first crisis, or else its last, and its last."""
    with library.borrow(economy) as recording:
        model = recording.model_at(int(STEP.high))
        return model.crises[0].step if model.crises else model.steps, model.steps


def _stops(opening: int, economies: list[Economy]) -> list[int]:
    """The most useful first: the opening step, the eve of each first crisis, then round ones."""
    firsts, ends = zip(*map(_milestones, economies), strict=True)
    regular = range(STEPS_BETWEEN_STOPS, max(ends), STEPS_BETWEEN_STOPS)
    return list(dict.fromkeys([opening, *(step - 1 for step in firsts), *regular]))[:MAX_STOPS]


def _runs(economies: list[Economy], opening: int, amount: str) -> Iterator[Answer]:
    """The least that a file holds of a run: its frames, and a stop at the opening step."""
    for economy in economies:
        ask, run = Questions({"": economy}), economy.key
        for number in range(_milestones(economy)[1] // STEPS_PER_PIECE + 1):
            yield f"piece {run} {number}", ask.about_piece(run, number)["frames"]
        yield from _stop(economy, opening, amount)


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


def _screen(settings: Settings, held: list[Settings], step: int) -> dict[str, Any]:
    economies, seed = settings.economies(), settings.values["seed"]
    seeds = range(seed, min(seed + N_SEEDS, MAX_SEED + 1))
    rows = [row for seed in seeds for row in run_seed(economies, seed, step)]
    study = distributions.about(economies, len(seeds), step)
    screen = setup(settings)
    # What a link does not name is as in the first screen, so a default may have to be named.
    for name in "net_cascades", "resolution":
        if held[0].values[name] != settings.values[name] == FIELDS[name].default:
            screen["link"] += f"&{name}={as_text(settings.values[name])}"
    return screen | {
        "runs": distributions.results(rows, economies) | {"study": study},
        "recorded": [f"{one.values['resolution']} {law(one.values)}" for one in held],
    }
