"""Households work or own a business, and decide how much to spend."""

from crisis_abm.agents.base import Column, LedgerAgent, Population
from crisis_abm.compiling import kernel
from crisis_abm.ledger import NO_EMPLOYER, Ledger, Record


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


def decide_budgets(households: Population, ledger: Ledger, rules: Record) -> None:
    _all_budgets(ledger, rules)
    households.ask("consumption_budget", "budget")


@kernel
def _all_budgets(ledger: Ledger, rules: Record) -> None:
    for household in ledger.households:
        household.budget = consumption_budget(household.deposit, rules.propensity_to_consume)
