"""Whole runs that go on after a crisis."""

import pickle
import runpy
from pathlib import Path

import pytest
from model.books import check_books

from crisis_abm import Bank, CrisisModel, InputError, Resolution
from crisis_abm.datacollection import COLUMNS, PAYERS
from crisis_abm.policies.catalogue import PRESETS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
EXAMPLE = Path(__file__).parents[2] / "examples" / "own_resolution.py"
RescueTheSystemic = runpy.run_path(str(EXAMPLE))["RescueTheSystemic"]
RULES = ["closure", "bailout", "bailin", RescueTheSystemic]
FRAGILE = {"n_banks": 6, "n_firms": 30, "n_workers": 390, "initial_equity": 2, "max_steps": 45}


def run(**arguments):
    model = CrisisModel(**{"seed": 1} | arguments)
    model.run_model()
    return model, model.datacollector.get_model_vars_dataframe()


@pytest.mark.parametrize("net", [True, False], ids=["net", "gross"])
@pytest.mark.parametrize("resolution", RULES)
def test_books_balance_after_every_stage(resolution, net):
    variants = [{}, {"recovery_rate": 0.4, "default_before_repayment": True, "bank_size_skew": 1}]
    n_crises = []
    for settings in *variants, *(preset.settings for preset in PRESETS.values()):
        model = CrisisModel(seed=1, resolution=resolution, net_cascades=net, **FRAGILE | settings)
        while model.step_stage():
            check_books(model)
        series = model.datacollector.get_model_vars_dataframe()
        assert model.steps == 45
        assert series["tax_paid"].sum() == pytest.approx(model.central_bank.tax_collected)
        for name in *PAYERS, "losses", "cascade_size":
            assert series[name].sum() == pytest.approx(sum(getattr(c, name) for c in model.crises))
        n_crises.append(len(model.crises))
    assert min(n_crises) > 0


@pytest.mark.parametrize("tax", ["none", "srt"])
def test_up_to_its_first_crisis_a_run_is_the_same_under_every_rule(tax):
    stopped, expected = run(tax=tax)
    assert stopped.crises == [stopped.crisis]
    assert list(expected) == ["step", *COLUMNS]
    for resolution in RULES:
        model, series = run(tax=tax, resolution=resolution, max_steps=stopped.steps + 1)
        assert series[list(expected)][: stopped.steps - 1].equals(expected[:-1])
        first = model.crises[0]
        assert (first.step, first.net, first.gross) == (
            stopped.steps,
            stopped.crisis.net,
            stopped.crisis.gross,
        )


@pytest.mark.parametrize("law", ["net", "gross"])
@pytest.mark.parametrize("recovery_rate", [0, 0.3])
def test_closure_fells_the_banks_of_the_papers_cascade(law, recovery_rate):
    model, _ = run(resolution="closure", net_cascades=law == "net", recovery_rate=recovery_rate)
    assert max(len(crisis.rounds) for crisis in model.crises) > 2
    for crisis in model.crises:
        assert crisis.rounds == getattr(crisis, law).rounds
        assert crisis.losses == pytest.approx(getattr(crisis, law).losses)


class Eager(Bank):
    def loan_rate(self, firm, amount):
        return 0.02

    def interbank_rate(self, borrower):
        return 0.02


@pytest.mark.parametrize("bank_class", [Bank, Eager])
def test_a_closed_bank_makes_no_loan_until_its_time_is_up(bank_class):
    model = CrisisModel(seed=1, resolution="closure", closure_steps=3, bank_class=bank_class)
    while not model.crises:
        model.step()
    closed = [model.banks[number] for number in model.crisis.closed]
    other = (closed[0].index + 1) % 20
    assert not closed[0].is_closed  # it still lent in the last stage of the crisis's own step
    for _ in range(3):
        before = [0.95 * (bank.firm_loans + bank.interbank_loans) for bank in closed]
        model.step()
        assert all(bank.is_closed for bank in closed)
        assert model.central_bank.quote(other, closed[0].index, 1).max_amount == 0
        assert all(
            b.firm_loans + b.interbank_loans <= x + 1e-9
            for b, x in zip(closed, before, strict=True)
        )
    assert model.datacollector.model_vars["closed_banks"][-1] >= len(closed)
    assert model.step_stage() == "firms_plan"
    assert not all(bank.is_closed for bank in closed)


def test_the_rule_changes_in_mid_run():
    model, whole = CrisisModel(seed=1, max_steps=300), run(resolution="bailin", max_steps=300)[1]
    for _ in range(10):
        model.step()
    with pytest.warns(UserWarning, match=r"use model.set_parameters\(resolution="):
        model.resolution = "bailout"
    model.set_parameters(resolution="bailin")
    while len(model.crises) < 2:
        model.step()
    twin = pickle.loads(pickle.dumps(model))
    twin.run_model()
    assert (
        twin.datacollector.get_model_vars_dataframe()
        .sort_index(axis=1)
        .equals(whole.sort_index(axis=1))
    )
    model.set_parameters(resolution="stop")
    model.run_model()
    assert [crisis.ends_run for crisis in model.crises] == [False, False, True]


def test_a_collapsed_economy_runs_to_its_end():
    model, series = run(resolution="closure", closure_steps=1000, **FRAGILE | {"max_steps": 400})
    check_books(model)
    assert (len(series), series["closed_banks"].iloc[-1], series["volume"].iloc[-1]) == (400, 6, 0)
    assert series["employment"].iloc[-1] < 0.5
    assert f"step 400 of 400, {len(model.crises)} crises" in repr(model)


def test_a_bank_that_is_left_insolvent_fails_again():
    class Forbearance(Resolution):
        def resolve(self, authority):
            list(authority.failures())

    model, series = run(resolution=Forbearance, **FRAGILE)
    check_books(model)
    assert model.crises[1].step == model.crises[0].step + 1
    assert not series[list(PAYERS)].drop(columns="unfunded").any(axis=None)
    holes = -sum(min(0, bank.equity) for bank in model.banks)
    assert series["unfunded"].iloc[-1] == pytest.approx(holes) and holes > 0


def test_the_example_lies_between_closure_and_bail_out(capsys):
    assert run(resolution=RescueTheSystemic(-1))[1]["losses"].sum() == 0
    assert run(resolution=RescueTheSystemic(1))[0].crises[0].closed
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    assert "of public money" in capsys.readouterr().out


@pytest.mark.parametrize("given", ["bail-out", "custom", Resolution, Bank, None])
def test_what_is_no_resolution_is_refused(given):
    with pytest.raises(InputError, match="Resolution"):
        CrisisModel(resolution=given)


def test_the_threshold_can_leave_out_the_tax():
    """A Tobin tax of 5% takes every refinanced loan above r_max. The firms still pay it."""

    def first_step(**arguments):
        series = run(max_steps=1, collect_costs=True, max_firm_rate=0.045, **arguments)[1]
        return series[["firm_credit", "firm_interest"]].iloc[0].tolist()

    taxed = {"tax": "ftt", "ftt_rate": 0.05}
    credit, interest = first_step()
    assert first_step(**taxed)[0] < credit
    assert first_step(**taxed, threshold_includes_tax=False)[0] == credit
    assert first_step(**taxed, threshold_includes_tax=False)[1] > interest
    assert run(threshold_includes_tax=False)[1].equals(run()[1])
