"""Policies of the user's own, in Python and compiled."""

import copy
import dataclasses
import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

from crisis_abm import CompiledPolicy, CrisisModel, InputError, Policy, Tax
from crisis_abm._jit.fingerprint import fingerprint
from crisis_abm.cli import main
from crisis_abm.markets import credit
from crisis_abm.policies.base import QUESTIONS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@dataclasses.dataclass
class Restated(Policy):
    """The SRT, the concentration charge, a limit of 1 and a capital ratio of 0.15."""

    kappa: float = 0.01

    def update(self, model):
        self._ratios = np.full(len(model.banks), 0.15)

    def charge(self, loan):
        before, after = max(0.0, loan.exposure), max(0.0, loan.exposure + loan.amount)
        squares = after**2 - before**2
        return self.kappa * squares / loan.capital[loan.lender] + 0.02 * loan.added_risk

    def max_interbank_loan(self, loan):
        capital, lent = loan.capital[loan.lender], loan.liabilities[:, loan.lender].sum()
        room = (capital / 0.15 - loan.firm_loans[loan.lender]) / 0.2 - lent
        return min(capital - loan.exposure, math.inf if loan.is_overdraft else room)

    def max_firm_loan(self, bank):
        assets = bank.firm_loans + 0.2 * bank.interbank_loans
        return bank.equity / self._ratios[bank.number] - assets


class Compiled(Restated, CompiledPolicy):
    pass


@dataclasses.dataclass
class Rising(CompiledPolicy):
    rise: float = 0.0001
    rate: float = 0.0

    def update(self, model):
        self.rate += self.rise

    def charge(self, loan):
        return self.rate * loan.amount


def finish(model):
    model.run_model()
    return model.datacollector.model_vars


def start(steps=0, **arguments):
    model = CrisisModel(seed=5, max_steps=12, **arguments)
    for _ in range(steps):
        model.step()
    return model


@pytest.mark.parametrize("policy", [Restated, Compiled])
def test_own_policies_can_restate_the_built_in_ones(policy):
    run = finish(start(policy=policy(kappa=0.005)))
    built_in = {"tax": "srt+concentration", "exposure_limit": 1, "capital_ratio": 0.15}
    for column, expected in finish(start(kappa=0.005, **built_in)).items():
        assert run[column] == pytest.approx(expected)


def test_a_compiled_policy_stays_in_compiled_code_and_leaves_the_markets_as_they_are(monkeypatch):
    model = start(policy=[Compiled, Rising])
    with monkeypatch.context() as patch:
        model.step()
        for name in QUESTIONS:  # to be asked in Python would now be an error
            patch.setattr(Compiled, name, None)
        assert sum(finish(model)["tax_paid"]) > 0

    program = """from crisis_abm._jit.fingerprint import fingerprint
from crisis_abm.markets import credit
print(fingerprint(credit.clear, ["crisis_abm"]))"""
    elsewhere = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert fingerprint(credit.clear, ["crisis_abm"]) == elsewhere.strip()


def test_state_lasts_from_step_to_step_but_not_from_run_to_run():
    by_hand, policy = start(tax="ftt"), Rising()
    while by_hand.running:
        by_hand.ftt_rate = 0.0001 * (by_hand.steps + 1)
        by_hand.step()
    first, second = start(policy=policy), start(policy=policy)
    while second.step_stage():
        pass
    assert finish(first) == finish(second)
    assert first.central_bank.fund == pytest.approx(by_hand.central_bank.fund)
    assert (policy.rate, first.policy.rate) == pytest.approx((0, 0.0012))


def test_policies_add_up_and_come_and_go_in_mid_run():
    model = start(3, tax="ftt", policy=Rising)
    model.policy = [model.policy, Rising(rise=0.001)]
    assert model.central_bank.quote(0, 1, 1).tax == pytest.approx(0.002 + 0.0004 + 0.001)
    model.policy = None
    assert model.central_bank.quote(0, 1, 1).tax == 0.002


def test_update_can_change_a_parameter():
    class FromStepFive(Policy):
        def update(self, model):
            model.exposure_limit = 0.25 if model.steps >= 4 else 0

    by_hand = start(4)
    by_hand.exposure_limit = 0.25
    assert finish(start(policy=FromStepFive)) == finish(by_hand) != finish(start())


def test_a_copy_of_a_model_has_a_policy_of_its_own():
    original = start(4, policy=Compiled)
    clone = copy.deepcopy(original)
    assert finish(clone) == finish(original) == finish(start(policy=Compiled))


def test_a_notebooks_policy_runs_in_another_process():
    cloudpickle = pytest.importorskip("cloudpickle")  # as Dask sends it
    cell = {"__name__": "__main__", "CompiledPolicy": CompiledPolicy}
    exec("class Flat(CompiledPolicy):\n def charge(self, loan): return 0.002 * loan.amount", cell)
    program = """import pickle, sys
model = pickle.load(sys.stdin.buffer)
model.run_model()
pickle.dump(model.datacollector.model_vars, sys.stdout.buffer)"""
    sent = cloudpickle.dumps(start(3, policy=cell["Flat"]))
    done = subprocess.run([sys.executable, "-c", program], input=sent, capture_output=True)
    assert done.stderr == b""
    assert pickle.loads(done.stdout)["tax_paid"] == pytest.approx(
        finish(start(tax="ftt"))["tax_paid"]
    )


def plain_helper(amount):
    return amount


class Helped(CompiledPolicy):
    def charge(self, loan):
        rate = 0.01
        return rate * plain_helper(loan.amount)


class Tabled(CompiledPolicy):
    def update(self, model):
        self.rates = {0: 0.01}

    def charge(self, loan):
        bank = loan.lender
        return self.rates[bank]


class Counting(CompiledPolicy):
    count = 0

    def charge(self, loan):
        tax = 0.0
        self.count += 1
        return tax


class Meddling(CompiledPolicy):
    def charge(self, loan):
        tax = 0.0
        loan.capital[0] = 1.0
        return tax


@pytest.mark.parametrize(
    ("policy", "reason", "source"),
    [
        (Helped, "'plain_helper' is not a number", "return rate"),
        (Tabled, "no number or NumPy array called 'rates'", "return self.rates"),
        (Counting, "may only read", "self.count"),
        (Meddling, "may only read", r"loan.capital\[0\]"),
    ],
)
def test_what_cannot_be_compiled_is_named_with_its_line(policy, reason, source):
    line = policy.charge.__code__.co_firstlineno + 2
    with pytest.raises(InputError, match=f"{reason}.*\n.*line {line}: {source}") as caught:
        start(1, policy=policy)
    assert len(str(caught.value).splitlines()) == 3


@pytest.mark.parametrize("base", [Policy, CompiledPolicy])
def test_a_bad_answer_or_an_error_stops_the_run(base):
    @dataclasses.dataclass
    class Listed(base):
        taxes: np.ndarray

        def charge(self, loan):
            return self.taxes[loan.lender]

    with pytest.raises(InputError, match=r"Listed\.charge\(\) must give .* not -1.0"):
        start(1, policy=Listed(np.full(20, -1.0)))
    with pytest.raises(IndexError):
        start(1, policy=Listed(np.zeros(1)))
    with pytest.raises(InputError, match="needs a default"):
        start(policy=Listed)


def test_a_policy_that_would_do_nothing_is_warned_of_or_refused():
    class Misspelt(Policy):
        def max_firm_loans(self, bank):
            return 0

    class Forgetful(Policy):
        def max_firm_loan(self, bank):
            pass

    with pytest.warns(UserWarning, match="did you mean 'max_firm_loan'"):
        start(policy=Misspelt)
    with pytest.warns(UserWarning, match="Policy has no effect"):
        start(policy=Policy)
    with pytest.warns(UserWarning, match="changes no rule"):
        start().policy = "srt"
    with pytest.raises(InputError, match="for no cap, not None"):
        start(1, policy=Forgetful)
    with pytest.raises(InputError, match="as policy and not as tax"):
        start(tax=Rising)


def test_the_command_takes_a_policy_and_tells_both_laws(tmp_path, monkeypatch, capsys):
    (tmp_path / "my_cap.py").write_text(
        "from crisis_abm import Policy\n"
        "class Cap(Policy):\n"
        "    def max_interbank_loan(self, loan): return loan.capital[loan.lender] - loan.exposure\n"
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    model = CrisisModel(seed=0, initial_equity=5, exposure_limit=1)
    model.run_model()
    command = ["run", "--initial-equity", "5", "--policy", "my_cap:Cap"]
    assert main([*command, "--format", "json"]) == 0
    crisis = json.loads(capsys.readouterr().out)["crisis"]
    assert crisis["net"]["losses"] == model.crisis.net.losses < crisis["gross"]["losses"]
    assert main([*command, "--kappa", "1"]) == 0
    out, err = capsys.readouterr()
    assert f"losses {model.crisis.gross.losses:.1f}" in out
    assert "crisis-abm: warning: --kappa has no effect with --tax none" in err
    for name, cause in ("srt", "module:Class"), ("my_cap:Cop", "import"), ("os:sep", "subclass"):
        assert main(["run", "--policy", name]) == 2
        assert cause in capsys.readouterr().err


class Capped(Policy):
    def max_interbank_loan(self, loan):
        return 0.1


@pytest.mark.parametrize("keyword", ["tax", "policy"])
@pytest.mark.parametrize("bases", [(Tax, Policy), (Policy, Tax), (Capped, Tax), (Tax, Capped)])
def test_a_class_that_is_both_a_tax_and_a_policy_keeps_its_cap(bases, keyword):
    class Both(*bases):
        max_interbank_loan = Capped.max_interbank_loan

        def charge(self, loan):
            return 0.002 * loan.amount

    model = CrisisModel(run_seed=1, max_steps=25, **{keyword: Both()})
    model.run_model()
    assert model.central_bank.fund == pytest.approx(0.244428, abs=1e-6)
