"""Mesa's own tools: reporters, `batch_run`, scenarios and events."""

import inspect

import mesa
import pandas as pd
import pytest
from model.small import SMALL, Diarist, finished

from crisis_abm import Bank, CrisisModel, Firm, InputError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
from_mesa_3_5 = pytest.mark.skipif(mesa.__version__ < "3.5", reason="new in Mesa 3.5")


def batch(model_class=CrisisModel, period=-1, **sweep):
    sweep = SMALL | sweep
    rows = mesa.batch_run(model_class, sweep, data_collection_period=period, display_progress=False)
    return pd.DataFrame(rows)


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


@from_mesa_3_5
@pytest.mark.parametrize(
    ("at", "priority", "first_taxed"), [(9.5, "DEFAULT", 10), (10, "DEFAULT", 11), (10, "HIGH", 10)]
)
def test_an_event_comes_at_the_same_step_when_going_by_stages(at, priority, first_taxed):
    def run(advance):
        def bring_in():
            times.append(model.time)
            model.tax = "ftt"

        model, times = CrisisModel(seed=5, max_steps=12), []
        model.schedule_event(bring_in, at=at, priority=mesa.time.Priority[priority])
        while model.running:
            getattr(model, advance)()
        return model.datacollector.model_vars, times, model.time

    series, *clock = run("step_stage")
    assert (series, *clock) == run("step")
    assert clock == [[at], 12]
    assert [paid > 0 for paid in series["tax_paid"]].index(True) + 1 == first_taxed


@from_mesa_3_5
def test_a_scenario_class_is_refused_with_its_remedy():
    from mesa.experimental.scenarios import Scenario

    class Taxed(Scenario):
        tax: str = "srt"

    with pytest.raises(InputError, match=r"an instance, such as Taxed\(\)"):
        finished(scenario=Taxed)
    assert finished(scenario=Taxed()).tax == "srt"
    assert finished(scenario=Taxed(), tax="ftt").tax == "ftt"  # a default yields without a word


@pytest.mark.parametrize("scenario", [{"tax": "srt"}, "srt", dict])
def test_what_is_no_scenario_is_refused(scenario):
    with pytest.raises(InputError, match="scenario must be"):
        finished(scenario=scenario)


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
