"""Agents, taxes and edited rules of the user's own."""

import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from crisis_abm import Bank, CrisisModel, Firm, Household, InputError, Tax

ROOT = Path(__file__).parents[2]
DECISIONS = [(base, name) for base in (Household, Firm, Bank) for name in base.decisions]
DECISION_NAMES = [f"{base.__name__}.{name}" for base, name in DECISIONS]


def series(**arguments):
    model = CrisisModel(**{"tax": "srt", "run_seed": 5, "max_steps": 12} | arguments)
    model.run_model()
    return model.datacollector.model_vars


def overriding(base, decision, change):
    def method(self, *arguments):
        return change(getattr(base, decision)(self, *arguments))

    return {f"{base.__name__.lower()}_class": type("Own", (base,), {decision: method})}


@pytest.mark.parametrize(("base", "decision"), DECISIONS, ids=DECISION_NAMES)
def test_the_method_and_the_compiled_loop_give_the_same_bits(base, decision):
    assert series(**overriding(base, decision, lambda answer: answer)) == series()


@pytest.mark.parametrize(("base", "decision"), DECISIONS, ids=DECISION_NAMES)
def test_an_overridden_decision_changes_the_run(base, decision):
    assert series(**overriding(base, decision, lambda x: np.multiply(x, 1.1))) != series()


@pytest.mark.parametrize("answer", [-1, float("nan"), "much"])
@pytest.mark.parametrize(("base", "decision"), DECISIONS, ids=DECISION_NAMES)
def test_a_bad_decision_is_named(base, decision, answer):
    with pytest.raises(InputError, match=rf"Own\.{decision}\(\) must give"):
        series(**overriding(base, decision, lambda _: answer))


def test_a_bank_that_refuses_everyone_lends_nothing():
    class Hoarder(Bank):
        def loan_rate(self, firm, amount):
            return None

        def interbank_rate(self, borrower):
            return None

    model = CrisisModel(run_seed=5, max_steps=5, bank_class=[Hoarder] + [Bank] * 9)
    model.run_model()
    idle = [bank.index for bank in model.banks if bank.firm_loans + bank.interbank_loans == 0]
    assert idle == [0, 10]


def test_own_taxes_can_restate_the_papers():
    class Systemic(Tax):
        def charge(self, loan):
            return 0.02 * loan.added_risk

    class Flat(Tax):
        def charge(self, loan):
            return 0.002 * loan.amount

    for own, standard in (Systemic(), "srt"), (Flat, "ftt"):
        run, expected = series(tax=own), series(tax=standard)
        for column in expected:
            assert run[column] == pytest.approx(expected[column])


def test_a_tax_that_is_negative_or_fails_stops_the_run():
    class Subsidy(Tax):
        def charge(self, loan):
            return -1

    class Broken(Tax):
        def charge(self, loan):
            raise KeyError(loan.borrower)

    with pytest.raises(InputError, match=r"Subsidy\.charge\(\) must give"):
        series(tax=Subsidy)
    with pytest.raises(KeyError):
        series(tax=Broken)


@pytest.mark.parametrize(
    ("example", "output"),
    [
        ("own_agents", "losses"),
        ("own_tax", "collected"),
        ("own_policy", "collected"),
        ("own_resolution", "public money"),
    ],
)
def test_the_examples_run_and_are_the_ones_in_the_docs(example, output, capsys):
    path = ROOT / "examples" / f"{example}.py"
    runpy.run_path(str(path), run_name="__main__")
    assert output in capsys.readouterr().out
    code = path.read_text(encoding="utf-8").split("\n\n", 1)[1]
    assert code in (ROOT / "docs" / "how-to" / "extend.md").read_text(encoding="utf-8")


def test_the_plain_mesa_script_runs():
    script = [sys.executable, ROOT / "batch" / "plain_mesa.py", "2"]
    table = subprocess.run(script, capture_output=True, text=True, check=True).stdout
    assert "cascade_size" in table
    assert "srt" in table


def test_editing_a_rule_recompiles_its_callers_in_other_files(tmp_path):
    header = "from crisis_abm._jit import kernel\n"
    (tmp_path / "market.py").write_text(
        f"{header}from rule import rate\n@kernel\ndef offer(): return rate()\n"
    )
    for rate in "1", "22":
        (tmp_path / "rule.py").write_text(f"{header}@kernel\ndef rate(): return {rate}\n")
        command = [sys.executable, "-c", "import market; print(market.offer())"]
        assert subprocess.check_output(command, cwd=tmp_path, text=True).strip() == rate
