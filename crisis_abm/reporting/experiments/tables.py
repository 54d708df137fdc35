"""The tables that compare policies, as text for the terminal and the HTML page alike."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from crisis_abm.experiments import contest as contests
from crisis_abm.experiments import league
from crisis_abm.experiments.contest import FLOORS, STATES, Contest
from crisis_abm.experiments.league import MEASURES, UNITS, Entrant
from crisis_abm.experiments.paired import Statistic
from crisis_abm.experiments.runs import LAWS
from crisis_abm.experiments.statistics import Estimate, show
from crisis_abm.experiments.strength import VOLUMES, Curve, frontier
from crisis_abm.files.text import display_width, printable
from crisis_abm.parameters import PARAMETERS

RANKED_BY = "gross_losses_per_step"
LOSSES = [f"{law}_losses{how}" for law in LAWS for how in ("_per_step", "", "_worst")]
COSTS = ["volume", "volume_all_runs", "firm_rate", "firm_credit", "credit_granted", "tax"]


class Table(NamedTuple):
    title: str
    headings: list[tuple[str, str]]  # a group and a label, for each column after the names
    rows: list[list[str]]
    note: str = ""

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each heading of the upper row, and the number of columns under it."""
        runs = itertools.groupby(group for group, _ in self.headings)
        return [(group, len(list(columns))) for group, columns in runs]

    def __str__(self) -> str:
        lines = [["", *(label for _, label in self.headings)]]
        lines += [[printable(cell) for cell in row] for row in self.rows]
        widths = [max(map(display_width, column)) for column in zip(*lines, strict=True)]
        top, first = " " * widths[0], 1
        for group, count in self.groups:
            widths[first] += max(
                0, len(group) + 2 - sum(w + 2 for w in widths[first : first + count])
            )
            span = sum(width + 2 for width in widths[first : first + count]) - 2
            padded = f" {group} " if span > len(group) + 3 else group
            top += "  " + (padded.center(span, "-") if count > 1 and group else group.rjust(span))
            first += count
        text = [self.title, *([top] if top.strip() else [])]
        for name, *cells in lines:
            left = name + " " * (widths[0] - display_width(name))
            text.append("  ".join([left, *map(str.rjust, cells, widths[1:])]))
        return "\n".join(line.rstrip() for line in text)


def ranked(entrants: Sequence[Entrant]) -> list[Entrant]:
    """The least gross losses per step first, if they share an economy. Otherwise as given."""
    values = [entrant[RANKED_BY].value for entrant in entrants]
    if len(league.by_economy(entrants)) > 1 or any(map(math.isnan, values)):
        return list(entrants)
    return sorted(entrants, key=lambda entrant: entrant[RANKED_BY].value)


def _headings(measures: Sequence[str]) -> list[tuple[str, str]]:
    return [(MEASURES[name].group, MEASURES[name].label) for name in measures]


def _ratio(value: Statistic, measure: str = "") -> str:
    return show(value.interval(), ".3f" if measure in COSTS or value.value < 0.1 else ".2f")


def levels(
    title: str, entrants: Sequence[Entrant], measures: Sequence[str], intervals: bool = True
) -> Table:
    def cell(entrant: Entrant, name: str) -> str:
        value = entrant[name].interval() if intervals else Estimate(entrant[name].value)
        return show(value, MEASURES[name].style)

    rows = [[entrant.name, *(cell(entrant, name) for name in measures)] for entrant in entrants]
    return Table(title, _headings(measures), rows)


def ratios(title: str, entrants: Sequence[Entrant], measures: Sequence[str]) -> Table:
    rows = [
        [entrant.name, *(_ratio(entrant.ratio(name), name) for name in measures)]
        for entrant in entrants
        if entrant.baseline not in (None, entrant)
    ]
    return Table(title, _headings(measures), rows)


def for_terminal(entrants: Sequence[Entrant]) -> list[Table]:
    entrants = ranked(entrants)
    main = ["crisis_rate", "net_losses_per_step", "gross_losses_per_step", "volume"]
    tables = [
        levels("Risk", entrants, ["crisis_rate", *LOSSES], intervals=False),
        levels("Costs", entrants, COSTS, intervals=False),
        ratios("Relative to no policy", entrants, main)._replace(note=league.NOTE),
    ]
    return [table for table in tables if table.rows]


def for_page(entrants: Sequence[Entrant]) -> list[Table]:
    entrants, risks = ranked(entrants), ["crisis_rate", *LOSSES]
    tables = [
        levels("Risk", entrants, risks),
        levels("Costs", entrants, COSTS)._replace(note=league.NOTE),
        ratios("Relative to no policy", entrants, [*risks, "volume", "firm_rate", "firm_credit"]),
    ]
    return [table for table in tables if table.rows]


def at_equal_volume(curves: Sequence[Curve]) -> list[Table]:
    """For each law and unit, the policies that were run on both sides of one of the volumes."""
    headings = [("Volume", f"{volume:g}") for volume in VOLUMES]
    note = (
        "Relative to no policy, interpolated between the two strengths on either side of that "
        "volume. It is n/a if the sweep has no such pair."
    )
    tables: list[Table] = []
    for (unit, ending), law in itertools.product(UNITS.items(), LAWS):
        measure = f"{law}_losses{ending}"
        cells = {c.name: [_ratio(c.at_volume(v, measure)) for v in VOLUMES] for c in curves}
        if rows := [[name, *row] for name, row in cells.items() if set(row) != {"n/a"}]:
            title = f"{law.capitalize()} losses per {unit}, at equal volume"
            tables.append(Table(title, headings, rows, "" if tables else note))
    return tables


def frontiers(entrants: Sequence[Entrant]) -> list[Table]:
    note = (
        "Relative to no policy. No other scenario has both more volume and smaller losses per "
        "crisis. The best of many is flattered by its luck, so run it again on other seeds."
    )
    tables = [
        ratios(
            f"The frontier under {law} cascades",
            frontier(entrants, f"{law}_losses"),
            ["volume", f"{law}_losses", f"{law}_losses_per_step"],
        )._replace(note=note * (law == LAWS[-1]))
        for law in LAWS
    ]
    return [table for table in tables if table.rows]


def of_contest(contest: Contest) -> list[Table]:
    if contest.economies.empty:
        return []
    states = [[STATES[state], f"{count:,}"] for state, count in contest.states().items()]
    tables = [Table("Economies", [("", "Count")], states)]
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
        tables.append(
            Table(
                title, [("", "Qualifies"), *headings], rows, contests.RULE * (floor == FLOORS[-1])
            )
        )
    measures = [
        "crisis_rate",
        *(f"{law}_losses_per_step" for law in LAWS),
        "volume_all_runs",
        "firm_credit",
    ]
    medians = [
        [str(policy), *(show(Estimate(value), ".2f") for value in row)]
        for policy, row in contest.median_ratios(measures).iterrows()
    ]
    note = "Over the economies in which the measure is above zero without a policy."
    tables.append(Table("Median ratio to no policy", _headings(measures), medians, note))
    return [*tables, *(_head_to_head(contest, law) for law in LAWS), _deciders(contest.deciders())]


def _head_to_head(contest: Contest, law: str) -> Table:
    shares = contest.head_to_head(f"{law}_losses_per_step")
    rows = [
        [f"{number}. {policy}", *(f"{s:.0%}" * (rival != policy) for rival, s in row.items())]
        for number, (policy, row) in enumerate(shares.iterrows(), 1)
    ]
    headings = [("Has smaller losses per step than", str(n + 1)) for n in range(len(rows))]
    note = "Shares of all economies, by any margin and whatever it costs." * (law == LAWS[-1])
    return Table(f"Head to head, under {law} cascades", headings, rows, note)


def _deciders(found: pd.DataFrame) -> Table:
    clear = found[found["clear"]]
    clear = clear.loc[
        (clear["above"] - clear["below"]).abs().sort_values(ascending=False, kind="stable").index
    ]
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
    return Table(
        "What decides it",
        headings,
        rows,
        note if rows else "No parameter makes a difference that can be told from chance.",
    )


def _condition(parameter: str, split: Any) -> str:
    return (
        parameter if isinstance(PARAMETERS[parameter].default, bool) else f"{parameter} ≥ {split:g}"
    )
