"""Mistakes in a policy of one's own are refused or warned of."""

import dataclasses
from typing import ClassVar

import numpy as np
import pytest

from crisis_abm import CompiledPolicy, CrisisModel, InputError, Policy, Tax

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
RATES = np.zeros(5)


def fund(**rules):
    model = CrisisModel(n_banks=5, n_firms=20, n_workers=260, max_steps=8, seed=3, **rules)
    model.run_model()
    return model.central_bank.fund


def test_state_that_is_declared_on_the_class_does_not_outlive_a_run():
    class Rising(Policy):
        score: ClassVar = np.zeros(5)
        steps: ClassVar = []

        def update(self, model):
            self.score += 0.001
            self.steps.append(model.steps)

        def charge(self, loan):
            return np.where(True, self.score[loan.borrower] * len(self.steps) * loan.amount, 0)

    policy = Rising()
    assert fund(policy=policy) == fund(policy=policy) == fund(policy=Rising) > 0


@pytest.mark.parametrize("base", [Policy, CompiledPolicy])
def test_yes_or_no_is_no_cap(base):
    class Leverage(base):
        def max_firm_loan(self, bank):
            return bank.number < 3

    with pytest.raises(InputError, match="not yes or no"):
        fund(policy=Leverage)


def test_a_compiled_policy_cannot_follow_a_global_that_changes():
    class Global(CompiledPolicy):
        def update(self, model):
            RATES[:] = 0.001 * model.steps

        def charge(self, loan):
            return RATES[loan.borrower] * loan.amount

    with pytest.raises(InputError, match="RATES has changed"):
        fund(policy=Global)


@pytest.mark.parametrize(
    ("base", "method"), [(Tax, "update"), (Policy, "step"), (Policy, "max_loan")]
)
def test_a_method_that_is_never_called_is_warned_of(base, method):
    mine = type("Mine", (base,), {"charge": lambda self, loan: 0.0, method: lambda self, _: 0.0})
    with pytest.warns(UserWarning, match=f"never calls Mine.{method}"):
        fund(policy=mine)


def test_a_tax_can_ask_about_another_amount():
    class ByUnit(Tax):
        def charge(self, loan):
            return 0.001 * loan.amount * dataclasses.replace(loan, amount=1.0).amount

    assert fund(tax=ByUnit) == pytest.approx(fund(tax="ftt", ftt_rate=0.001))
