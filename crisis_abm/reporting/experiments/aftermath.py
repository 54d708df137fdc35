"""The tables on runs that go on after a crisis: who loses a job, and who pays."""

import math
from collections.abc import Iterator, Sequence

from crisis_abm.experiments import doses, league
from crisis_abm.experiments.league import AFTERMATH, Entrant
from crisis_abm.experiments.plan import describe_changes
from crisis_abm.experiments.policies import economy_of
from crisis_abm.experiments.runs import RECESSION
from crisis_abm.experiments.statistics import show
from crisis_abm.experiments.strength import Curve
from crisis_abm.reporting.document import Answer, Block, Notice, Section
from crisis_abm.reporting.experiments import tables

PAYERS = ["public_money", "bank_losses", "depositor_losses"]
MAIN = ["unemployment", "recession", *PAYERS, "tax_paid"]
NOTE = (
    f"A step is in recession if over {RECESSION:.0%} of workers have no job. Money is per 1,000 "
    "steps. Public money comes from the bailout fund, and then from households."
)
MAX_PANELS = 12  # in the figure of employment
_RESCUES = ("bailout", "bailin")  # no bank stops lending, so jobs hardly differ
_FEW_JOBLESS, _COLLAPSE = 0.01, 0.5  # unemployment


def is_about_jobs(entrants: Sequence[Entrant]) -> bool:
    """Whether to rank by unemployment. If rescues keep all in work, it is by their cost."""
    return any(
        entrant.scenario.settings["resolution"] not in _RESCUES
        or entrant["unemployment"].value > _FEW_JOBLESS
        for entrant in entrants
    )


def _leading(entrants: Sequence[Entrant]) -> list[str]:
    """The measures that say something here: under a bail-out, no depositor ever pays."""
    paying = [payer for payer in PAYERS if any(entrant[payer].value for entrant in entrants)]
    return ["unemployment"] * is_about_jobs(entrants) + paying


def ranked(entrants: Sequence[Entrant]) -> list[Entrant]:
    """The best first, if they share an economy. Otherwise as given."""
    if len(league.by_economy(entrants)) > 1:
        return list(entrants)
    measure = "unemployment" if is_about_jobs(entrants) else "cost"
    return sorted(entrants, key=lambda entrant: entrant[measure].value)


def in_panels(entrants: Sequence[Entrant]) -> list[Entrant]:
    """The entrants whose employment is drawn: no policy first, and then the best."""
    shown = ranked(league.without_twins(entrants))
    return sorted(shown, key=lambda entrant: entrant.baseline is not entrant)[:MAX_PANELS]


def answer(entrants: Sequence[Entrant]) -> list[Answer]:
    """Say how one economy fares without a policy, and under the one that does best."""
    rivals = tables.compared(ranked(league.without_twins(entrants)))
    if not rivals or len(league.by_economy(entrants)) > 1:
        return []
    best, untaxed = rivals[0], rivals[0].baseline or rivals[0]
    measure, sentence = (
        ("unemployment", "Without a policy, unemployment is {:.2%}. It is {:.2%} under {}.")
        if is_about_jobs(entrants)
        else (
            "cost",
            "Without a policy, failed banks cost {:,.0f} in 1,000 steps, and {:,.0f} under {}.",
        )
    )
    without, under = untaxed[measure].value, best[measure].value
    if measure == "cost" and not without:
        return [Answer(["Without a policy, failed banks cost nothing in these runs."])]
    name = f"the best policy here ({best.name})" if len(rivals) > 1 else best.name
    verdict = " No policy here does better than having none." * (under >= without)
    return [Answer([sentence.format(without, under, name) + verdict])]


def in_brief(entrants: Sequence[Entrant]) -> Iterator[Block]:
    """Give the league for the terminal, where only the comparisons have intervals."""
    shown = ranked(league.without_twins(entrants))
    yield from answer(entrants)
    yield tables.levels("Jobs and money", shown, MAIN, _note(entrants), intervals=False)
    yield from tables.ratios("Relative to no policy", shown, _leading(entrants), tables.PAIRED)
    yield from tables.rationing(ranked(entrants), _leading(entrants)[:2])
    yield from caveats(entrants)


def in_full(entrants: Sequence[Entrant]) -> Iterator[Block]:
    """Give the league for a page, which has room for every interval."""
    shown = ranked(entrants)
    yield tables.levels("Jobs and money", shown, MAIN, _note(entrants))
    yield from tables.ratios("Relative to no policy", shown, MAIN[:-1], tables.PAIRED)
    yield from tables.rationing(shown, _leading(entrants))
    rest = [name for name in AFTERMATH if name not in MAIN]
    note = "Money, crises and failures are per 1,000 steps. Volume and credit are per step."
    yield tables.levels("Crises and lending", shown, rest, note)


def _note(entrants: Sequence[Entrant]) -> str:
    wages = {entrant.scenario.settings["wage"] for entrant in entrants}
    return NOTE + f" For scale, a worker earns {min(wages):g} a step." * (len(wages) == 1)


def caveats(entrants: Sequence[Entrant]) -> Iterator[Notice]:
    """What these figures rest on, and whether the public ever ran out of money."""
    settings = [entrant.scenario.settings for entrant in entrants]
    if steps := sorted({s["closure_steps"] for s in settings if s["resolution"] == "closure"}):
        yield Notice(
            "Recessions grow steeply with the steps for which a failed bank is closed. That is our "
            f"choice, not the paper's: closure_steps is {' or '.join(map(str, steps))} here."
        )
    if any(s["resolution"] in _RESCUES for s in settings):
        yield Notice(
            "In this model a rescue costs no output, and makes no bank bolder. So these figures "
            "cannot show that rescues are best."
        )
    if fallen := [e.name for e in entrants if e["unemployment"].value > _COLLAPSE]:
        yield Notice(
            "Most workers have no job in these economies. After such a collapse, small losses "
            f"are no success: {'; '.join(fallen)}."
        )
    if short := [entrant.name for entrant in entrants if entrant.runs["unfunded"].any()]:
        yield Notice(
            "In some runs, the public could not pay all that failed banks lacked, or the rule "
            f"left them insolvent. So these figures understate the cost: {'; '.join(short)}."
        )


def economy_names(economies: Sequence[Sequence[Entrant]]) -> list[str]:
    """Name each economy by the settings in which it differs from the others."""
    settings = [economy_of(group[0].scenario.settings) for group in economies]
    varied = [key for key in settings[0] if any(s[key] != settings[0][key] for s in settings)]
    if varied == ["net_cascades"]:
        return ["Net law" if s["net_cascades"] else "Gross law" for s in settings]
    shared = {"max_steps": league.HORIZON}  # goes without saying
    changes = [{key: s[key] for key in varied if s[key] != shared.get(key)} for s in settings]
    return [describe_changes(changed) or "The defaults" for changed in changes]


def best_doses(economy: str, curves: Sequence[Curve], note: bool) -> Section:
    """Give each policy's best strength, and the range of strengths that is safe."""
    rows = []
    for curve in curves:
        best, safe = doses.best_dose(curve), doses.safe_range(curve)
        tried = sorted(map(curve.strength, curve.levels))
        rows.append(
            [
                curve.name,
                f"{curve.swept} = {curve.strength(best):g}",
                show(best["unemployment"].interval(), ".2%"),
                _span(safe),
                _span(tried),
            ]
        )
    headings = [("", label) for label in ("Best", "Unemployment there", "Safe", "Tried")]
    text = (
        f"A strength is safe if it leaves at most {doses.SAFE_SHARE:.0%} of the unemployment that "
        "the economy has without a policy. The best of several is flattered by its luck."
    )
    return tables.section(_titled("The best dose", economy), headings, rows, text * note)


def break_evens(economy: str, curves: Sequence[Curve]) -> list[Section]:
    """Give the strength at which each tax collects what the public pays, if there is one."""
    found = [(curve, doses.break_even(curve)) for curve in curves]
    rows = [
        [curve.name, f"{curve.swept} = {show(strength.interval(), '.3g')}"]
        for curve, strength in found
        if not math.isnan(strength.value)
    ]
    title = _titled("Where the tax pays for failed banks", economy)
    note = "Tax paid equals public money there, on average. It is interpolated between two levels."
    return [tables.section(title, [("", "Strength")], rows, note)] if rows else []


def _span(strengths: Sequence[float]) -> str:
    ends = dict.fromkeys([*strengths[:1], *strengths[-1:]])
    return " to ".join(f"{strength:g}" for strength in ends) or "none"


def _titled(title: str, economy: str) -> str:
    return f"{title}: {economy}" if economy else title
