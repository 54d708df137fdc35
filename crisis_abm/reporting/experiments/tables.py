"""The tables of an experiment, each as a section with its title and its note."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from crisis_abm.experiments import contest as contests
from crisis_abm.experiments import league, statistics
from crisis_abm.experiments.contest import FLOORS, STATES, Contest
from crisis_abm.experiments.league import ALL_MEASURES, UNITS, Entrant
from crisis_abm.experiments.paired import Statistic
from crisis_abm.experiments.runs import LAWS
from crisis_abm.experiments.statistics import Estimate, show
from crisis_abm.experiments.strength import VOLUMES, Curve, frontier
from crisis_abm.parameters import PARAMETERS
from crisis_abm.reporting.document import Block, Only, Paragraph, Section, text_table

RANKED_BY = "gross_losses_per_step"
# The columns of the league, from `league.MEASURES`.
RISKS = [
    "crisis_rate",
    *(f"{law}_losses{how}" for law in LAWS for how in ("_per_step", "", "_worst")),
]
MAIN_RISKS = ["crisis_rate", *(f"{law}_losses_per_step" for law in LAWS)]
COSTS = ["volume", "volume_all_runs", "firm_rate", "firm_credit", "credit_granted", "tax"]
PAIRED = "Ratios with 95% intervals, on shared seeds. Below 1 is better than no policy."
RATIONING = (
    "A firm borrows less when its rate is above r_max, so a tax that its bank passes on also "
    "rations credit. Each tax was run again with threshold_includes_tax off, where it is paid but "
    "rations nothing. At 100%, rationing had no part in its effect, and at 0% it was all. It "
    "is n/a where the tax had no clear effect to begin with. Intervals are 95%."
)
CONTROL = " The control has no interbank policy, and only rations credit, by a lower r_max."


def section(
    title: str, headings: Sequence[tuple[str, str]], rows: Iterable[Sequence[str]], note: str = ""
) -> Section:
    """Make a section of one table. After the names, each column has a group and a label."""
    groups, labels = zip(("", ""), *headings, strict=True)
    blocks: list[Block] = [text_table(labels, rows, groups=groups)]
    return Section(title, blocks=blocks + [Paragraph(note, is_note=True)] * bool(note))


def summary(runs: pd.DataFrame) -> Section:
    """Give the paper's measures. A scenario is a column in the terminal, and a row on a page."""
    cells = statistics.summary_table(runs)
    across = text_table(["", *cells.columns], cells.itertuples(), piped_width=110)
    down = text_table(["Scenario", *cells.index], cells.T.itertuples())
    note = Paragraph(statistics.NOTE, is_note=True)
    return Section("Summary", "", [Only("terminal", [across]), Only("page", [down]), note], "")


def ranked(entrants: Sequence[Entrant]) -> list[Entrant]:
    """The least gross losses per step first, if they share an economy. Otherwise as given."""
    values = [entrant[RANKED_BY].value for entrant in entrants]
    if len(league.by_economy(entrants)) > 1 or any(map(math.isnan, values)):
        return list(entrants)
    return sorted(entrants, key=lambda entrant: entrant[RANKED_BY].value)


def compared(entrants: Sequence[Entrant]) -> list[Entrant]:
    """Keep the entrants that are set against another."""
    return [entrant for entrant in entrants if entrant.baseline not in (None, entrant)]


def _headings(measures: Sequence[str]) -> list[tuple[str, str]]:
    return [(ALL_MEASURES[name].group, ALL_MEASURES[name].label) for name in measures]


def _ratio(value: Statistic, measure: str = "") -> str:
    return show(value.interval(), ".3f" if measure in COSTS or value.value < 0.1 else ".2f")


def levels(
    title: str,
    entrants: Sequence[Entrant],
    measures: Sequence[str],
    note: str = "",
    intervals: bool = True,
) -> Section:
    """Tabulate any `measures` of the league, with a row for each entrant."""

    def cell(entrant: Entrant, name: str) -> str:
        value = entrant[name].interval() if intervals else Estimate(entrant[name].value)
        return show(value, ALL_MEASURES[name].style)

    rows = [[entrant.name, *(cell(entrant, name) for name in measures)] for entrant in entrants]
    return section(title, _headings(measures), rows, note)


def ratios(
    title: str, entrants: Sequence[Entrant], measures: Sequence[str], note: str = ""
) -> list[Section]:
    """Tabulate any `measures` relative to each entrant's baseline, unless none has one."""
    rows = [
        [entrant.name, *(_ratio(entrant.ratio(name), name) for name in measures)]
        for entrant in compared(entrants)
    ]
    return [section(title, _headings(measures), rows, note)] if rows and measures else []


def league_in_brief(entrants: Sequence[Entrant]) -> list[Section]:
    """Give the league for the terminal, where only the main ratios have intervals."""
    shown = ranked(league.without_twins(entrants))
    return [
        *ratios("Relative to no policy", shown, [*MAIN_RISKS, "volume"]),
        *rationing(ranked(entrants), MAIN_RISKS),
        levels("Risk", shown, RISKS, intervals=False),
        levels("Costs", shown, COSTS, league.NOTE, intervals=False),
    ]


def league_in_full(entrants: Sequence[Entrant]) -> list[Section]:
    """Give the league for a page, which has room for every interval."""
    entrants = ranked(entrants)
    return [
        levels("Risk", entrants, RISKS),
        levels("Costs", entrants, COSTS, league.NOTE),
        *ratios("Relative to no policy", entrants, [*RISKS, "volume", "firm_rate", "firm_credit"]),
        *rationing(entrants, MAIN_RISKS),
    ]


def rationing(entrants: Sequence[Entrant], measures: Sequence[str]) -> list[Section]:
    """Tabulate how much of each tax's effect on `measures` is left when it rations no credit."""

    def cell(entrant: Entrant, twin: Entrant, measure: str) -> str:
        return show(league.effect_left(entrant, twin, measure).symmetric_interval(), "z.0%")

    rows = [
        [entrant.name, *(cell(entrant, twin, name) for name in measures)]
        for entrant, twin in league.rationing_pairs(entrants)
    ]
    note = RATIONING + CONTROL * any(e.scenario.settings["control_for"] for e in entrants)
    title = "Effect left when the tax rations no credit"
    return [section(title, _headings(measures), rows, note)] if rows and measures else []


def under_own_law(entrants: Sequence[Entrant]) -> Section:
    """Set each entrant against no policy, with cascades net or gross as its economy has them."""
    labels = {"losses": "Losses", "cascade_size": "Cascade size", "volume": "Volume"}
    rows = [[e.name, *(show(e.ratio(name).interval(), ".2f") for name in labels)] for e in entrants]
    table = text_table(["Scenario", *labels.values()], rows)
    return Section("Each policy against none, under its economy's own law", blocks=[table])


def at_equal_volume(curves: Sequence[Curve]) -> list[Section]:
    """For each law and unit, the policies that were run on both sides of one of the volumes."""
    headings = [("Volume", f"{volume:g}") for volume in VOLUMES]
    note = (
        "Relative to no policy, interpolated between the two strengths on either side of that "
        "volume. It is n/a if the sweep has no such pair."
    )
    tables: list[Section] = []
    for (unit, ending), law in itertools.product(UNITS.items(), LAWS):
        measure = f"{law}_losses{ending}"
        cells = {c.name: [_ratio(c.at_volume(v, measure)) for v in VOLUMES] for c in curves}
        if rows := [[name, *row] for name, row in cells.items() if set(row) != {"n/a"}]:
            title = f"{law.capitalize()} losses per {unit}, at equal volume"
            tables.append(section(title, headings, rows, "" if tables else note))
    return tables


def frontiers(entrants: Sequence[Entrant]) -> list[Section]:
    """For each law, the scenarios that no other beats in both volume and losses."""
    note = (
        "Relative to no policy. No other scenario has both more volume and smaller losses per "
        "crisis. The best of many is flattered by its luck, so run it again on other seeds."
    )
    sections = []
    for law in LAWS:
        title, losses = f"The frontier under {law} cascades", f"{law}_losses"
        measures = ["volume", losses, f"{losses}_per_step"]
        sections += ratios(title, frontier(entrants, losses), measures, note * (law == LAWS[-1]))
    return sections


def economies_by_state(contest: Contest) -> dict[str, str]:
    """Count the sampled economies by what becomes of them without a policy."""
    return {STATES[state]: f"{count:,}" for state, count in contest.states().items()}


def sampled_economies(contest: Contest) -> Section:
    """List the parameters that were drawn for each economy."""
    headings = ["Economy", *(name.replace("_", " ") for name in contest.economies)]
    rows = [[str(value).lower() for value in row] for row in contest.economies.itertuples()]
    return Section("The economies", blocks=[text_table(headings, rows)])


def of_contest(contest: Contest) -> list[Section]:
    """Count the sampled economies, and then give who wins in them and what decides it."""
    if contest.economies.empty:
        return []
    tables = [section("Economies", [("", "Count")], economies_by_state(contest).items())]
    shares = contest.shares()
    columns = [(law, outcome) for law in LAWS for outcome in ("wins", "ties", "lowest")]
    for floor in FLOORS:
        cells = [(LAWS[0], "qualifies"), *columns]
        rows = [
            [policy, *(f"{shares.loc[(floor, law, policy), name]:.0%}" for law, name in cells)]
            for policy in contest.policies
        ]
        headings = [(f"{law.capitalize()} cascades", name.capitalize()) for law, name in columns]
        title = f"Share of economies, with a floor of {floor:.0%}"
        rule = contests.RULE * (floor == FLOORS[-1])
        tables.append(section(title, [("", "Qualifies"), *headings], rows, rule))
    measures = [*MAIN_RISKS, "volume_all_runs", "firm_credit"]
    measures = ["unemployment", "public_money"] * contest.goes_on + measures
    medians = [
        [str(policy), *(show(Estimate(value), ".2f") for value in row)]
        for policy, row in contest.median_ratios(measures).iterrows()
    ]
    note = "Over the economies in which the measure is above zero without a policy."
    tables.append(section("Median ratio to no policy", _headings(measures), medians, note))
    return [*tables, *(_head_to_head(contest, law) for law in LAWS), _deciders(contest.deciders())]


def _head_to_head(contest: Contest, law: str) -> Section:
    shares = contest.head_to_head(f"{law}_losses_per_step")
    rows = [
        [f"{number}. {policy}", *(f"{s:.0%}" * (rival != policy) for rival, s in row.items())]
        for number, (policy, row) in enumerate(shares.iterrows(), 1)
    ]
    headings = [("Has smaller losses per step than", str(n + 1)) for n in range(len(rows))]
    note = "Shares of all economies, by any margin and whatever it costs." * (law == LAWS[-1])
    return section(f"Head to head, under {law} cascades", headings, rows, note)


def _deciders(found: pd.DataFrame) -> Section:
    clear = found[found["clear"]]
    gaps = (clear["above"] - clear["below"]).abs()
    clear = clear.loc[gaps.sort_values(ascending=False, kind="stable").index]
    rows = [
        [
            f"{row.policy}, if {_condition(row.parameter, row.split)}",
            row.law,
            f"{row.floor:.0%}",
            f"{row.above:.0%}",
            f"{row.below:.0%}",
        ]
        for row in clear.itertuples()
    ]
    headings = [("", "Law"), ("", "Floor"), ("Lowest in", "If so"), ("Lowest in", "If not")]
    note = (
        "Each range is cut in half. Listed are the differences that Fisher's test tells from "
        "chance, allowing 5% of false discoveries, the largest first."
    )
    if not rows:
        note = "No parameter makes a difference that can be told from chance."
    return section("What decides it", headings, rows, note)


def _condition(parameter: str, split: Any) -> str:
    return (
        parameter if isinstance(PARAMETERS[parameter].default, bool) else f"{parameter} ≥ {split:g}"
    )
