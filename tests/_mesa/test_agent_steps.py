"""Agents with a `step()` of their own, and agents that come and go."""

import copy
import pickle

import mesa
import pytest
from model.small import SMALL, Diarist, finished

from crisis_abm import Bank, CrisisModel, Firm, Household, InputError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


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


def test_an_agent_can_end_the_run():
    class Quitter(Firm):
        def step(self):
            self.model.running = self.model.steps < 2

    assert finished(firm_class=Quitter).datacollector.model_vars["step"] == [1, 2]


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
