"""Households work or own a business, and decide how much to spend."""

from crisis_abm._jit import entry_point, kernel
from crisis_abm._mesa.agent import Column, LedgerAgent, Population
from crisis_abm.ledger import NO_EMPLOYER, Ledger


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
        """Whether it works for a wage, and is not an owner."""
        return self.index < self.model.parameters.n_workers

    def consumption_budget(self) -> float:
        """How much to spend this step, once wages are in. Shops take no more than the deposit."""
        return consumption_budget(self.deposit, self.model.parameters.propensity_to_consume)


@kernel
def consumption_budget(deposit: float, propensity_to_consume: float) -> float:
    """c × A."""
    return propensity_to_consume * deposit


def decide_budgets(households: Population, ledger: Ledger) -> None:
    """Write each household's budget for this step into the ledger."""
    _all_budgets(ledger)
    households.ask("consumption_budget", "budget")


@entry_point
@kernel
def _all_budgets(ledger: Ledger) -> None:
    propensity_to_consume = ledger.parameters[0].propensity_to_consume
    for household in ledger.households:
        household.budget = consumption_budget(household.deposit, propensity_to_consume)
