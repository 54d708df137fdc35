"""Standard agents are made when first asked for, and nobody can tell."""

import copy
from concurrent.futures import ThreadPoolExecutor

import mesa
import pytest

from crisis_abm import Bank, CrisisModel, Firm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SMALL = {"n_banks": 5, "n_firms": 10, "n_workers": 130, "max_steps": 4}


def finished():
    model = CrisisModel(seed=5, **SMALL)
    model.run_model()
    return model


class Observer(mesa.Agent):
    def step(self):
        pass


@pytest.mark.parametrize("clone", [lambda model: model, copy.deepcopy])
@pytest.mark.parametrize(
    "ask",
    [
        lambda model: model.banks[0],
        lambda model: model.agents,
        lambda model: model.agents_by_type[Firm],
        lambda model: model.agent_types,
        Observer,
    ],
)
def test_standard_agents_are_made_only_when_asked_for_and_are_always_the_same(ask, clone):
    model = clone(finished())
    assert not model._banks.members
    ask(model)
    own = [agent for agent in model.agents if not isinstance(agent, Observer)]
    assert own == [*model.households, *model.firms, *model.banks]
    assert [agent.unique_id for agent in model.agents] == list(range(1, len(model.agents) + 1))
    assert len(own) == 130 + 2 * (10 + 5)
    assert model.banks.get("equity") == model.ledger.banks["equity"].tolist()


def test_making_the_agents_survives_ctrl_c_threads_and_a_shallow_copy(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    model = finished()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Bank, "__init__", interrupt)
        len(model.banks)
    with ThreadPoolExecutor(4) as pool:
        ids = list(pool.map(lambda _: model.agents.get("unique_id"), range(4)))
    assert ids == [list(range(1, 161))] * 4
    assert model.agents.random is model.banks.random is model.random
    original = finished()
    assert copy.copy(original).banks is original.banks


def test_placeholders_and_a_patched_constructor_count_from_the_start(monkeypatch):
    class Tidy(CrisisModel):
        firms = ()

        def __init__(self, **arguments):
            self.banks = []
            super().__init__(**arguments)

    def rich(bank, model, index):
        standard(bank, model, index)
        bank.equity = 99

    assert (len(Tidy(**SMALL).banks), len(Tidy(**SMALL).firms)) == (5, 10)
    standard = Bank.__init__
    monkeypatch.setattr(Bank, "__init__", rich)
    assert CrisisModel(**SMALL).ledger.banks["equity"].tolist() == [99] * 5


def test_a_model_that_watches_its_agents_register_sees_them_at_once():
    seen = []

    class Watchful(CrisisModel):
        def register_agent(self, agent):
            super().register_agent(agent)
            seen.append(agent)

    Watchful(**SMALL)
    assert len(seen) == 160
