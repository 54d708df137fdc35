"""What a Mesa user writes without thinking: `step()`, reporters, `remove()` and `batch_run`."""

import copy
import inspect
import pickle

import mesa
import pandas as pd
import pytest

from crisis_abm import Bank, CrisisModel, Firm, Household, InputError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
from_mesa_3_5 = pytest.mark.skipif(mesa.__version__ < "3.5", reason="new in Mesa 3.5")

SMALL = {"n_banks": 5, "n_firms": 10, "n_workers": 130, "max_steps": 4}


def finished(model_class=CrisisModel, **arguments):
    model = model_class(**{"seed": 5} | SMALL | arguments)
    model.run_model()
    return model


def batch(model_class=CrisisModel, period=-1, **sweep):
    sweep = SMALL | sweep
    rows = mesa.batch_run(model_class, sweep, data_collection_period=period, display_progress=False)
    return pd.DataFrame(rows)


class Diarist(Bank):
    def __init__(self, model, index):
        super().__init__(model, index)
        self.diary = []

    def step(self):
        self.diary.append((self.model.steps, self.equity))


class Observer(mesa.Agent):
    calls = 0

    def step(self):
        self.calls += 1


def test_an_agents_step_comes_after_the_stages_and_before_the_data_in_the_crisis_too():
    arguments = {"initial_equity": 2, "max_steps": 500, "collect_banks": True}
    reporters = {Bank: {"entries": lambda bank: len(bank.diary)}}
    model = finished(bank_class=Diarist, agenttype_reporters=reporters, **arguments)
    table = finished(**arguments).datacollector.get_table_dataframe("banks").query("bank == 2")
    assert model.crisis
    assert model.banks[2].diary == list(zip(table["step"], table["equity"], strict=True))
    entries = model.datacollector.get_agenttype_vars_dataframe(Bank).reset_index()
    assert list(entries["entries"]) == list(entries["Step"])


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_steps_and_reports_its_own_agents_stage_by_stage_too(clone):
    model = CrisisModel(seed=5, bank_class=Diarist, agent_reporters={"cash": "cash"}, **SMALL)
    model.step()
    twin = clone(model)
    while twin.step_stage():
        pass
    assert [len(m.banks[0].diary) for m in (model, twin)] == [1, 4]
    assert twin.datacollector.get_agent_vars_dataframe()["cash"].count() == 4 * 5


@pytest.mark.parametrize("first", [True, False])
def test_agents_that_the_user_steps_are_not_stepped_twice(first):
    class Own(CrisisModel):
        def step(self):
            if first:
                self.agents.shuffle_do("step")
            super().step()
            if not first:
                self.agents.shuffle_do("step")

    with pytest.warns(UserWarning, match=r"calls Diarist.step\(\) once a step") as caught:
        model = finished(Own, bank_class=Diarist)
    assert len(caught) == 1
    assert all([step for step, _ in bank.diary] == [1, 2, 3, 4] for bank in model.banks)


def test_plain_agents_come_and_go():
    class Prompted(mesa.Agent):
        def step(self, prompt):
            return prompt

    model = CrisisModel(seed=5, **SMALL)
    model.step()
    stays, leaves = Observer.create_agents(model, 2)
    prompted = Prompted(model)
    model.step()
    leaves.remove()
    model.run_model()
    assert (stays.calls, leaves.calls, prompted.step("go")) == (3, 1, "go")
    assert len(set(model.agents.get("unique_id"))) == 145 + 10 + 5 + 2
    assert model.datacollector.model_vars == finished().datacollector.model_vars


def test_an_agent_can_end_the_run():
    class Quitter(Firm):
        def step(self):
            self.model.running = self.model.steps < 2

    assert finished(firm_class=Quitter).datacollector.model_vars["step"] == [1, 2]


@pytest.mark.parametrize(
    ("base", "name", "meant"),
    [
        (Bank, "interbank_rates", "interbank_rate"),
        (Bank, "interbankRate", "interbank_rate"),
        (Bank, "get_loan_rate", "loan_rate"),
        (Bank, "Step", "step"),
        (Firm, "make_plan", "plan"),
        (Firm, "divident", "dividend"),
        (Household, "consumption", "consumption_budget"),
    ],
)
def test_a_near_miss_of_a_decision_is_warned_of(base, name, meant):
    parent = type("Parent", (base,), {name: lambda self: 0})
    with pytest.warns(UserWarning, match=rf"Own.{name}\(\); did you mean '{meant}'") as caught:
        CrisisModel(**{f"{base.__name__.lower()}_class": type("Own", (parent,), {})}, **SMALL)
    assert [warning.filename for warning in caught] == [__file__]


def test_helpers_and_other_methods_are_left_in_peace():
    class Own(Bank):
        def dividend(self):
            return self.dividends()

        def dividends(self):
            return 0

        def interbank_share(self):
            return 0

    model = finished(bank_class=Own)
    assert list(model.ledger.banks["payout"]) == [0] * 5


def test_a_constructor_without_an_index_is_explained():
    class Own(Bank):
        def __init__(self, model):
            super().__init__(model)

    with pytest.raises(InputError, match=r"Own.__init__\(\) must take \(self, model, index\)"):
        CrisisModel(bank_class=Own)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda model: model.banks[0].remove(), "Bank 0 cannot leave"),
        (lambda model: model.firms.do("remove"), "Firm 0 cannot leave"),
        (lambda model: model.deregister_agent(model.households[1]), "Household 1 cannot leave"),
        (Bank, "cannot join .* n_banks, and the class as bank_class"),
        (lambda model: Diarist(model, 5), "a Diarist cannot join"),
        (lambda model: Household.create_agents(model, 3), "n_workers"),
    ],
)
def test_the_economys_own_agents_neither_come_nor_go(act, message):
    model = CrisisModel(seed=5, **SMALL)
    model.step()
    with pytest.raises(InputError, match=message):
        act(model)
    model.run_model()
    assert len(model.agents) == 160
    assert model.datacollector.model_vars == finished().datacollector.model_vars


def test_removing_all_agents_ends_the_run_and_keeps_its_data():
    model = CrisisModel(seed=5, **SMALL)
    model.step()
    model.remove_all_agents()
    assert (len(model.agents), len(model.banks), model.running) == (0, 0, False)
    assert model.datacollector.model_vars["step"] == [1]
    with pytest.raises(InputError, match="its agents were removed"):
        model.step()


def test_reporters_give_each_agent_at_each_step_with_subclasses():
    model = finished(
        bank_class=[Diarist, Bank],
        collect_banks=True,
        agent_reporters={"equity": "equity", "kind": lambda agent: agent.table},
        agenttype_reporters={Bank: {"equity": "equity"}},
    )
    collector = model.datacollector
    equity = list(collector.get_table_dataframe("banks")["equity"])
    agents = collector.get_agent_vars_dataframe()
    assert list(agents.index.unique("Step")) == [1, 2, 3, 4]
    assert list(agents.query("kind == 'banks'")["equity"]) == equity
    assert agents.query("kind != 'banks'")["equity"].isna().all()
    assert list(collector.get_agenttype_vars_dataframe(Bank)["equity"]) == equity


def test_reporters_that_are_missing_misspelt_late_or_doubled():
    with pytest.warns(UserWarning, match="no Firm has an attribute 'equity'"):
        finished(agenttype_reporters={Firm: {"equity": "equity"}})
    model = CrisisModel(**SMALL)
    with pytest.raises(UserWarning, match="agent_reporters="):
        model.datacollector.get_agent_vars_dataframe()
    with pytest.raises(InputError, match="'losses' is a standard column"):
        model.datacollector.add_reporter("losses", "steps")
    model.step()
    model.datacollector.add_reporter("late", "steps")
    model.step()
    assert model.datacollector.model_vars["late"] == [None, 2]
    model.datacollector.collect(model)
    model.datacollector.collect(model)
    with pytest.warns(UserWarning, match="the model collects each step itself"):
        model.step()


class OwnCollector(CrisisModel):
    def __init__(self, agent_reporters, **kwargs):
        super().__init__(**kwargs)
        self.datacollector = mesa.DataCollector(
            {"step": "steps", "bank_equity": lambda model: model.banks.agg("equity", sum)},
            {"equity": lambda agent: getattr(agent, "equity", None)},
        )


@pytest.mark.parametrize("model_class", [CrisisModel, OwnCollector])
@pytest.mark.parametrize(("period", "steps"), [(1, [1, 2, 3, 4]), (-1, [4])])
def test_batch_runs_agent_rows_are_of_the_same_step_as_the_models(model_class, period, steps):
    rows = batch(model_class, period, seed=5, agent_reporters=[{"equity": "equity"}])
    by_step = rows.groupby("step")
    assert by_step.size().to_dict() == dict.fromkeys(steps, 160)
    assert list(by_step["equity"].sum()) == pytest.approx(list(by_step["bank_equity"].first()))


def test_batch_run_sweeps_seed():
    expected = [finished(seed=s).datacollector.model_vars["bank_equity"][-1] for s in (1, 2)]
    assert list(batch(seed=[1, 2])["bank_equity"]) == expected
    if "rng" in inspect.signature(mesa.batch_run).parameters:
        rows = mesa.batch_run(CrisisModel, SMALL, rng=[1, 2], display_progress=False)
        assert [(row["rng"], row["bank_equity"]) for row in rows] == [*enumerate(expected, 1)]
    else:
        assert list(batch(rng=[1, 2])["bank_equity"]) == expected


@from_mesa_3_5
def test_a_scenario_gives_parameters_and_the_seed():
    from mesa.experimental.scenarios import Scenario

    model = finished(seed=None, scenario=Scenario(rng=5, tax="srt", zeta=1.0, mood="calm"))
    assert model.datacollector.model_vars == finished(tax="srt", zeta=1).datacollector.model_vars
    assert model.banks[0].scenario.mood == "calm"
    with pytest.warns(UserWarning, match="scenario.zeat .* did you mean 'zeta'"):
        finished(scenario=Scenario(zeat=1.0))
    with pytest.warns(UserWarning, match="the scenario's zeta has no effect"):
        assert finished(scenario=Scenario(zeta=1.0), zeta=0.5).zeta == 0.5


@from_mesa_3_5
def test_an_event_brings_in_the_tax():
    def bring_in():
        model.tax = "ftt"

    model = CrisisModel(seed=5, max_steps=12)
    model.schedule_event(bring_in, at=10)
    model.run_for(20)
    assert [paid > 0 for paid in model.datacollector.model_vars["tax_paid"][-3:]] == [0, 1, 1]


def test_a_model_prints_its_arguments_and_its_state():
    assert repr(CrisisModel("srt", seed=1, zeta=1)) == (
        "<CrisisModel(tax='srt', zeta=1.0, run_seed=1): step 0 of 500, no crisis\n"
        " 20 banks with equity 300.0 and interbank loans 0.0; 100 firms employ 0 of 1,300 workers>"
    )
    model = CrisisModel(seed=1)
    model.run_model()
    assert "crisis at step 97: 1 of 20 banks defaulted, losses 27.4" in repr(model)


def test_a_collection_period_keeps_the_last_step():
    assert list(batch(period=3, seed=5, max_steps=6)["step"]) == [1, 4, 6]


def test_model_reporters_as_a_keyword_or_in_mesas_dict():
    model = CrisisModel(seed=5, model_reporters={"one": lambda model: 1}, **SMALL)
    model.step()
    model.datacollector.model_reporters["two"] = lambda model: 2
    model.run_model()
    series = model.datacollector.get_model_vars_dataframe()
    assert (series["one"].sum(), series["two"].count()) == (4, 3)


def test_agents_can_be_left_to_the_users_own_schedule():
    class Counting(Bank):
        calls = 0

        def step(self):
            self.calls += 1

    model = CrisisModel(seed=5, bank_class=Counting, **SMALL)
    model.step_agents = False
    model.run_model()
    model.banks.do(Counting.step)
    model.banks.do("step")
    assert model.banks.get("calls") == [2] * 5


def test_a_step_that_was_interrupted_is_taken_up_again():
    class Stopping(Firm):
        def plan(self):
            if self.model.steps == 2 and not hasattr(self.model, "has_stopped"):
                self.model.has_stopped = True
                raise KeyboardInterrupt
            return super().plan()

    model = CrisisModel(seed=5, firm_class=Stopping, **SMALL)
    with pytest.raises(KeyboardInterrupt):
        model.run_model()
    for _ in range(3):
        model.step()
    assert model.datacollector.model_vars == finished().datacollector.model_vars
    assert getattr(model, "time", 4) == model.steps == 4


class Idle(CrisisModel):
    def step(self):
        self.agents.shuffle_do("step")


def subclass(base, **members):
    return type("Mine", (base,), members)


@pytest.mark.parametrize(
    ("habit", "words"),
    [
        (lambda m: m.households.set("propensity_to_consume", 0.1), "no rule reads Household.prop"),
        (lambda m: setattr(m.central_bank, "zeta", 1.0), "set model.zeta"),
        (lambda m: m.banks.set("capital", -5), "capital is its equity"),
        (lambda m: m.banks.set("defaulted", True), "negative equity"),
        (lambda m: (m.firms.set("dividend", lambda: 0), m.step()), "override it in a subclass"),
        (lambda m: m.reset_rng(9), "follow run_seed still"),
        (lambda m: finished(firm_class=subclass(Firm, dividend_share=0.9)), "Mine.dividend_share"),
        (lambda m: finished(bank_class=subclass(Bank, equity=30.0)), "hides the ledger's equity"),
        (lambda m: finished(subclass(CrisisModel, bank_lend=lambda self: 0)), "'banks_lend'"),
        (lambda m: [model.step() for model in [Idle(**SMALL)] * 2], "ran none of the economy"),
    ],
)
def test_what_would_change_nothing_is_warned_of(habit, words):
    with pytest.warns(UserWarning, match=words):
        habit(CrisisModel(seed=5, **SMALL))


def test_an_agents_own_parameter_that_its_decision_reads_is_no_slip():
    class Own(Household):
        def __init__(self, model, index):
            super().__init__(model, index)
            self.propensity_to_consume = 0.8

        def consumption_budget(self):
            return self.propensity_to_consume * self.deposit

        def stop(self):
            pass

    assert (
        finished(household_class=Own).datacollector.model_vars
        == finished().datacollector.model_vars
    )


def test_a_balance_must_be_a_number():
    with pytest.raises(InputError, match="equity of Bank 0 must be a finite number"):
        finished().banks.set("equity", float("nan"))
