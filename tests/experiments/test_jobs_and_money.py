"""The league of runs that go on: its measures, the effect left, doses, storage and commands."""

import json
import math
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments.made_up import made_up

from crisis_abm import CrisisModel
from crisis_abm.cli import main
from crisis_abm.experiments import doses, league, load_results, run_experiment
from crisis_abm.experiments.strength import curves_of
from crisis_abm.reporting.experiments import aftermath, aftermath_figures

FRAGILE = {"n_banks": 6, "n_firms": 12, "n_workers": 156, "initial_equity": 2, "max_steps": 150}
OPTIONS = [f"--{name.replace('_', '-')}={value}" for name, value in FRAGILE.items()]
NOTHING = dict.fromkeys(["paid_by_fund", "paid_by_households", "paid_by_depositors", "losses"], 0.0)
EXAMPLES = Path(__file__).parents[2] / "examples"


def run(experiment, out=None, **options):
    return run_experiment(experiment, out, processes=1, progress=False, **options)


def going_on(scenarios, outcome, resolution="closure", runs=4):
    table = {"runs": runs, "parameters": {"resolution": resolution}, "scenario": scenarios}
    return made_up(table, lambda s: NOTHING | {"unfunded": 0.0} | outcome(s.settings))[1]


def test_the_measures_are_what_the_models_give():
    settings = FRAGILE | {"resolution": "closure", "tax": "ftt"}
    results = run({"runs": 3, "parameters": settings})
    models = [CrisisModel(seed=seed, **settings) for seed in range(3)]
    for model in models:
        model.run_model()
    steps = pd.concat(model.datacollector.get_model_vars_dataframe() for model in models)
    crises = [crisis for model in models for crisis in model.crises]
    assert len(crises) > 1
    expected = {
        "unemployment": 1 - steps["employment"].mean(),
        "recession": (steps["employment"] < 0.95).mean(),
        "public_money": 1000 * (steps["paid_by_fund"] + steps["paid_by_households"]).mean(),
        "bank_losses": 1000 * steps["paid_by_banks"].mean(),
        "tax_paid": 1000 * steps["tax_paid"].mean(),
        "crises": 1000 * len(crises) / len(steps),
    }
    for table in results.league(), results.summary():
        found = table.set_index("measure")["estimate"]
        assert found[list(expected)].to_dict() == pytest.approx(expected)
    assert results.employment()["employment"].tolist() == pytest.approx(list(steps["employment"]))
    assert results.crises()["step"].tolist() == [crisis.step for crisis in crises]


def test_the_effect_left_is_the_share_of_the_fall_that_remains():
    def outcome(settings):  # unemployment falls by 8 points with rationing, and by 2 without
        fall = (0.08 if settings["threshold_includes_tax"] else 0.02) * (settings["tax"] == "ftt")
        return {"employment": np.array([0.88, 0.89, 0.91, 0.92]) + fall}

    taxes = {"tax": ["ftt", "srt"], "threshold_includes_tax": [True, False]}
    entrants = going_on([{"name": "No policy"}, taxes], outcome)
    tobin, srt = (league.effect_left(*p, "unemployment") for p in league.rationing_pairs(entrants))
    [panel] = aftermath_figures.rationing(entrants, "unemployment").axes
    dots = [line.get_xdata()[0] for line in panel.lines if line.get_marker() == "o"]
    assert dots[:2] == pytest.approx([0.2, 0.8])  # the Tobin tax, and its twin
    assert tobin.value == pytest.approx(0.25)
    assert math.isnan(srt.value)  # it had no effect to begin with
    assert len(league.without_twins(entrants)) == 3


def test_the_safe_range_is_the_unbroken_one_around_the_best_dose():
    unemployment = {0.01: 0.004, 0.02: 0.02, 0.1: 0.005, 0.2: 0.001, 0.5: 0.003, 1: 0.3}
    _, *levels = going_on(
        [{}, {"tax": "srt", "zeta": list(unemployment)}],
        lambda s: {"employment": 1 - (unemployment[s["zeta"]] if s["tax"] == "srt" else 0.06)},
    )
    [curve] = curves_of(levels)
    assert curve.strength(doses.best_dose(curve)) == 0.2
    assert doses.safe_range(curve) == [0.1, 0.2, 0.5]
    assert doses.safe_range(curve._replace(levels=[levels[1], levels[-1]])) == []


def test_the_break_even_strength_and_its_interval():
    rng, found = np.random.default_rng(1), []

    def outcome(settings):  # the tax covers a quarter of the cost at 0.1, and twice it at 0.4
        cost = 100 * rng.gamma(4, 1 / 4, 200)
        return {"paid_by_fund": cost, "tax_paid": {0.1: 25, 0.4: 200}.get(settings["zeta"], 0)}

    for _ in range(100):
        entrants = going_on([{}, {"tax": "srt", "zeta": [0.1, 0.4]}], outcome, "bailout", 200)
        found.append(doses.break_even(*curves_of(entrants)).interval())
    assert np.mean([f.estimate for f in found]) == pytest.approx(0.3, abs=0.002)
    assert 90 <= sum(f.low <= 0.3 <= f.high for f in found) <= 99


def test_a_policy_that_saves_the_public_by_ending_all_jobs_does_not_rank_first():
    def outcome(settings):
        is_strangled = settings["capital_ratio"] > 0
        return {"employment": 0.2} if is_strangled else {"paid_by_fund": 5.0}

    entrants = going_on([{}, {"capital_ratio": 0.3}, {"tax": "srt"}], outcome, "bailout")
    assert aftermath.ranked(entrants)[-1].name == "capital_ratio=0.3"
    assert any("collapse" in notice.text for notice in aftermath.caveats(entrants))


def test_results_stored_in_format_3_open_whole_and_resume(tmp_path, capsys):
    folder = shutil.copytree(Path(__file__).parent / "format_3", tmp_path / "results")
    stored = load_results(folder)
    assert (len(stored.crises()), len(stored.employment())) == (14, 480)
    assert stored.runs["unfunded"][0] == pytest.approx(0.268888, abs=1e-6)
    resumed, fresh = (run(folder / "experiment.toml", out, runs=3) for out in (folder, None))
    pd.testing.assert_frame_equal(resumed.employment(), fresh.employment())
    pd.testing.assert_frame_equal(resumed.league(), fresh.league())
    assert "warning" not in capsys.readouterr().err


def test_runs_that_go_on_work_on_dask():
    distributed = pytest.importorskip("distributed")
    experiment = {"runs": 3, "parameters": FRAGILE | {"resolution": "bailin"}}
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, processes=False, **loopback) as local:
        results = run_experiment(experiment, scheduler=local.scheduler_address, progress=False)
    pd.testing.assert_frame_equal(results.crises(), run(experiment).crises())


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())

    def command(line, *more):
        assert main([*line.split(), *more]) == 0
        return capsys.readouterr().out

    return command


def test_compare_gives_the_league_with_the_control_and_the_effect_left(command, tmp_path):
    line = "compare --resolution closure --policy all --runs 3 --processes 1"
    text = command(line, *OPTIONS)
    table = next(part for part in text.split("\n\n") if part.startswith("Jobs and money"))
    rows = [row.rsplit(maxsplit=6) for row in table.splitlines()[3:]]
    assert {"No policy", "Control", "SRT"} <= {row[0] for row in rows}
    unemployment = [float(row[1].rstrip("%")) for row in rows]
    assert len(rows) == 9 and unemployment == sorted(unemployment)
    assert "closure_steps is 5" in " ".join(text.split())
    assert (tmp_path / "comparison.png").read_bytes().startswith(b"\x89PNG")

    records = json.loads(command(line, *OPTIONS, "--format=json"))
    taxes = {"Tobin tax", "SRT", "SRT on gross", "Concentration charge"}
    assert {row["scenario"] for row in records["rationing"]} == taxes
    control = next(row for row in records["league"] if row["scenario"] == "Control")
    assert control["baseline"] == "No policy"


def test_compare_runs_a_thousand_steps_of_the_three_taxes(command):
    text = command("compare --resolution bailout --runs 1 --processes 1", *OPTIONS[:-1])
    assert "1,000 steps" in text.splitlines()[0]
    assert "Systemic risk tax" in text


def test_your_own_resolution_works_in_run_and_compare(command, tmp_path):
    shutil.copy(EXAMPLES / "own_resolution.py", tmp_path / "rescues.py")
    every_bank = "rescues:RescueTheSystemic(threshold=-1)"  # which is a bail-out

    def public_money(resolution):
        given = [f"--resolution={resolution}", "--format=json", *OPTIONS]
        one = json.loads(command("run", *given))
        many = json.loads(command("compare --policy ftt --runs 1 --processes 1", *given))
        row = next(row for row in many["league"] if row["measure"] == "public_money")
        return sum(crisis["paid_by_households"] for crisis in one["crises"]), row["estimate"]

    in_one_run, per_thousand_steps = public_money(every_bank)
    assert 0 < in_one_run == pytest.approx(per_thousand_steps * 0.15)
    assert public_money("bailout") == pytest.approx((in_one_run, per_thousand_steps))


def test_run_says_what_its_crises_cost(command):
    model = CrisisModel(resolution="bailin", seed=0, **FRAGILE)
    model.run_model()
    lines = command("run --resolution bailin", *OPTIONS).splitlines()
    assert f"{len(model.crises)} crises in 150 steps" in lines[0]
    lost = sum(crisis.paid_by_depositors for crisis in model.crises)
    assert f"Paid by depositors {lost:.1f}" in [" ".join(line.split()) for line in lines]


SRT = {"tax": "srt", "zeta": [0.02, 0.2]}


@pytest.mark.parametrize(
    ("shared", "scenarios", "figures"),
    [
        ({"resolution": "closure", "net_cascades": [True, False]}, [{}, SRT], {"doses"}),
        ({"resolution": "bailout"}, [{}, SRT], {"tax-and-cost"}),
        ({"resolution": ["bailout", "bailin"]}, [{"name": "<b>$x"}], {"economies"}),
        ({"resolution": ["stop", "closure"]}, [{}, {"tax": "ftt"}], {"distributions"}),
    ],
)
def test_a_report_draws_what_its_runs_can_answer(command, tmp_path, shared, scenarios, figures):
    run({"runs": 2, "parameters": FRAGILE | shared, "scenario": scenarios}, tmp_path / "out")
    command("report out")
    drawn = {path.stem for path in (tmp_path / "out" / "report").glob("*.png")}
    assert figures | {"employment"} <= drawn
    page = (tmp_path / "out" / "report" / "index.html").read_text("utf-8")
    assert "Jobs and money" in page and "<b>$x" not in page


@pytest.mark.parametrize("setting", [{"closure_steps": 2}, {"threshold_includes_tax": False}])
def test_an_experiment_warns_of_a_setting_without_effect(setting):
    with pytest.warns(UserWarning, match=f"{next(iter(setting))} has no effect"):
        going_on([setting], lambda _: {}, "bailout")


@pytest.mark.parametrize(
    ("untaxed", "taxed", "ending"),
    [
        (2.0, 1.0, "under the best policy here (ftt)."),
        (1.0, 2.0, "No policy here does better than having none."),
        (0.0, 0.0, "failed banks cost nothing in these runs."),
    ],
)
def test_the_answer_says_when_no_policy_helps(untaxed, taxed, ending):
    def outcome(settings):
        return {"employment": 1.0, "paid_by_fund": untaxed if settings["tax"] == "none" else taxed}

    scenarios = [{"name": tax, "tax": tax} for tax in ("none", "ftt", "srt")]
    (answer,) = aftermath.answer(going_on(scenarios, outcome, "bailout"))
    assert ending in str(answer)


def test_a_league_without_a_crisis_prints_no_empty_table(tmp_path, capsys):
    arguments = "compare --resolution bailout --runs 1 --max-steps 5 --processes 1 --figure"
    assert main([*arguments.split(), str(tmp_path / "league.png")]) == 0
    printed = capsys.readouterr().out
    assert "1 run each" in printed
    assert "Relative to no policy" not in printed


def test_closure_is_named_beside_other_rules():
    entrants = going_on([{}], lambda _: {"employment": 1.0}, ["closure", "bailout"])
    names = aftermath.economy_names(league.by_economy(entrants))
    assert names == ["resolution=closure", "resolution=bailout"]


def test_run_names_your_own_resolution(monkeypatch, capsys):
    monkeypatch.syspath_prepend(EXAMPLES)
    rule = "own_resolution:RescueTheSystemic(threshold=0.1)"
    assert main(["run", "--resolution", rule, "--max-steps=2", "--format=json"]) == 0
    assert json.loads(capsys.readouterr().out)["resolution"] == rule
    assert main(["run", "--resolution", rule, "--max-steps=2"]) == 0
    assert rule in capsys.readouterr().out


def test_panels_with_long_names_can_be_told_apart():
    scenario = {"name": "A rather long name for a scenario", "closure_steps": [1, 2, 3, 4, 5]}
    parameters = FRAGILE | {"resolution": "closure", "max_steps": 3}
    results = run({"runs": 1, "parameters": parameters, "scenario": [scenario]})
    figure = aftermath_figures.employment(results, results._entrants)
    titles = [panel.get_title() + panel.get_title("left") for panel in figure.axes[:5]]
    assert [title[-1] for title in titles] == list("12345")
