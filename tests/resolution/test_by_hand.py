"""Three banks, worked out by hand. Each has a target of 10.

Bank 0 has lost 12 on firms, so its equity is -2. It owes bank 1 15, of which 3 are offset by what
bank 1 owes it. Bank 1 owes bank 2 4. Households 0 to 2 hold 10, 20 and 30 at banks 0 to 2, and the
one firm holds 30 at bank 0. With the owners there are 10 households.
"""

import numpy as np
import pytest

from crisis_abm import CrisisModel, InputError, Resolution

ECONOMY = {"n_banks": 3, "n_firms": 1, "n_workers": 6, "credit_applications": 1, "shop_visits": 1}


def crisis_under(resolution, equity=-2, fund=0, **parameters):
    model = CrisisModel(
        resolution=resolution, initial_equity=10, repayment_rate=0, fund_target=100, seed=0,
        **ECONOMY | parameters,
    )  # fmt: skip
    ledger = model.ledger
    ledger.economy["step"], ledger.economy["fund"] = 1, fund
    ledger.households["bank"][:3], ledger.households["deposit"][:3] = [0, 1, 2], [10, 20, 30]
    ledger.firms["bank"], ledger.firms["deposit"] = 0, 30
    loans = ledger.interbank_loans
    loans["principal"][[0, 1, 1], [1, 0, 2]] = 15, 3, 4
    loans["interest"], loans["tax"] = 0.1 * loans["principal"], 0.01 * loans["principal"]
    ledger.banks["equity"][0] = equity
    for bank in model.banks:
        bank.cash = bank.deposits + bank.interbank_debts + bank.equity - bank.interbank_loans
    money = ledger.banks["cash"].sum() + fund

    model.loans_are_repaid()
    for bank in model.banks:
        owed = bank.deposits + bank.interbank_debts + bank.equity
        assert bank.cash + bank.interbank_loans == pytest.approx(owed)
    assert ledger.banks["cash"].sum() + model.central_bank.fund == pytest.approx(money)
    return model, model.crisis


def paid(crisis):
    names = "fund", "households", "banks", "depositors"
    return pytest.approx([getattr(crisis, f"paid_by_{name}") for name in names])


def equity(model):
    return pytest.approx([bank.equity for bank in model.banks])


def test_closure():
    """Bank 1 loses 12 and falls, and bank 2 loses 4. Rid of 12, bank 0 is at its target. Rid of 4,
    bank 1 has 2, and needs 8: 5 from the fund, and 3 from the households' 60."""
    model, crisis = crisis_under("closure", fund=5)
    assert (crisis.rounds, crisis.closed) == (((0,), (1,)), (0, 1))
    assert (paid(crisis), equity(model)) == ([5, 3, 16, 0], [10, 10, 6])
    assert model.ledger.households["deposit"][:3] == pytest.approx([9.5, 19, 28.5])
    assert model.ledger.interbank_loans[0, 1].tolist()[1:] == pytest.approx((3, 0.3, 0.03))
    model.firms_plan()
    assert [bank.is_closed for bank in model.banks] == [True, True, False]


def test_closure_under_the_gross_law_leaves_a_surplus():
    """Bank 0 ends at -2 + 15 - 3 = 10, and bank 1 at 10 - 15 + 7 = 2. With equity of -1, bank 0 has
    1 too much, which gives each household 0.1."""
    model, crisis = crisis_under("closure", equity=-1, fund=8, net_cascades=False)
    assert (paid(crisis), equity(model)) == ([8, 0, 22, 0], [10, 10, 6])
    assert crisis.surplus == pytest.approx(1)
    assert model.ledger.households["deposit"][2:4] == pytest.approx([30.1, 0.1])


def test_closure_with_recovery():
    """Bank 1 loses 6 of its 12, and stands. Bank 0 has 4, and needs 6."""
    model, crisis = crisis_under("closure", recovery_rate=0.5)
    assert (crisis.rounds, paid(crisis), equity(model)) == (((0,),), [0, 6, 6, 0], [10, 4, 10])


def test_bail_out():
    model, crisis = crisis_under("bailout", fund=20)
    assert (crisis.rounds, crisis.closed, paid(crisis)) == (((0,),), (), [12, 0, 0, 0])
    assert (equity(model), model.central_bank.fund) == ([10, 10, 10], 8)
    assert (crisis.net.cascade_size, crisis.net.losses) == (2, 16)  # had nobody stepped in


def test_bail_in():
    """Bank 0 needs 16: 12 from bank 1, and a tenth of its deposits of 40. Bank 1 then needs 12: 4
    from bank 2, and 8 of its deposits of 20."""
    model, crisis = crisis_under("bailin", equity=-6)
    assert (crisis.rounds, crisis.closed) == (((0,), (1,)), ())
    assert (paid(crisis), equity(model)) == ([0, 0, 16, 12], [10, 10, 6])
    assert [*model.ledger.households["deposit"][:3], model.firms[0].deposit] == pytest.approx(
        [9, 12, 30, 27]
    )


def test_a_hole_larger_than_a_banks_deposits_takes_public_money():
    """Bank 0 needs 62, and has 12 at stake and 40 in deposits. The levy of 10 leaves 16 in
    deposits at bank 1, which then takes 8 of them."""
    model, crisis = crisis_under("bailin", equity=-52)
    assert (paid(crisis), equity(model)) == ([0, 10, 16, 48], [10, 10, 6])


def test_a_levy_that_cannot_be_met_is_stated():
    model, crisis = crisis_under("bailout", equity=-70, fund=5)
    assert (paid(crisis), equity(model)) == ([5, 60, 0, 0], [-5, 10, 10])
    assert crisis.unfunded == pytest.approx(15)
    assert not model.ledger.households["deposit"].any()
    assert model.running


def test_the_fund_pays_out_what_is_above_its_target():
    """Deposits are 90, so it keeps 0.9 of its 2.9."""
    model, _ = crisis_under("bailout", equity=1, fund=2.9)
    model.set_parameters(fund_target=0.01)
    model.loans_are_repaid()
    assert model.central_bank.fund == pytest.approx(0.9)
    assert model.ledger.households["deposit"][2:4] == pytest.approx([30.2, 0.2])


@pytest.mark.parametrize(
    ("operation", "cause"),
    [
        (lambda authority: authority.write_down(3, 1), "0 to 2, not 3"),
        (lambda authority: authority.write_down(0, -1), "at least 0, not -1"),
        (lambda authority: authority.levy(np.nan), "finite"),
        (lambda authority: authority.recapitalise(authority.debtranks > 0), "by its number"),
        (lambda authority: authority.close(0, 1.5), "whole number of steps"),
    ],
)
def test_a_wrong_operation_is_named(operation, cause):
    class Wrong(Resolution):
        def resolve(self, authority):
            operation(authority)

    with pytest.raises(InputError, match=cause):
        crisis_under(Wrong)


def test_a_levy_counts_as_public_money_only_as_far_as_it_is_spent():
    """Bank 0 takes 12 of the 30. The other 18 will count when the fund pays them out."""

    class FillTheFund(Resolution):
        def resolve(self, authority):
            authority.levy(30)
            authority.recapitalise(authority.insolvent())

    model, crisis = crisis_under(FillTheFund)
    assert (paid(crisis), model.central_bank.fund) == ([0, 12, 0, 0], pytest.approx(18))


def test_a_rule_that_leaves_a_bank_insolvent_does_not_look_free():
    class LookAway(Resolution):
        def resolve(self, authority):
            pass

    _, crisis = crisis_under(LookAway)
    assert (paid(crisis), crisis.unfunded) == ([0, 0, 0, 0], 2)
