"""Firms decide what to produce and charge, how much to borrow, and what to pay their owner."""

import math

import numpy as np

from crisis_abm._jit import entry_point, kernel
from crisis_abm._mesa.agent import Column, LedgerAgent, Population, checked
from crisis_abm.errors import InputError
from crisis_abm.ledger import DUST, Ledger, Record
from crisis_abm.randomness import Kind, stream, uniform


class Firm(LedgerAgent):
    """A producer of the one consumption good."""

    table = "firms"
    decisions = ("plan", "credit_demand", "dividend")

    deposit = Column[float]("Money in the bank.")
    price = Column[float]("The price of one good, P.")
    output = Column[float]("Goods made in the latest step.")
    unsold = Column[float]("Goods left over from the latest step.")
    revenue = Column[float]("Sales in the latest step.")
    wage_bill = Column[float]("Wages in the latest step.")
    workers = Column[int]("The number of employees.")
    debt = Column[float]("Principal owed to all banks.")
    interest_owed = Column[float]("Interest still to be paid on the debt.")
    bankrupt = Column[bool]("Whether the firm failed, and restarted, in the latest step.")
    adjustment = Column[float]("This step's random share by which to change a plan, η.")
    planned_output = Column[float]("The goods that the firm hopes to sell this step, D.")

    @property
    def profit(self) -> float:
        """The latest step's revenue less wages and the interest due."""
        return profit(self._row, self.model.parameters.repayment_rate)

    def plan(self) -> tuple[float, float]:
        """The output and the price for this step."""
        return plan(self._row, self.model.price_level)

    def credit_demand(self) -> float:
        """The loan to ask for, once the plan is made."""
        parameters = self.model.parameters
        return credit_demand(self._row, parameters.productivity, parameters.wage)

    def dividend(self) -> float:
        """What to pay the owner. The instalment on the debt comes first."""
        return dividend(self.profit, self.model.parameters.dividend_share)


@kernel
def plan(firm: Record, average_price: float) -> tuple[float, float]:
    """Change either output or price by the share η (Delli Gatti et al., 2011)."""
    output, price, change = firm.output, firm.price, firm.adjustment
    if firm.bankrupt:
        return output, price  # the averages that it restarted with
    sold_out = firm.unsold == 0
    dear = price >= average_price * (1 - DUST)
    if sold_out and dear:
        return output * (1 + change), price
    if sold_out:
        return output, price * (1 + change)
    if dear:
        return output, price * (1 - change)
    return output * (1 - change), price


@kernel
def workers_wanted(planned_output: float, productivity: float) -> float:
    """max(1, ⌈D / α⌉). Without DUST, 1.3 / 0.1 would round up to 14."""
    return max(1.0, np.ceil(planned_output / productivity - DUST))


@kernel
def credit_demand(firm: Record, productivity: float, wage: float) -> float:
    """The part of the planned wage bill that the deposit does not cover."""
    return max(0.0, wage * workers_wanted(firm.planned_output, productivity) - firm.deposit)


@kernel
def fragility(firm: Record, request: float) -> float:
    """μ = tanh((debt + request) / deposit), and 1 without a deposit."""
    return math.tanh((firm.debt + request) / firm.deposit) if firm.deposit > 0 else 1.0


@kernel
def profit(firm: Record, repayment_rate: float) -> float:
    """Revenue less wages and the interest due this step."""
    return firm.revenue - firm.wage_bill - repayment_rate * firm.interest_owed


@kernel
def dividend(profit: float, dividend_share: float) -> float:
    """div × profit, if there is one. Banks follow the same rule."""
    return dividend_share * max(0.0, profit)


def decide_plans(firms: Population, ledger: Ledger) -> None:
    """Write each firm's planned output and price, and its request for credit, into the ledger."""
    _all_plans(ledger)
    for firm in firms.overriding["plan"]:
        answer = firm.plan()
        if np.shape(answer) != (2,) or answer[1] == 0:
            raise InputError(
                f"{type(firm).__name__}.plan() must give an output and a price above 0, "
                f"not {answer!r}"
            )
        firm._row["planned_output"] = checked(firm, "plan", answer[0])
        firm._row["planned_price"] = checked(firm, "plan", answer[1])
    _all_credit_demands(ledger)
    firms.ask("credit_demand", "credit_request")


def decide_dividends(firms: Population, ledger: Ledger) -> None:
    """Write what each firm would pay its owner into the ledger."""
    _all_dividends(ledger)
    firms.ask("dividend", "payout")


@entry_point
@kernel
def _all_plans(ledger: Ledger) -> None:
    draws, parameters = stream(ledger.economy, Kind.PLANS), ledger.parameters[0]
    for number, firm in enumerate(ledger.firms):
        firm.adjustment = parameters.max_adjustment * uniform(draws, number)
        firm.planned_output, firm.planned_price = plan(firm, ledger.economy[0].average_price)


@entry_point
@kernel
def _all_credit_demands(ledger: Ledger) -> None:
    parameters = ledger.parameters[0]
    for firm in ledger.firms:
        firm.credit_request = credit_demand(firm, parameters.productivity, parameters.wage)


@entry_point
@kernel
def _all_dividends(ledger: Ledger) -> None:
    parameters = ledger.parameters[0]
    for firm in ledger.firms:
        firm.payout = dividend(profit(firm, parameters.repayment_rate), parameters.dividend_share)
