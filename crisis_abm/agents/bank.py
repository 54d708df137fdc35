"""Banks decide what to charge firms and each other, and what to pay their owner."""

import math

import numpy as np

from crisis_abm._jit import compiled, entry_point, kernel
from crisis_abm._mesa.agent import Column, LedgerAgent, Population, checked
from crisis_abm._mesa.slips import Unread
from crisis_abm.agents.firm import Firm, dividend, fragility
from crisis_abm.ledger import DUST, Ledger, deposits_by_bank, deposits_in_python
from crisis_abm.randomness import Kind, stream, uniform


class Bank(LedgerAgent):
    """A bank. Cash + firm loans + interbank loans = deposits + interbank debts + equity."""

    table = "banks"
    decisions = ("loan_rate", "interbank_rate", "dividend")

    cash = Column[float]("Liquid funds. They can be negative until the step's last stage.")
    equity = Column[float]("Capital, C. The bank defaults when it is negative.")
    net_income = Column[float]("Interest earned less costs, since the last dividend.")
    leverage = Column[float]("(Deposits + interbank debts) / equity at the start of the step, l.")
    default_probability = Column[float]("What the central bank assumes in this step, p.")
    loan_specificity = Column[float]("This step's random premium on firm loans, χ.")
    interbank_specificity = Column[float]("This step's random premium on interbank loans, ψ.")
    defaulted = Column[bool]("Whether the bank fell in the latest step.")
    capital = Unread("capital", "a bank's capital is its equity")

    @property
    def is_closed(self) -> bool:
        """Whether it makes no loans in this step, after it has failed."""
        return bool(self._row["is_closed"])

    @property
    def deposits(self) -> float:
        """What it owes the households and firms that keep their money with it."""
        return float(deposits_in_python(self.model.ledger)[self.index])

    @property
    def firm_loans(self) -> float:
        """Principal lent to firms."""
        return float(self.model.ledger.firm_loans["principal"][:, self.index].sum())

    @property
    def interbank_loans(self) -> float:
        """Principal lent to other banks, less what a crisis has wiped out."""
        lent = self.model.ledger.interbank_loans["principal"][:, self.index].sum()
        return float(lent - self._row["written_off"])

    @property
    def interbank_debts(self) -> float:
        """Principal owed to other banks."""
        return float(self.model.ledger.interbank_loans["principal"][self.index].sum())

    def loan_rate(self, firm: Firm, amount: float) -> float | None:
        """The interest to ask of a firm, before refinancing costs. None refuses the loan."""
        benchmark = self.model.parameters.benchmark_rate
        return risky_rate(benchmark, self.loan_specificity, fragility(firm._row, amount))

    def interbank_rate(self, borrower: "Bank") -> float | None:
        """The interest to ask of another bank in this step, before tax. None refuses it."""
        benchmark = self.model.parameters.benchmark_rate
        return risky_rate(benchmark, self.interbank_specificity, bank_fragility(borrower.leverage))

    def dividend(self) -> float:
        """What to pay the owner. No more than the equity is paid."""
        return dividend(self.net_income, self.model.parameters.dividend_share)


@kernel
def risky_rate(benchmark_rate: float, specificity: float, fragility: float) -> float:
    """r̄ (1 + χ μ) for a firm, and r̄ (1 + ψ μ) for a bank."""
    return benchmark_rate * (1 + specificity * fragility)


@kernel
def bank_fragility(leverage: float) -> float:
    """μ = tanh(l)."""
    return math.tanh(leverage)


def decide_interbank_rates(banks: Population, ledger: Ledger) -> None:
    """Draw each bank's terms for the step, take its leverage, and post its interbank rates."""
    _all_interbank_rates(ledger)
    for lender in banks.overriding["interbank_rate"]:
        for borrower in banks.members:
            if borrower is not lender:
                rate = checked(lender, "interbank_rate", lender.interbank_rate(borrower), True)
                ledger.interbank_loans["offered_rate"][borrower.index, lender.index] = rate


def decide_loan_rates(banks: Population, firms: Population, ledger: Ledger) -> None:
    """Answer each application with a rate for the full request and one for the reduced request."""
    applications = ledger.applications
    _all_loan_rates(ledger)
    for bank in banks.overriding["loan_rate"]:
        for number, place in np.argwhere(applications["bank"] == bank.index):
            firm, application = firms.members[number], applications[number, place]
            request = firm._row["credit_request"].item()
            contraction = bank.model.parameters.credit_contraction
            for column, share in ("rate", 1), ("reduced_rate", contraction):
                if request > DUST:
                    rate = bank.loan_rate(firm, share * request)
                    application[column] = checked(bank, "loan_rate", rate, True)


def decide_dividends(banks: Population, ledger: Ledger) -> None:
    """Write what each bank would pay its owner into the ledger."""
    _all_dividends(ledger)
    banks.ask("dividend", "payout")


@entry_point
@compiled
def _all_interbank_rates(ledger: Ledger) -> None:
    parameters, draws = ledger.parameters[0], stream(ledger.economy, Kind.BANK_TERMS)
    deposits = deposits_by_bank(ledger)
    for number, bank in enumerate(ledger.banks):
        bank.loan_specificity = parameters.max_loan_specificity * uniform(draws, 2 * number)
        bank.interbank_specificity = parameters.max_interbank_specificity * uniform(
            draws, 2 * number + 1
        )
        owed = max(0.0, deposits[number])
        for loan in ledger.interbank_loans[number]:
            owed += loan.principal
        bank.leverage = owed / max(bank.equity, DUST)

    for number, borrower in enumerate(ledger.banks):
        weakness = bank_fragility(borrower.leverage)
        borrower.default_probability = parameters.max_default_probability * weakness
        for lender, bank in enumerate(ledger.banks):
            rate = risky_rate(parameters.benchmark_rate, bank.interbank_specificity, weakness)
            ledger.interbank_loans[number, lender].offered_rate = rate


@entry_point
@kernel
def _all_loan_rates(ledger: Ledger) -> None:
    parameters = ledger.parameters[0]
    for number, firm in enumerate(ledger.firms):
        if firm.credit_request > DUST:
            full = fragility(firm, firm.credit_request)
            reduced = fragility(firm, parameters.credit_contraction * firm.credit_request)
            for application in ledger.applications[number]:
                specificity = ledger.banks[application.bank].loan_specificity
                application.rate = risky_rate(parameters.benchmark_rate, specificity, full)
                application.reduced_rate = risky_rate(
                    parameters.benchmark_rate, specificity, reduced
                )


@entry_point
@kernel
def _all_dividends(ledger: Ledger) -> None:
    for bank in ledger.banks:
        bank.payout = dividend(bank.net_income, ledger.parameters[0].dividend_share)
