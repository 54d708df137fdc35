"""Set our results beside the paper's table and claims, and compute a verdict on each."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from crisis_abm.experiments.statistics import Estimate, mean, show
from crisis_abm.reporting.document import Block, Cards, Facts, Lines, Paragraph, Section, text_table
from crisis_abm.reporting.experiments import paper
from crisis_abm.reporting.experiments.claims import (
    CLAIMS,
    OTHER_READINGS,
    UNTESTABLE,
    Claim,
    Evidence,
    Rule,
)
from crisis_abm.reporting.experiments.samples import Sample

RESAMPLES = 200
AGREES, DIFFERS, NO_DATA = "agrees", "differs", "no data"
TABLE = "Network table"


class Score(NamedTuple):
    """Our estimate for one of the paper's values or claims, and the rule that it must meet."""

    section: str
    subject: str
    measured: str  # for a value of the table, the paper's
    ours: Estimate
    style: str
    rule: Rule | None

    @property
    def shown(self) -> str:
        """Our estimate as text, with its interval."""
        return show(self.ours, self.style)

    @property
    def verdict(self) -> str:
        """Whether our estimate meets the rule: "agrees", "differs" or "no data"."""
        if self.rule is None or math.isnan(self.ours.estimate):
            return NO_DATA
        return AGREES if self.rule.low <= self.ours.estimate <= self.rule.high else DIFFERS

    @property
    def is_close(self) -> bool:
        """Whether the interval crosses a limit of the rule, so that other seeds may disagree."""
        return any(self.ours.low < limit < self.ours.high for limit in self.rule or ())


def score(modes: dict[str, Sample], intervals: bool = True) -> list[Score]:
    """Everything that the modes at hand allow to be scored."""
    scores = _score_table(modes, TABLE, {column: column for column in paper.TABLE_COLUMNS})
    evidence = {mode: evidence_of(sample) for mode, sample in modes.items()}
    for section, claims in CLAIMS.items():
        for claim in claims:
            if all(mode in modes for mode in claim.modes):
                ours = _estimate(claim, [evidence[mode] for mode in claim.modes], intervals)
                style = ".0f" if claim.is_extreme else "#.3g"
                scores.append(Score(section, claim.text, claim.measured, ours, style, claim.rule))
        if scores and section == "Results":
            confidential = "Needs the confidential Austrian data"
            scores += [Score(section, t, confidential, Estimate(), "", None) for t in UNTESTABLE]
    return scores + _score_table(
        modes, OTHER_READINGS, {"weighted_clustering": "out_strength_clustering"}
    )


def _score_table(modes: dict[str, Sample], section: str, ours_for: dict[str, str]) -> list[Score]:
    """A value agrees if it is within two of the paper's bracketed units."""
    scores = []
    for place, (column, symbol) in enumerate(paper.TABLE_COLUMNS.items()):
        for mode in (mode for mode in paper.TABLE if mode in modes and column in ours_for):
            printed = paper.TABLE[mode][place]
            value, unit, decimals = paper.read_entry(printed)
            ours = mean(modes[mode].topology.get(ours_for[column], []))
            rule = Rule(value - 2 * unit, value + 2 * unit)
            subject = f"{symbol}, {modes[mode].name}"
            scores.append(
                Score(section, subject, f"{printed} in the paper", ours, f".{decimals + 1}f", rule)
            )
    return scores


def evidence_of(sample: Sample) -> Evidence:
    """Arrays whose first axis is a run, so that each can be resampled."""
    crises, by_network = sample.runs[sample.runs["crisis"]], sample.contributions.groupby("seed")
    evidence = {
        "losses": crises["losses"].to_numpy(),
        "cascade_size": crises["cascade_size"].to_numpy(),
        "volume": sample.runs["volume"].dropna().to_numpy(),
        "median_contribution": by_network["contribution"].median().to_numpy(),
        "mean_liability": by_network["amount"].mean().to_numpy(),
        **sample.topology,
    }
    return {name: values for name, values in evidence.items() if len(values)}


class _Resample(dict):
    """A bootstrap sample of the evidence, drawn as it is asked for.

    Arrays of one length come from the same runs, and so are drawn alike.
    """

    def __init__(self, evidence: Evidence, rng: np.random.Generator) -> None:
        self._evidence, self._rng = evidence, rng
        self._picks: dict[int, np.ndarray] = {}

    def __missing__(self, name: str) -> np.ndarray:
        count = len(self._evidence[name])
        if count not in self._picks:
            self._picks[count] = self._rng.integers(count, size=count)
        return self._evidence[name][self._picks[count]]


def _estimate(claim: Claim, evidence: list[Evidence], interval: bool = True) -> Estimate:
    rng = np.random.default_rng(0)
    with np.errstate(divide="ignore", invalid="ignore"):
        try:
            value = float(claim.measure(*evidence))
        except KeyError:  # a mode had no crisis, or no run that reached step 100
            return Estimate()
        if not math.isfinite(value):
            return Estimate()
        if claim.is_extreme or not interval:
            return Estimate(value)
        again = [claim.measure(*(_Resample(e, rng) for e in evidence)) for _ in range(RESAMPLES)]
    low, high = np.nanquantile(again, [0.025, 0.975], method="nearest")
    return Estimate(value, float(low), float(high))


def tally(scores: list[Score]) -> dict[str, str]:
    """Count the agreements in each section, as in {"Network table": "19 of 24 agree"}."""
    counted = [s for s in scores if s.verdict != NO_DATA and s.section != OTHER_READINGS]
    agreed = Counter(s.section for s in counted if s.verdict == AGREES)
    totals = Counter(s.section for s in counted)
    return {section: f"{agreed[section]} of {total} agree" for section, total in totals.items()}


def _by_section(scores: list[Score]) -> dict[str, list[Score]]:
    names = dict.fromkeys(row.section for row in scores)
    return {name: [row for row in scores if row.section == name] for name in names}


def as_lines(scores: list[Score]) -> Iterator[Block]:
    """Yield the scorecard for the terminal: a line for each score, and then the tally."""

    def line(row: Score) -> str:
        detail = f"{row.shown}; rule: {row.rule}" if row.rule else "needs confidential data"
        return f"  {row.verdict:8} {row.subject}: {detail}"

    for name, rows in _by_section(scores).items():
        yield Section(name, blocks=[Lines(list(map(line, rows)))])
    yield Facts(tally(scores))


def headline(scores: list[Score]) -> Iterator[Block]:
    """Yield the tally and its caveats for the top of a page, if anything was scored."""
    if scores:
        yield Cards(tally(scores))
        yield Paragraph(
            "The scorecard sets these results beside the paper's. The paper leaves several rules "
            "open, and ours were chosen with its results in view, so agreement is a calibration "
            "and not a prediction. The fall in cascades rests on one of those choices: that a "
            "failed bank's debts are first offset against its claims.",
            link="scorecard",
        )
        yield Paragraph(
            "The paper also shows data on Austrian banks. That data is confidential, so those "
            "panels are not here."
        )


def as_section(scores: list[Score], changes: str) -> Section:
    """Return the scorecard for a page. `changes` says how the runs differ from the defaults."""
    text = (
        "A value of the paper's table agrees if ours is within two of its bracketed units. A claim "
        'agrees if our measure meets the rule beside it. Intervals are 95%; "close" marks one that '
        "crosses a limit of its rule."
    )
    text += f" These runs differ from the defaults in: {changes}." * bool(changes)
    return Section("Scorecard", text, [_table(*part) for part in _by_section(scores).items()])


def _table(name: str, scores: list[Score]) -> Section:
    first = ["Value", "Published"] if name == TABLE else ["Claim", "Measured as"]
    rows = [
        [
            row.subject,
            row.measured.removesuffix(" in the paper") if name == TABLE else row.measured,
            row.rule or "",
            row.shown,
            row.verdict + ", close" * row.is_close,
        ]
        for row in scores
    ]
    tones = {AGREES: "good", DIFFERS: "bad"}
    tones |= {f"{verdict}, close": tone for verdict, tone in tones.items()}
    table = text_table([*first, "Rule", "Ours", "Verdict"], rows, names=(0, 1, 4), tones=tones)
    text = (
        "Two measures could be read another way: marginal contributions of net rather than gross "
        "liabilities, and weighted clustering with twice a bank's out-strength for its strength. "
        "Both were found by trying readings against the paper, so their agreement is no evidence "
        "for the model."
    )
    return Section(name, text * (name == OTHER_READINGS), [table])


def as_records(scores: list[Score]) -> list[dict[str, Any]]:
    """Return the scores for JSON, with None for a number that is missing or without limit."""

    def number(value: float) -> float | None:
        return float(value) if math.isfinite(value) else None

    return [
        {
            "section": row.section,
            "subject": row.subject,
            "measured": row.measured,
            **{name: number(getattr(row.ours, name)) for name in ("estimate", "low", "high")},
            "rule": row.rule and [number(limit) for limit in row.rule],
            "verdict": row.verdict,
        }
        for row in scores
    ]
