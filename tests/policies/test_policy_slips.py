"""Mistakes in a policy of one's own are refused or warned of."""

import dataclasses
import decimal
import fractions
import subprocess
import sys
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
    ("base", "method"), [(Tax, "update"), (Policy, "updates"), (Policy, "max_interbank_loans")]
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


def test_a_first_question_about_a_whole_amount_does_not_round_the_later_ones():
    program = """
import dataclasses
import decimal
import fractions
import subprocess
import sys
from crisis_abm import CrisisModel, Tax

class Probing(Tax):
    def charge(self, loan):
        dataclasses.replace(loan, amount=1).added_risk
        return 0.02 * loan.added_risk

model = CrisisModel(Probing, seed=1, max_steps=20)
model.run_model()
print(model.central_bank.fund)
"""
    collected = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert float(collected) == pytest.approx(0.2807, abs=5e-5)


@pytest.mark.parametrize("kind", [int, np.int8, np.float32, fractions.Fraction, decimal.Decimal])
def test_any_kind_of_number_has_the_risk_of_its_value(kind):
    risks = []

    class Probing(Tax):
        def charge(self, loan):
            other = dataclasses.replace(loan, amount=kind(2), lender=np.uint8(loan.lender))
            risks.append((other.added_risk, dataclasses.replace(loan, amount=2.0).added_risk))
            return 0

    fund(tax=Probing)
    given, expected = zip(*risks, strict=True)
    assert given == expected
    assert max(expected) > 0


@pytest.mark.parametrize(
    "change",
    [
        {"lender": 5},
        {"lender": -1},
        {"borrower": 0.5},
        {"borrower": 1, "lender": 1},
        {"amount": -1},
        {"amount": float("nan")},
    ],
    ids=str,
)
def test_the_risk_of_an_impossible_loan_is_refused(change):
    class Probing(Tax):
        def charge(self, loan):
            return dataclasses.replace(loan, **change).added_risk

    with pytest.raises(InputError, match="added_risk needs"):
        fund(tax=Probing)


def test_a_tax_is_a_policy_of_which_only_the_charge_is_used():
    class Counting(Tax):
        calls = 0

        def charge(self, loan):
            self.calls += 1
            return 0.002 * loan.amount

        def update(self, *arguments):
            raise AssertionError("a tax may have its own use for this name")

    tax = Counting()
    assert isinstance(tax, Policy)
    assert fund(tax=tax) == pytest.approx(fund(tax="ftt"))
    assert tax.calls > 0  # it was not copied
    with pytest.raises(TypeError, match="abstract"):
        Tax()
