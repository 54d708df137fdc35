"""A tab whose runs go on after a crisis shows what the model does."""

import sys
from pathlib import Path

import numpy as np
import pytest
from dashboard.pages import run
from dashboard.tabs import ask, frame, frames, opened, unpack

from crisis_abm import CrisisModel
from crisis_abm.dashboard.controls.custom import add_custom_resolution
from crisis_abm.dashboard.controls.resolutions import RESOLUTIONS
from crisis_abm.dashboard.controls.settings import RECESSION_SEED
from crisis_abm.dashboard.views import cascades
from crisis_abm.datacollection import bank_columns
from crisis_abm.errors import InputError
from crisis_abm.reporting.live_network import network_figure

CLOSURE = f"seed={RECESSION_SEED}&resolution=closure"


@pytest.fixture(scope="module")
def crisis():
    """The one that brings the first recession."""
    model = run("none", 120, RECESSION_SEED, resolution="closure")
    return max(model.crises, key=lambda crisis: crisis.cascade_size)


@pytest.fixture
def own_rule(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[3] / "examples")
    monkeypatch.setattr(sys, "path", sys.path.copy())
    add_custom_resolution("own_resolution:RescueTheSystemic(threshold=0.3)")
    yield RESOLUTIONS["RescueTheSystemic"].custom_class
    del RESOLUTIONS["RescueTheSystemic"], sys.modules["own_resolution"]


@pytest.mark.parametrize("early", [False, True])
@pytest.mark.parametrize("rule", ["closure", "bailout", "bailin"])
def test_frames_have_every_crisis_the_jobs_and_who_paid(rule, early):
    settings = {"resolution": rule, "initial_equity": 4, "default_before_repayment": early}
    tab = opened("seed=7&max_steps=140&" + "&".join(f"{k}={v}" for k, v in settings.items()))
    shown, model = frames(tab, "none")[1:], run("none", 140, 7, **settings)
    series = model.datacollector.get_model_vars_dataframe()
    series["public_money"] = series["paid_by_fund"] + series["paid_by_households"]
    assert len(model.crises) == shown[-1]["n_crises"] > 5
    assert [f.get("cascade", {}).get("size", 0) for f in shown] == list(series["cascade_size"])
    for name in "public_money", "paid_by_banks", "paid_by_depositors":
        assert [f[name] for f in shown] == pytest.approx(list(series[name].cumsum()), abs=1e-3)
    jobless = 100 * (1 - series["employment"])
    assert [f["unemployment"] for f in shown] == pytest.approx(list(jobless), abs=0.006)
    assert shown[-1]["mean_unemployment"] == pytest.approx(jobless.mean(), abs=0.006)


def test_two_crises_in_one_step_are_both_counted():
    small, large = run("none", 107, RECESSION_SEED, resolution="closure").crises
    shown = cascades.replay_step([small, large])
    assert (shown["rounds"], shown["size"]) == (large.rounds, 2 + 15)
    assert shown["scenes"][-1]["caption"].endswith("other crisis felled 2.")


def test_on_the_suggested_seed_only_the_untaxed_economy_has_a_recession():
    assert opened("resolution=closure").answer("refresh")["usual_seed"] == RECESSION_SEED
    assert opened("resolution=closure&zeta=1").answer("refresh")["usual_seed"] is None
    tab = opened(CLOSURE)
    worst = {tax: max(f["unemployment"] for f in frames(tab, tax)) for tax in ("none", "srt")}
    assert worst["srt"] < 5 < 30 < worst["none"]


def test_a_bank_is_marked_from_its_failure_to_its_last_closed_step():
    tab = opened(f"{CLOSURE}&closure_steps=2")
    first = run("none", 120, RECESSION_SEED).crisis
    bank = str(first.rounds[0][0])
    marks = [f["closed"].get(bank) for f in frames(tab, "none", first.step + 3)[-5:]]
    assert marks == [None, *[first.step + 2] * 3, None]


@pytest.mark.parametrize("later", [0, 1])
def test_the_books_and_the_risk_are_those_after_the_resolution(crisis, later):
    step = crisis.step + later
    shown = frame(opened(CLOSURE), "none", step)
    model = run("none", step, RECESSION_SEED, resolution="closure")
    assert np.array(shown["capital"]) / 10 == pytest.approx(bank_columns(model)["equity"], abs=0.05)
    assert shown["loss"] == pytest.approx(model.central_bank.network().expected_systemic_loss())
    assert f"public paid {model.crisis.public_money:,.1f}" in shown["news"]


@pytest.mark.parametrize("later", [0, 1])
def test_the_desk_and_the_what_if_stay_open_but_a_closed_bank_wins_no_loan(later):
    crisis = run("none", 120, RECESSION_SEED, resolution="closure").crises[0]
    tab, step = opened(CLOSURE), crisis.step + later
    closed = set(map(int, frame(tab, "none", step)["closed"]))
    assert closed >= set(crisis.closed) != set()
    for bank in range(20):
        desk = ask(tab, "desk", "none", step=step, bank=bank)
        assert desk["with_tax"]["cash"] > 0
        assert {o["lender"] for o in desk["offers"] if o["is_closed"]} == closed - {bank}
        assert not closed & {desk["with_tax"]["lender"], desk["without_tax"]["lender"]}
    assert ask(tab, "what_if", "none", step=step, bank=3)["cascade"]["rounds"][0] == (3,)


def test_the_desk_says_when_every_lender_is_closed():
    tab = opened("resolution=closure&net_cascades=false")
    assert len(frame(tab, "none", 87)["closed"]) == 20
    assert "Nobody can lend" in ask(tab, "desk", "none", step=88)["closed"]


def test_a_crisis_is_told_in_its_own_stage_and_a_write_down_is_no_repayment(crisis):
    tab = opened(CLOSURE)
    shown = unpack(ask(tab, "stages", "none", step=crisis.step)["frames"])
    assert ["cascade" in stage for stage in shown] == [False] * 5 + [True, False]
    model = CrisisModel(run_seed=RECESSION_SEED, resolution="closure")
    for _ in range(7 * (crisis.step - 1) + 5):
        model.step_stage()
    due = 0.05 * model.ledger.interbank_loans["principal"].sum()
    assert f"and banks {due:,.1f}, with" in shown[5]["caption"]

    calm = next(n for n, f in enumerate(frames(tab, "none")) if n > crisis.step and not f["news"])
    assert "no bank failed" in unpack(ask(tab, "stages", "none", step=calm)["frames"])[5]["caption"]


def test_a_policy_can_come_in_after_a_crisis(crisis):
    model = CrisisModel(run_seed=RECESSION_SEED, resolution="closure")
    for step in range(1, crisis.step + 10):
        if step == crisis.step + 2:
            model.set_parameters(tax="srt")
        model.step()
    shown = frame(opened(f"{CLOSURE}&panel3.from={crisis.step + 2}"), "srt", model.steps)
    assert shown["equity"] == model.ledger.banks["equity"].sum()


@pytest.mark.parametrize("rule", ["closure", "bailin"])
def test_many_runs_answer_in_jobs_and_money(jobs, rule):
    tab = opened(f"seed=6&resolution={rule}&initial_equity=4&max_steps=60")
    tab.answer("start_runs", text="2")
    jobs.finish()
    runs = tab.answer("view", view="runs")["runs"]
    models = [run("none", 60, seed, resolution=rule, initial_equity=4) for seed in (6, 7)]
    crises = [crisis for model in models for crisis in model.crises]
    assert crises
    jobless = 1 - np.array([model.datacollector.model_vars["employment"] for model in models])
    assert [measure["taxes"]["none"]["mean"] for measure in runs["measures"]] == [
        f"{jobless.mean():.2%}",
        f"{sum(crisis.public_money for crisis in crises) / 2:,.1f}",
        f"{sum(crisis.losses + crisis.paid_by_depositors for crisis in crises) / 2:,.1f}",
    ]
    assert runs["defaults"]["none"] == f"{(jobless > 0.05 + 1e-9).mean():.1%} of steps in recession"
    assert [standing["title"] for standing in runs["standings"]] == ["Unemployment", "Public money"]


@pytest.mark.parametrize(
    ("link", "idle"),
    [
        ("", {"closure_steps", "fund_target"}),
        ("resolution=closure", set()),
        ("resolution=bailin", {"closure_steps", "recovery_rate"}),
        (
            "resolution=closure&panel2=limit&panel3=none",
            {"threshold_includes_tax", "net_quotes", "fund_target"},
        ),
    ],
)
def test_a_setting_without_effect_says_so(link, idle):
    def noted(query, note):
        form = opened(query).settings.form()
        controls = form["aftermath"] + form["more"]
        return {c["name"] for c in controls if c.get(note, "").startswith("No effect")}

    changes = "closure_steps=2&fund_target=1&threshold_includes_tax=false&recovery_rate=0.5"
    assert noted(link, "idle") == noted(f"{link}&{changes}&net_quotes=false", "warning") == idle


def test_a_link_carries_the_new_settings():
    link = "?seed=3&threshold_includes_tax=false&resolution=closure&closure_steps=2&fund_target=0.5"
    settings = opened(link).settings
    used = settings.economies()["srt"].build().parameters
    assert settings.link() == link
    assert (used.threshold_includes_tax, used.closure_steps, used.fund_target) == (False, 2, 0.5)


def test_a_teachers_own_rule_runs_with_its_numbers(own_rule):
    link = "?seed=7&max_steps=60&initial_equity=4&resolution=RescueTheSystemic"
    paid = set()
    for more, threshold in ("", 0.3), ("&RescueTheSystemic.threshold=1", 1):
        tab = opened(link + more)
        model = run("none", 60, 7, resolution=own_rule(threshold), initial_equity=4)
        paid.add(public := frames(tab, "none")[-1]["public_money"])
        assert public == pytest.approx(sum(c.public_money for c in model.crises), abs=1e-3)
        assert tab.settings.link() == link + more
    assert len(paid) == 2
    assert tab.answer("refresh")["aftermath"]["caption"] == own_rule.__doc__
    assert "warning" in tab.answer("set", name="resolution", text="stop")["form"]["aftermath"][-1]
    with pytest.raises(InputError, match="already a resolution called"):
        add_custom_resolution("own_resolution:RescueTheSystemic")


@pytest.mark.parametrize("name", ["own_resolution:RescueTheSystemic", "custom"])
def test_a_link_cannot_load_a_rule(name):
    assert "must be stop, closure," in opened(f"resolution={name}").settings.errors["resolution"]


def test_mesas_network_marks_the_closed_banks(crisis):
    model = run("none", crisis.step + 1, RECESSION_SEED, resolution="closure")
    figure = network_figure(model)
    marked = {int(text.get_text()) for text in figure.axes[0].texts if text.get_bbox_patch()}
    assert marked == {b.index for b in model.banks if b.is_closed or b.defaulted} != set()
