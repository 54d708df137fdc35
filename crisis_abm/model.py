"""The economy of Poledna and Thurner (2016): seven stages a step, until banks default."""

from collections.abc import Sequence
from typing import Any

import mesa
import networkx as nx

from crisis_abm import crisis
from crisis_abm.agents import bank, firm, household
from crisis_abm.agents.base import Population
from crisis_abm.central_bank import CentralBank
from crisis_abm.ledger import begin_step, open_ledger
from crisis_abm.markets import credit, goods, interbank, labour, settlement
from crisis_abm.observation import Collector, interbank_graph
from crisis_abm.parameters import PARAMETERS, Parameters, check_names
from crisis_abm.randomness import choose_seed
from crisis_abm.taxes import Tax

_OTHER_KEYWORDS = (
    "run_seed",
    "household_class",
    "firm_class",
    "bank_class",
    "collect_risk",
    "collect_banks",
)


class CrisisModel(mesa.Model):
    """Households, firms and banks, and a central bank that taxes interbank loans.

    Args:
        tax: "none", "ftt" (a Tobin tax), "srt" (the systemic risk tax), or a `Tax`.
        run_seed: One seed gives one run. Without it, the seed comes from Mesa's `rng`.
        household_class, firm_class, bank_class: A subclass to use instead of the standard
            agent, or a list of classes to deal out in turn.
        collect_risk: Also collect the expected systemic loss each step.
        collect_banks: Also collect each bank's balance sheet, in the table "banks".
        **parameters: Any of `crisis_abm.parameters.Parameters`.
    """

    running: bool

    STAGES = (
        "firms_plan",
        "banks_lend",
        "firms_hire_and_produce",
        "households_earn_and_shop",
        "dividends_and_bankruptcies",
        "loans_are_repaid",
        "banks_cover_overdrafts",
    )

    def __init__(
        self,
        tax: str | Tax | type[Tax] = "none",
        *,
        run_seed: int | None = None,
        rng: Any = None,
        household_class: type | Sequence[type] = household.Household,
        firm_class: type | Sequence[type] = firm.Firm,
        bank_class: type | Sequence[type] = bank.Bank,
        collect_risk: bool = False,
        collect_banks: bool = False,
        **parameters: Any,
    ) -> None:
        tax = tax() if isinstance(tax, type) and issubclass(tax, Tax) else tax
        custom_tax = tax if isinstance(tax, Tax) else None
        check_names(parameters, [*PARAMETERS, *_OTHER_KEYWORDS], "parameter")
        mode: dict[str, Any] = {"tax": tax} if custom_tax is None else {}
        self.parameters = Parameters(**parameters, **mode)
        self.run_seed = choose_seed(run_seed, rng)
        super().__init__(rng=self.run_seed)
        self._agents_created = 0
        self._next_stage = 0

        self.ledger = open_ledger(self.parameters, self.run_seed)
        self.central_bank = CentralBank(self.ledger, self.parameters, custom_tax)
        self.crisis: crisis.Crisis | None = None
        self.datacollector = Collector(collect_risk, collect_banks)

        self._households = Population(self, household.Household, household_class)
        self._firms = Population(self, firm.Firm, firm_class)
        self._banks = Population(self, bank.Bank, bank_class)
        self.households = self._households.agent_set
        self.firms = self._firms.agent_set
        self.banks = self._banks.agent_set

    def step(self) -> None:
        """Run what remains of this step's stages, and collect the data."""
        if not self.running:
            self.steps -= 1  # Mesa has already counted a step that does not take place
            return
        while self._stages_remain():
            self._run_stage()
        self._next_stage = 0
        self.running = self.crisis is None and self.steps < self.parameters.max_steps
        self.datacollector.collect(self)

    def step_stage(self) -> str | None:
        """Run one stage and return its name, or None if the run is over."""
        if not self.running:
            return None
        stage = self._run_stage()
        if not self._stages_remain():
            self.step()
        return stage

    def firms_plan(self) -> None:
        """1. Banks take stock. Firms choose output and price, and see what credit they need."""
        begin_step(self.ledger.economy)
        bank.decide_interbank_rates(self._banks, self.ledger)
        firm.decide_plans(self._firms, self.ledger, self.parameters)

    def banks_lend(self) -> None:
        """2. Firms ask for loans. A bank short of cash raises it on the interbank market."""
        ledger = self.ledger
        credit.draw_applications(ledger.applications, ledger.economy, self.parameters.n_banks)
        bank.decide_loan_rates(self._banks, self._firms, ledger)
        self.central_bank._oversee(credit.clear)

    def firms_hire_and_produce(self) -> None:
        """3. Firms employ the workers that they want and can pay."""
        labour.hire_and_produce(self.ledger)

    def households_earn_and_shop(self) -> None:
        """4. Wages are paid, and households spend part of their deposits."""
        ledger = self.ledger
        labour.pay_wages(ledger.households, ledger.firms, ledger.banks, self.parameters.wage)
        household.decide_budgets(self._households, ledger, self.parameters)
        goods.clear(ledger)

    def dividends_and_bankruptcies(self) -> None:
        """5. Owners get their dividends. A firm that cannot pay its instalment fails."""
        ledger = self.ledger
        firm.decide_dividends(self._firms, ledger, self.parameters)
        self._write_offs = settlement.settle_firms(ledger)
        bank.decide_dividends(self._banks, ledger, self.parameters)
        settlement.pay_bank_dividends(ledger.banks, ledger.households)

    def loans_are_repaid(self) -> None:
        """6. Debtors pay an instalment. A bank with negative equity defaults, and may fell more."""
        if settlement.repay_loans(self.ledger):
            self.crisis = crisis.unfold(self.ledger, self._write_offs, self.parameters.net_cascades)

    def banks_cover_overdrafts(self) -> None:
        """7. Banks that the step's payments left with negative cash borrow it from others."""
        self.central_bank._oversee(interbank.cover_overdrafts)

    @property
    def interbank(self) -> nx.DiGraph:
        """A new graph of the interbank network as it stands. Edges run from borrower to lender."""
        return interbank_graph(self)

    @property
    def price_level(self) -> float:
        """The average price of the goods sold in the latest step."""
        return self.ledger.economy["average_price"].item()

    def register_agent(self, agent: mesa.Agent) -> None:
        super().register_agent(agent)
        # Mesa 3.3 numbers agents in a class-level table, which keeps every model alive for ever.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        self._agents_created += 1
        agent.unique_id = self._agents_created

    def _stages_remain(self) -> bool:
        return self.crisis is None and self._next_stage < len(self.STAGES)

    def _run_stage(self) -> str:
        stage = self.STAGES[self._next_stage]
        getattr(self, stage)()
        self._next_stage += 1
        return stage
