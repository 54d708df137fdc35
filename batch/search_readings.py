"""Search the economies of economies.toml for the reading that agrees best with the paper.

    python batch/search_readings.py results/readings

A reading is an economy's open choices, with the paper's own banks: 20 of equal size, and no
recovery. Each round keeps the best readings, and gives them more modes and more seeds. The
best are flattered by their luck, so other_reading.toml runs one again on other seeds.
"""

import argparse
import collections
import math
from pathlib import Path
from typing import Any

from crisis_abm.experiments import run_experiment
from crisis_abm.experiments.plan import describe_changes, read_experiment
from crisis_abm.reporting.experiments import paper, scorecard
from crisis_abm.reporting.experiments.samples import Sample, samples_of

NOT_OPEN = ("n_banks", "bank_size_skew", "recovery_rate")
FIRST_SEED = 50_000
# Of the paper's scenarios, how many are run; their seeds; and the readings that go on.
ROUNDS = ((1, 6, 32), (3, 14, 8), (6, 24, 3), (6, 60, 1))
# Whether these hold depends on the number of runs, so a few runs cannot rank by them.
EXTREMES = ("Largest cascade", "Share of crises above half the untaxed 99th percentile")


def readings() -> list[dict[str, Any]]:
    plan = read_experiment(Path(__file__).with_name("economies.toml"))
    choices = [name for name in plan.sampled if name not in NOT_OPEN]
    by_economy = {s.economy: {name: s.settings[name] for name in choices} for s in plan.scenarios}
    return list(by_economy.values())


def scores_by_law(samples: list[Sample]) -> dict[str, list[scorecard.Score]]:
    """The law of bankruptcy is an open choice too, and each run has its cascade under both."""
    scores = {}
    for law in "net", "gross":
        for sample in samples:
            runs = sample.runs
            sample.runs = runs.assign(
                losses=runs[f"{law}_losses"], cascade_size=runs[f"{law}_cascade_size"]
            )
        scores[law] = [
            score
            for score in scorecard.score(paper.find_modes(samples), intervals=False)
            if score.rule and score.section != scorecard.OTHER_READINGS
        ]
    return scores


def merit(scores: list[scorecard.Score]) -> float:
    """A point for each agreement, and up to half a point for a near miss."""
    points = 0.0
    for score in scores:
        ours = score.ours.estimate
        if score.measured not in EXTREMES and not math.isnan(ours):
            limit = min(max(ours, score.rule.low), score.rule.high)
            points += 1 if ours == limit else max(0, 0.5 - abs(ours / limit - 1))
    return points


def search(folder: Path, processes: int | None) -> None:
    left, latest = dict(enumerate(readings())), {}
    for number, (n_modes, runs, kept) in enumerate(ROUNDS, 1):
        scenarios = [
            mode | reading | {"name": f"{economy}: {mode['name']}", "runs": runs}
            for economy, reading in left.items()
            for mode in paper.EXPERIMENT["scenario"][:n_modes]
        ]
        experiment = {"first_seed": FIRST_SEED + 1000 * number, "scenario": scenarios}
        results = run_experiment(experiment, folder / f"round-{number}", processes=processes)
        samples, best = samples_of(results), {}
        for economy in left:
            latest[economy] = scores_by_law(
                [s for s in samples if s.name.startswith(f"{economy}:")]
            )
            best[economy] = max((merit(scores), law) for law, scores in latest[economy].items())
        print(f"\nRound {number}: {len(left)} readings, {n_modes} modes, {runs} seeds. The best:")
        order = sorted(left, key=best.__getitem__, reverse=True)
        for economy in order[:5]:
            points, law = best[economy]
            print(f"  {points:.1f} points, {law} cascades, {describe_changes(left[economy])}")
            tally = scorecard.tally(latest[economy][law])
            print("    " + "; ".join(map(": ".join, tally.items())))
        left = {economy: left[economy] for economy in order[:kept]}

    tried, met = collections.defaultdict(set), collections.defaultdict(set)
    for economy, by_law in latest.items():
        for score in (score for scores in by_law.values() for score in scores):
            subject = score.subject.replace(f"{economy}: ", "")
            tried[subject].add(economy)
            met[subject] |= {economy} if score.verdict == scorecard.AGREES else set()
    print("\nReadings that agree under either law, in their last round, of those tried:")
    for subject in sorted(tried, key=lambda subject: len(met[subject]) / len(tried[subject])):
        print(f"  {len(met[subject]):3} of {len(tried[subject]):3}  {subject}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", type=Path, help="a folder for the runs; the same one resumes")
    parser.add_argument("--processes", type=int)
    arguments = parser.parse_args()
    search(arguments.out, arguments.processes)
