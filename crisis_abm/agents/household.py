"""Households work or own a business, and decide how much to spend."""

import numpy as np

from crisis_abm._jit import entry_point, kernel
from crisis_abm._mesa.agent import Column, LedgerAgent, Population
from crisis_abm.ledger import NO_EMPLOYER, Ledger
from crisis_abm.parameters import Parameters


class Household(LedgerAgent):
    """A worker, or the owner of a firm or a bank."""

    table = "households"
    decisions = ("consumption_budget",)

    deposit = Column[float]("Money in the bank, A.")

    @property
    def bank(self) -> int:
        """The number of the bank that keeps the deposit."""
        return int(self._row["bank"])

    @property
    def employer(self) -> int | None:
        """The number of the employing firm, or None."""
        employer = int(self._row["employer"])
        return None if employer == NO_EMPLOYER else employer

    @property
    def is_worker(self) -> bool:
        return self.index < self.model.parameters.n_workers

    def consumption_budget(self) -> float:
        """How much to spend this step, once wages are in. Shops take no more than the deposit."""
        return consumption_budget(self.deposit, self.model.parameters.propensity_to_consume)


@kernel
def consumption_budget(deposit: float, propensity_to_consume: float) -> float:
    """c × A."""
    return propensity_to_consume * deposit


def decide_budgets(households: Population, ledger: Ledger, parameters: Parameters) -> None:
    _all_budgets(ledger.households, parameters.propensity_to_consume)
    households.ask("consumption_budget", "budget")


@entry_point
@kernel
def _all_budgets(households: np.ndarray, propensity_to_consume: float) -> None:
    for household in households:
        household.budget = consumption_budget(household.deposit, propensity_to_consume)
