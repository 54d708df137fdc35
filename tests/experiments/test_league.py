"""The fair measures, their intervals, and the rules by which policies are ranked."""

import warnings

import numpy as np
import pandas as pd
import pytest
from experiments.made_up import made_up
from scipy import special, stats

from crisis_abm import InputError
from crisis_abm.cli import main
from crisis_abm.experiments import run_experiment
from crisis_abm.experiments.contest import Contest
from crisis_abm.experiments.paired import mean_of_worst, per
from crisis_abm.experiments.strength import curves_of, equal_volume_frame, frontier
from crisis_abm.reporting.experiments import gallery

SMALL = {"n_banks": 6, "n_firms": 12, "n_workers": 156, "max_steps": 101}


def test_runs_without_a_crisis_count_with_their_steps():
    runs = {
        "steps": [50, 150, 300, 500],
        "crisis": [True, True, False, False],
        "net_losses": [30, 10, 0, 0],
        "volume": [np.nan, 50, 60, 70],
        "total_volume": [1000, 7500, 18000, 35000],
        "firm_credit": [100, 100, 100, 700],
        "firm_interest": [3, 3, 3, 11],
    }
    _, [entrant] = made_up({"runs": 4}, lambda _: runs)
    expected = {
        "crisis_rate": 2,
        "net_losses": 20,
        "net_losses_per_step": 0.04,
        "net_losses_worst": 30,
        "volume": 60,
        "volume_all_runs": 61.5,
        "firm_rate": 0.02,
    }
    assert {name: entrant[name].value for name in expected} == pytest.approx(expected)


def test_the_worst_share_can_hold_part_of_a_run():
    assert mean_of_worst(pd.Series(range(1, 41)), 0.05).value == pytest.approx(39.5)
    assert mean_of_worst(pd.Series(range(1, 31)), 0.05).value == pytest.approx((30 + 29 / 2) / 1.5)


def test_a_difference_of_means_gets_students_paired_interval():
    first, second = pd.Series([12.0, 25, 31, 48, 50]), pd.Series([10.0, 20, 30, 40, 49])
    ones = pd.Series(1, first.index)
    ours = (per(first, ones) - per(second[::-1], ones)).symmetric_interval()
    assert ours[1:3] == pytest.approx(tuple(stats.ttest_rel(first, second).confidence_interval()))


@pytest.mark.parametrize(("shared", "second_runs"), [(0, 400), (0.9, 400), (0.9, 200)])
def test_intervals_cover_the_truth_95_times_in_100(shared, second_runs):
    """Crises come at a known rate, runs stop at step 500, and losses are lognormal."""
    rng = np.random.default_rng(0)

    def measured(luck, life, scale):
        ends = -life * np.log(special.ndtr(luck[0]))
        losses = pd.Series(scale * np.exp(luck[1]) * (ends < 500))
        per_step = per(losses, pd.Series(np.minimum(ends, 500)))
        return per_step, mean_of_worst(losses, 0.05)

    def true_worst(life, scale):
        struck = 1 - np.exp(-500 / life)
        return (
            scale * struck * np.exp(0.5) * stats.norm.sf(stats.norm.isf(0.05 / struck) - 1) / 0.05
        )

    covered, worst_ratio = [], true_worst(300, 50) / true_worst(150, 100)
    for _ in range(500):
        luck, other = rng.normal(size=(2, 2, 400))
        other = (shared * luck + np.sqrt(1 - shared**2) * other)[:, :second_runs]
        (base, base_worst), (ours, worst) = measured(luck, 150, 100), measured(other, 300, 50)
        checks = [
            (ours.interval(), np.exp(0.5) / 6),
            ((ours / base).interval(), 0.25),
            ((ours - base).symmetric_interval(), -np.exp(0.5) / 2),
            ((worst / base_worst).interval(), worst_ratio),
        ]
        covered.append([found.low < truth < found.high for found, truth in checks])
    assert np.mean(covered, axis=0) == pytest.approx([0.95] * 4, abs=0.03)


def test_policies_are_compared_at_equal_volume_and_never_beyond_their_sweep():
    points = {0: (1.0, 100.0), 2: (0.95, 40.0), 1: (0.85, 10.0), 0.5: (0.75, 20.0)}
    table = {"runs": 2, "parameters": {"exposure_limit": [0, 1, 2, 0.5]}}
    _, entrants = made_up(
        table,
        lambda s: dict(
            zip(["volume", "gross_losses"], points[s.settings["exposure_limit"]], strict=True)
        ),
    )
    [curve] = curves_of(entrants)
    found = [curve.at_volume(volume, "gross_losses").value for volume in (0.97, 0.95, 0.9, 0.7)]
    assert found == pytest.approx([np.nan, 0.4, 0.2, np.nan], nan_ok=True)
    assert [e["volume"].value for e in frontier(entrants, "gross_losses")] == [1, 0.95, 0.85]


def two_sweeps(**more):
    """The limit leaves 0.2 of the losses at a volume of 0.9, and the SRT 0.05."""
    points = {(0, 0.02): (1, 100), (2, 0.02): (0.95, 40), (1, 0.02): (0.85, 10)}
    points |= {(0, 0.1): (0.98, 25), (0, 0.5): (0.82, 1)}
    scenarios = [{"name": "none"}, {"exposure_limit": [2, 1]}, {"tax": "srt", "zeta": [0.1, 0.5]}]

    def outcome(scenario):
        volume, losses = points[scenario.settings["exposure_limit"], scenario.settings["zeta"]]
        return {"volume": volume, "net_losses": float(losses)}

    return made_up({"runs": 2, "scenario": scenarios, **more}, outcome)[1]


def test_a_policy_is_set_against_another_at_equal_volume():
    alone = equal_volume_frame(two_sweeps(), 0.9, "net_losses_per_step", None)
    assert dict(alone[["policy", "ratio"]].to_numpy()) == pytest.approx(
        {"Exposure limit": 0.2, "SRT": 0.05}
    )
    [row] = equal_volume_frame(two_sweeps(), 0.9, "net_losses_per_step", "SRT").itertuples()
    assert (row.policy, row.ratio) == ("Exposure limit", pytest.approx(4))


@pytest.mark.parametrize(
    ("more", "arguments", "message"),
    [
        ({}, (0.97, "net_losses", None), "Exposure limit needs a strength on each .* 0.95, 0.85"),
        ({}, (0.9, "net_losses", "srt"), "unknown policy 'srt'"),
        ({}, (0.9, "loses", None), "unknown measure"),
        ({}, ("most", "net_losses", None), "volume must be"),
        ({"parameters": {"wage": [1, 2]}}, (0.9, "net_losses", None), "all in one economy"),
    ],
)
def test_a_comparison_at_equal_volume_says_what_it_lacks(more, arguments, message):
    with pytest.raises(InputError, match=message):
        equal_volume_frame(two_sweeps(**more), *arguments)


def contest_of(outcome, economies=1):
    table = {
        "runs": 4,
        "economies": economies,
        "ranges": {"wage": {"low": 1, "high": 2}, "initial_equity": {"low": 10, "high": 20}},
        "scenario": [{"name": tax, "tax": tax} for tax in ("none", "ftt", "srt")],
    }
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "With economies = 1,")
        return Contest(*made_up(table, lambda s: outcome(s.name_in_economy, s.settings)))


BIG, SMALL_LOSSES = {"net_losses": [90, 100, 110, 100]}, {"net_losses": [9, 10, 11, 10]}
CALM = {"net_losses": 0, "crisis": False}


@pytest.mark.parametrize(
    ("runs", "wins", "ties", "lowest", "state"),
    [
        ([BIG, BIG, SMALL_LOSSES], ["srt"], [], ["srt"], "ordinary"),
        ([BIG, CALM | {"total_volume": 0}, SMALL_LOSSES], ["srt"], [], ["srt"], "ordinary"),
        ([BIG, CALM | {"firm_credit": 80}, SMALL_LOSSES], ["srt"], [], ["srt"], "ordinary"),
        (
            [BIG, {"net_losses": [0, 30, 0, 20]}, SMALL_LOSSES],
            [],
            ["ftt", "srt"],
            ["srt"],
            "ordinary",
        ),
        ([CALM, CALM, CALM], [], ["none", "ftt", "srt"], [], "no crisis"),
        ([SMALL_LOSSES | {"employment": 0.1}, BIG, BIG], ["none"], [], ["none"], "collapses"),
        (
            [BIG | {"steps": 20, "total_volume": 20, "firm_credit": 20}, CALM, BIG],
            ["ftt"],
            [],
            ["ftt"],
            "collapses",
        ),
    ],
)
def test_who_wins_an_economy(runs, wins, ties, lowest, state):
    contest = contest_of(lambda tax, _: runs[["none", "ftt", "srt"].index(tax)])
    shares = contest.shares().reset_index().query("floor == 0.9 and law == 'net'")
    found = [list(shares["policy"][shares[name] == 1]) for name in ("wins", "ties", "lowest")]
    assert (found, contest.states()[state]) == ([wins, ties, lowest], 1)


def test_the_parameter_that_decides_is_found_and_no_other():
    def outcome(tax, settings):
        return SMALL_LOSSES if tax == ("srt" if settings["wage"] >= 1.5 else "ftt") else BIG

    contest = contest_of(outcome, 16)
    assert list(contest.head_to_head("net_losses_per_step").loc["srt"]) == [0.5, 0.5, 0]
    assert not contest.head_to_head("net_losses_per_step").loc["none"].any()
    clear = contest.deciders().query("clear and floor == 0.9")
    found = clear[["policy", "parameter", "split", "below", "above"]].to_numpy().tolist()
    assert found == [["ftt", "wage", 1.5, 1, 0], ["srt", "wage", 1.5, 0, 1]]


def test_a_report_on_sampled_economies_counts_them_all(tmp_path, capsys):
    table = {
        "runs": 2,
        "economies": 2,
        "parameters": SMALL,
        "ranges": {"initial_equity": [0.1, 10_000]},
        "scenario": [{"name": "<i>None"}, {"name": "Limit", "exposure_limit": 0.25}],
    }
    run_experiment(table, tmp_path, processes=1, progress=False)
    assert main(["report", str(tmp_path)]) == 0
    counts = capsys.readouterr().out.split("\n\n")[0].splitlines()[-3:]
    assert [line.split()[-1] for line in counts] == ["0", "1", "1"]
    page = (tmp_path / "report" / "index.html").read_text(encoding="utf-8")
    assert "&lt;i&gt;None" in page
    assert "<i>None" not in page
    assert (tmp_path / "report" / "wins.png").exists()

    for chunk in (tmp_path / "runs").glob("0003-*"):
        chunk.unlink()
    assert main(["report", str(tmp_path)]) == 0
    assert "Only 1 of 2 economies are judged" in capsys.readouterr().out


def test_a_league_can_be_set_against_any_scenario():
    table = {"runs": 3, "parameters": SMALL | {"tax": "ftt", "ftt_rate": [0.001, 0.002]}}
    results = run_experiment(table, processes=1, progress=False)
    assert results.league()["ratio"].isna().all()  # nothing here is without a policy
    low, high = results.league("ftt_rate=0.001").query("measure == 'tax'").itertuples()
    assert high.ratio == pytest.approx(high.estimate / low.estimate)
    assert high.difference_low < high.estimate - low.estimate < high.difference_high


def test_a_sweep_of_strengths_is_drawn_against_its_cost(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(gallery, "in_detail", lambda *_: [])  # slow, and tested elsewhere
    parameters = SMALL | {"max_steps": 100, "initial_equity": 6, "exposure_limit": [0, 1, 0.1]}
    run_experiment({"runs": 8, "parameters": parameters}, tmp_path, processes=1, progress=False)
    assert main(["report", str(tmp_path)]) == 0
    assert "The frontier under gross cascades" in capsys.readouterr().out
    assert (tmp_path / "report" / "risk-and-cost.pdf").read_bytes().startswith(b"%PDF")
    assert "Risk against cost" in (tmp_path / "report" / "index.html").read_text(encoding="utf-8")
