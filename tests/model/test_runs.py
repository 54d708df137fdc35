"""Whole runs: seeds, stages, records, and Mesa's own tools."""

import copy
import gc
import pickle
import weakref

import mesa
import networkx as nx
import numpy as np
import oracle
import pytest

from crisis_abm import CrisisModel


def series(**arguments):
    model = CrisisModel(**{"run_seed": 5, "max_steps": 60} | arguments)
    model.run_model()
    return model.datacollector.model_vars


@pytest.mark.parametrize("tax", [{"tax": "srt", "zeta": 0}, {"tax": "ftt", "ftt_rate": 0}])
def test_a_tax_of_zero_gives_the_untaxed_run_exactly(tax):
    assert series(**tax, max_steps=500) == series(tax="none", max_steps=500)


@pytest.mark.parametrize(
    ("tax", "steps", "cascade_size", "losses"),
    [("none", 97, 1, 27.372081), ("ftt", 388, 2, 141.329196), ("srt", 174, 1, 29.536678)],
)
def test_a_seed_gives_the_same_run_on_every_version(tax, steps, cascade_size, losses):
    """Recorded from this model. If a rule changes on purpose, stored results change with it."""
    run = series(tax=tax, run_seed=1, max_steps=500)
    assert (run["step"][-1], run["cascade_size"][-1]) == (steps, cascade_size)
    assert run["losses"][-1] == pytest.approx(losses)


def test_ties_among_lenders_fall_as_they_did_in_the_first_release():
    """All ask one rate, so the last digit of the tax decides, and with it the order of any sum."""
    model = CrisisModel("ftt", run_seed=5, max_interbank_specificity=0)
    model.run_model()
    assert (model.steps, model.crisis) == (500, None)


def test_sixty_banks_run_as_they_did_in_the_first_release():
    model = CrisisModel("srt", run_seed=1, n_banks=60, n_firms=300, n_workers=3900, max_steps=12)
    model.run_model()
    assert model.central_bank.fund == pytest.approx(0.45247400111310765, rel=1e-11)
    lent = model.ledger.interbank_loans["principal"].sum()
    assert lent == pytest.approx(3494.6983065159798, rel=1e-11)


def test_every_way_to_give_a_seed():
    assert series(run_seed=np.int64(5)) == series(run_seed=None, rng=5)
    for seed in 5, 5.0, "5", " 5 ":  # sliders give floats, and fields give text
        for name in "seed", "run_seed", "rng":
            assert series(**{"run_seed": None, name: seed}) == series()
    assert series(seed=5, rng=5) == series(seed="") == series()
    with pytest.warns(UserWarning, match="rng has no effect, as run_seed is given"):
        assert series(rng=9) == series()
    assert series(run_seed=6) != series(run_seed=5)
    for rng in None, np.random.default_rng(3):
        model = CrisisModel(rng=rng, max_steps=60)
        model.run_model()
        assert model.datacollector.model_vars == series(run_seed=model.run_seed)


def test_all_taxes_meet_the_same_luck():
    models = [CrisisModel(tax, run_seed=5, max_steps=20) for tax in ("none", "srt")]
    for model in models:
        model.run_model()
    untaxed, taxed = (model.ledger for model in models)
    assert (untaxed.banks["equity"] != taxed.banks["equity"]).any()
    assert (untaxed.banks["loan_specificity"] == taxed.banks["loan_specificity"]).all()
    assert (untaxed.applications["bank"] == taxed.applications["bank"]).all()


def test_stage_by_stage_is_the_same_run():
    model = CrisisModel("srt", run_seed=5, max_steps=60)
    assert tuple(model.step_stage() for _ in range(7)) == CrisisModel.STAGES
    assert model.steps == 1
    model.step_stage()
    model.step()  # finishes the step that was begun
    assert model.steps == 2
    while model.step_stage():
        pass
    assert model.datacollector.model_vars == series(tax="srt")


def test_a_finished_run_stays_finished():
    model = CrisisModel(run_seed=5, max_steps=3)
    for _ in range(5):
        model.step()
    assert (model.steps, model.running, model.datacollector.model_vars["step"]) == (
        3,
        False,
        [1, 2, 3],
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_record_of_a_crisis(seed):
    model = CrisisModel(run_seed=seed, initial_equity=10)
    model.run_model()
    crisis = model.crisis
    net = oracle.net(nx.to_numpy_array(model.interbank))
    first = [bank for bank, equity in enumerate(crisis.equity_before) if equity < 0]
    rounds = oracle.default_rounds(net, crisis.equity_before, first)

    assert crisis.step == model.steps
    assert {b: n for n, banks in enumerate(crisis.rounds) for b in banks} == {
        bank: n for bank, n in enumerate(rounds) if n >= 0
    }
    assert crisis.losses == pytest.approx(sum(sum(net[b]) for b, n in enumerate(rounds) if n >= 0))
    assert {trigger.bank for trigger in crisis.triggers} == set(first)
    assert all(model.firms[trigger.firm].bankrupt for trigger in crisis.triggers)
    for bank in model.banks:
        lost = sum(loss.amount for loss in crisis.interbank_losses if loss.lender == bank.index)
        assert bank.equity == pytest.approx(crisis.equity_before[bank.index] - lost)
        assert bank.defaulted == (bank.equity < 0)


def test_the_graph_and_the_data_on_request_agree_with_the_oracle():
    model = CrisisModel(run_seed=5, max_steps=10, collect_risk=True, collect_banks=True)
    model.run_model()
    graph = model.interbank
    net, capital = oracle.net(nx.to_numpy_array(graph)), model.banks.get("equity")
    debtranks = [oracle.debtrank(net, capital, bank) for bank in range(20)]
    assert [graph.nodes[bank]["debtrank"] for bank in range(20)] == pytest.approx(debtranks)
    assert graph.out_degree(3, "weight") == pytest.approx(model.banks[3].interbank_debts)

    table = model.datacollector.get_table_dataframe("banks")
    assert len(table) == 200
    assert list(table.query("step == 10")["debtrank"]) == pytest.approx(debtranks)
    expected = oracle.expected_loss(net, capital, model.banks.get("default_probability"))
    assert model.datacollector.model_vars["expected_systemic_loss"][-1] == pytest.approx(expected)


@pytest.mark.parametrize("processes", [1, 2])
def test_batch_run_reports_the_crisis_step(processes):
    sweep = {"tax": ["none", "srt"], "run_seed": range(3), "initial_equity": 8}
    rows = mesa.batch_run(CrisisModel, sweep, number_processes=processes, display_progress=False)
    assert len(rows) == 6
    for row in rows:
        run = series(tax=row["tax"], run_seed=row["run_seed"], initial_equity=8, max_steps=500)
        assert row["cascade_size"] >= 1
        assert {name: row[name] for name in run} == {name: run[name][-1] for name in run}


def test_batch_run_reports_every_step_up_to_the_horizon():
    sweep = {"run_seed": 5, "max_steps": 4}
    rows = mesa.batch_run(CrisisModel, sweep, data_collection_period=1, display_progress=False)
    assert [row["step"] for row in rows] == [1, 2, 3, 4]


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_goes_on_alone(clone):
    model = CrisisModel("srt", run_seed=5, max_steps=60)
    model.step()
    twin = clone(model)
    twin.run_model()
    assert model.steps == 1
    assert twin.datacollector.model_vars == series(tax="srt")


def test_a_finished_model_is_freed():
    model = CrisisModel(max_steps=2)
    model.run_model()
    assert len({agent.unique_id for agent in model.agents}) == 1420 + 100 + 20
    reference = weakref.ref(model)
    del model
    gc.collect()
    assert reference() is None
