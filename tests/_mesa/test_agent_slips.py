"""Slips in a user's agents or model, which would change nothing, are named."""

import pytest
from model.small import SMALL, finished

from crisis_abm import Bank, CrisisModel, Firm, Household, InputError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    ("base", "name", "meant"),
    [
        (Bank, "interbank_rates", "interbank_rate"),
        (Bank, "interbankRate", "interbank_rate"),
        (Bank, "Step", "step"),
        (Firm, "plans", "plan"),
        (Firm, "divident", "dividend"),
        (Household, "consumption_budgets", "consumption_budget"),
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


class Idle(CrisisModel):
    def step(self):
        self.agents.shuffle_do("step")


def subclass(base, **members):
    return type("Mine", (base,), members)


@pytest.mark.parametrize(
    ("habit", "words"),
    [
        (lambda m: m.households.set("propensity_to_consume", 0.1), "no rule reads Household.prop"),
        (lambda m: setattr(m.central_bank, "zeta", 1.0), r"use model.set_parameters\(zeta="),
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


def test_a_decision_replaced_on_the_standard_class_is_warned_of(monkeypatch):
    monkeypatch.setattr(Bank, "dividend", lambda self: 0)
    with pytest.warns(UserWarning, match="Bank.dividend was replaced") as caught:
        finished()
    assert len(caught) == 1


@pytest.mark.parametrize("steps_before", [0, 2])
@pytest.mark.parametrize("cls", [Bank, subclass(Bank)])
def test_a_decision_replaced_once_the_model_is_built_is_warned_of(cls, steps_before, monkeypatch):
    model = CrisisModel(seed=5, bank_class=cls, **SMALL)
    for _ in range(steps_before):
        model.step()
    monkeypatch.setattr(cls, "dividend", lambda self: 0)
    with pytest.warns(UserWarning, match=f"{cls.__name__}.dividend was replaced") as caught:
        model.run_model()
    assert len(caught) == 1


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
