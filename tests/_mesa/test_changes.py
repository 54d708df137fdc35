"""Parameters and taxes that are assigned to a model once it is built."""

import copy
import dataclasses
import pickle

import pytest

from crisis_abm import Bank, CrisisModel, InputError, Tax
from crisis_abm._mesa import settings
from crisis_abm._mesa.settings import AT_THE_START, ATTRIBUTES
from crisis_abm.parameters import PARAMETERS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


class Flat(Tax):
    def charge(self, loan):
        return 0.002 * loan.amount


def after(steps, model_class=CrisisModel, **arguments):
    model = model_class(**{"seed": 5, "max_steps": 20} | arguments)
    for _ in range(steps):
        model.step()
    return model


def finish(model):
    model.run_model()
    return model.datacollector.model_vars


def test_a_wage_and_a_productivity_apply_from_the_next_step():
    model = after(3)
    model.wage, model.productivity = 1.5, 0.2
    model.step()
    firm = model.firms[0]
    assert firm.workers > 0
    assert (firm.wage_bill, firm.output) == (1.5 * firm.workers, 0.2 * firm.workers)


# As keywords, the wage and the productivity also set the first prices.
@pytest.mark.parametrize(
    "name", [n for n in ATTRIBUTES if n not in (*AT_THE_START, "tax", "wage", "productivity")]
)
def test_assigning_a_parameter_is_the_same_as_passing_it(name):
    default = PARAMETERS[name].default
    value = not default if isinstance(default, bool) else type(default)(default * 0.6) or 0.2
    common = {"tax": {"ftt_rate": "ftt", "kappa": "concentration"}.get(name, "srt")}
    if name in ("net_cascades", "recovery_rate", "default_before_repayment"):
        common |= {"initial_equity": 10, "max_steps": 500}
    if name == "surcharge_scale":
        value = 10.0  # on its own, a smaller one binds no bank
    model = after(0, **common)
    setattr(model, name, value)
    assert getattr(model, name) == getattr(model.parameters, name) == value
    assert finish(model) == finish(after(0, **common | {name: value})) != finish(after(0, **common))


@pytest.mark.parametrize("tax", ["ftt", Flat, Flat()])
def test_a_tax_comes_in_from_the_next_step(tax):
    model = after(10)
    central_bank = model.central_bank
    model.tax = tax
    assert central_bank.quote(0, 1, 5).tax == pytest.approx(0.01)
    run, untaxed = finish(model), finish(after(0))
    assert all(run[column][:10] == untaxed[column][:10] for column in run)
    assert run["tax_paid"][10] > 0


def test_the_srt_comes_in_at_a_step_as_a_tax_that_waits_for_it_would():
    class Waiting(Tax):
        def charge(self, loan):
            return loan.added_risk if waiting.steps > 10 else 0

    waiting, model = after(0, tax=Waiting), after(10)
    model.zeta = 1.0
    model.tax = "srt"
    run, expected = finish(model), finish(waiting)
    assert all(run[column] == pytest.approx(expected[column]) for column in run)


def test_a_tax_that_is_lifted_is_still_paid_on_old_loans():
    model = after(10, tax=Flat)
    model.tax = "none"
    paid = finish(model)["tax_paid"]
    assert paid[-1] / paid[-2] == pytest.approx(0.95)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_change_within_a_step_waits_for_the_next_and_stays_with_its_copy(clone):
    between, original = after(10), after(9)
    between.tax, between.wage = "srt", 2
    original.step_stage()
    within = clone(original)
    within.tax, within.wage = "srt", 2
    assert (within.wage, within.parameters.wage, original.wage) == (2, 1, 1)
    assert finish(clone(within)) == finish(between)
    assert finish(original) == finish(after(0))


def test_all_parameters_at_once():
    model = after(0, tax=Flat)
    model.parameters = dataclasses.replace(model.parameters, wage=1.5)
    assert model.wage == 1.5
    assert isinstance(model.tax, Flat)
    assert model.ledger.parameters["wage"] == 1.5


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        *((name, 7, f"{name} is fixed once the model is built") for name in AT_THE_START),
        ("n_banks", 3, "n_banks is fixed"),
        ("seed", 6, "seed is fixed"),
        ("run_seed", 6, "run_seed is fixed"),
        ("collect_risk", True, "collect_risk is fixed"),
        ("bank_class", [Bank, Bank], "bank_class is fixed"),
        ("zeta", -1, "zeta must be a number from 0 to 100"),
        ("tax", "tobin", "tax must be none, ftt, srt, concentration or a sum"),
        ("credit_applications", 21, "cannot exceed n_banks"),
        ("max_steps", 2, "the run has reached step 3"),
        ("parameters", {"zeta": 1}, "write model.zeta = 1.0"),
    ],
)
def test_what_cannot_change_is_refused_and_leaves_the_run_alone(name, value, message):
    model = after(3)
    with pytest.raises(InputError, match=message):
        setattr(model, name, value)
    assert getattr(model, name, None) != value
    assert finish(model) == finish(after(0))


@pytest.mark.parametrize(
    ("name", "value", "meant"),
    [
        ("zeat", 1, "zeta"),
        ("Zeta", 1, "zeta"),
        ("taxes", "srt", "tax"),
        ("max_step", 9, "max_steps"),
    ],
)
def test_a_misspelt_parameter_is_warned_of_at_its_line(name, value, meant):
    with pytest.warns(UserWarning, match=f"did you mean '{meant}'") as caught:
        setattr(after(0), name, value)
    assert caught[0].filename == __file__


def test_a_change_that_no_step_would_feel_is_warned_of():
    model = after(3, tax="ftt")
    model.zeta = 1
    with pytest.warns(UserWarning, match="zeta has no effect while model.tax is 'ftt'"):
        model.run_model()
    with pytest.warns(UserWarning, match="the run is over"):
        model.tax = "srt"


def test_the_horizon_moves_but_a_crisis_is_final():
    model = after(20)
    model.max_steps = 30
    assert finish(model) == finish(after(0, max_steps=30))
    model = after(5)
    model.max_steps = 5
    assert not model.running
    model = after(500, max_steps=500, initial_equity=5)
    with pytest.warns(UserWarning, match="does not restart"):
        model.max_steps = 600
    assert not model.running


def test_a_subclass_keeps_attributes_of_its_own():
    class Own(CrisisModel):
        def __init__(self, seed, n_banks=10, **arguments):
            self.n_banks, self.wage = n_banks, {"paid": 0}
            super().__init__(run_seed=seed, n_banks=n_banks, **arguments)
            self.seed, self.n_firms, self.collect_risk = seed, 100, False
            self.beta, self.theta, self.wages, self.taxes = 0.5, 0.5, [], 0.0
            self.wage = {"paid": 1}

    model = after(0, Own)
    assert (model.n_banks, model.wage, model.beta) == (10, {"paid": 1}, 0.5)
    assert finish(model) == finish(after(0, n_banks=10))


def test_a_subclass_that_sets_a_parameter_too_early_is_warned():
    class Own(CrisisModel):
        zeta = 1.0

    with pytest.warns(UserWarning, match="Own.zeta is 1.0, but the run uses 0.02"):
        Own()


def test_set_parameters_changes_several_at_once_or_none():
    model = after(0)
    with pytest.raises(InputError, match="zeta must be"):
        model.set_parameters(wage=2, zeta=-1)
    with pytest.raises(InputError, match="did you mean 'zeta'"):
        model.set_parameters(wage=2, zeat=1)
    for fixed in "n_banks", "seed":
        with pytest.raises(InputError, match=f"{fixed} is fixed"):
            model.set_parameters(wage=2, **{fixed: 7})
    assert model.parameters == after(0).parameters

    changes = {"tax": "srt", "zeta": 0.5, "capital_ratio": 0.1, "policy": Flat}
    model.set_parameters(**changes)
    assert (model.zeta, model.parameters.zeta, type(model.policy)) == (0.5, 0.5, Flat)
    assert finish(model) == finish(after(0, **changes)) != finish(after(0))


@pytest.mark.parametrize("name", ["capital_ratio", "exposure_limit", "recovery_rate"])
def test_a_subclass_that_may_mean_an_attribute_of_its_own_is_warned(name):
    class Own(CrisisModel):
        def __init__(self, **arguments):
            super().__init__(**arguments)
            setattr(self, name, 0.5)

    class Explicit(CrisisModel):
        def __init__(self, **arguments):
            super().__init__(**arguments)
            self.set_parameters(**{name: 0.5})
            setattr(self, name, 0.5)  # it changes nothing more

    with pytest.warns(UserWarning, match=f"self.{name} = 0.5 changes the model's") as caught:
        model = after(0, Own)
    assert caught[0].filename == __file__
    assert model.parameters == after(0, Explicit).parameters == after(0, **{name: 0.5}).parameters
    setattr(model, name, 0.25)  # from outside, it can only mean the parameter
    assert getattr(model.parameters, name) == 0.25


def test_a_helper_of_a_subclass_or_an_agent_is_warned_too():
    def configure(model):
        model.capital_ratio = 0.5

    class Own(CrisisModel):
        def __init__(this, **arguments):
            super().__init__(**arguments)
            configure(this)

    class Meddler(Bank):
        def step(self):
            configure(self.model)

    for build in Own, lambda: CrisisModel(bank_class=Meddler):
        with pytest.warns(UserWarning, match="changes the model's parameter capital_ratio"):
            build().step()
    configure(model := CrisisModel())  # from outside it means the parameter, and gets no warning
    assert model.parameters.capital_ratio == 0.5


def test_a_subclass_keeps_a_value_that_the_parameter_could_not_take():
    class Own(CrisisModel):
        def __init__(self, **arguments):
            super().__init__(**arguments)
            self.capital_ratio, self.bank_size_skew = 8, 0.5

    with pytest.warns(UserWarning, match="changes no rule"):
        model = after(0, Own)
    assert (model.capital_ratio, model.bank_size_skew) == (8, 0.5)
    assert finish(model) == finish(after(0))


def test_a_parameter_that_is_added_later_never_captures_an_attribute(monkeypatch):
    monkeypatch.setattr(settings, "ATTRIBUTES", set(settings.ATTRIBUTES) - {"capital_ratio"})
    model = after(0)
    assert not hasattr(model, "capital_ratio")
    with pytest.warns(UserWarning, match=r"changes no rule; for that, use model.set_parameters"):
        model.capital_ratio = 0.5
    assert (model.capital_ratio, model.parameters.capital_ratio) == (0.5, 0)
    model.set_parameters(capital_ratio=0.1)
    assert (model.capital_ratio, model.parameters.capital_ratio) == (0.5, 0.1)
    assert finish(model) == finish(after(0, capital_ratio=0.1))
