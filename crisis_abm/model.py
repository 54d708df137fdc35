"""The economy of Poledna and Thurner (2016): seven stages a step, and what follows a default."""

from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from crisis_abm import crisis
from crisis_abm._mesa.agent import Population
from crisis_abm._mesa.collector import record
from crisis_abm._mesa.keywords import read_keywords
from crisis_abm._mesa.model import LedgerModel
from crisis_abm._mesa.settings import Settings
from crisis_abm.agents import bank, firm, household
from crisis_abm.central_bank import CentralBank
from crisis_abm.datacollection import Collector, interbank_graph, summary
from crisis_abm.ledger import begin_step, open_ledger
from crisis_abm.markets import credit, goods, interbank, labour, lending, settlement
from crisis_abm.policies.base import Tax
from crisis_abm.resolution import Authority, booking


class CrisisModel(LedgerModel):
    """Households, firms and banks, and a central bank that taxes and limits their loans.

    Read a parameter at `model.parameters`, and change it with `set_parameters`.

    Args:
        tax: "none" (the default), a built-in tax such as "ftt" (a Tobin tax) or "srt" (the
            systemic risk tax), a sum such as "ftt+srt", or a `Tax`.
        policy: A `Policy` of your own, as a class, an instance or a list. It adds to the
            built-in ones. The run takes a copy, which is `model.policy`.
        resolution: What follows a default: "stop" (the default), "closure", "bailout", "bailin",
            or a `Resolution` of your own. `model.crises` has every crisis so far.
        run_seed: One seed gives one run. `seed` means the same. Without either, the seed
            comes from Mesa's `rng`.
        household_class, firm_class, bank_class: A subclass to use instead of the standard
            agent, or a list of classes to deal out in turn.
        collect_risk: Also collect the expected systemic loss each step.
        collect_banks: Also collect each bank's balance sheet, in the table "banks".
        collect_costs: Also collect the credit that firms ask for and get, and its interest.
        model_reporters, agent_reporters, agenttype_reporters: As in Mesa's `DataCollector`.
        **kwargs: Any of `crisis_abm.parameters.Parameters`, `seed`, or Mesa's `scenario`.
    """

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
        tax: str | Tax | type[Tax] | None = None,
        *,
        policy: Any = None,
        run_seed: int | None = None,
        rng: Any = None,
        household_class: type | Sequence[type] = household.Household,
        firm_class: type | Sequence[type] = firm.Firm,
        bank_class: type | Sequence[type] = bank.Bank,
        collect_risk: bool = False,
        collect_banks: bool = False,
        collect_costs: bool = False,
        model_reporters: Mapping[str, Any] | None = None,
        agent_reporters: Mapping[str, Any] | None = None,
        agenttype_reporters: Mapping[type, Mapping[str, Any]] | None = None,
        # SolaraViz wants this very name. batch_run would overwrite a `seed` that it saw here.
        **kwargs: Any,
    ) -> None:
        named = {"tax": tax, "policy": policy, "run_seed": run_seed, "rng": rng}
        configuration, self.run_seed, scenario = read_keywords(named, kwargs)
        super().__init__(self.run_seed, scenario)
        self.parameters = configuration.parameters
        self._stages_done: list[str] = []

        self.ledger = open_ledger(self.parameters, self.run_seed)
        self.central_bank = CentralBank(self.ledger, self.parameters, configuration.custom_policies)
        self._scratch = interbank.scratch_for(self.parameters.n_banks, self.parameters.n_firms)
        self._write_offs = np.empty(0, settlement.WRITE_OFF)
        self.crisis: crisis.Crisis | None = None  # the latest
        self._crises: list[crisis.Crisis] = []
        if not hasattr(self, "crises"):  # a subclass may have its own use for the name
            self.crises = self._crises
        self.datacollector = Collector(
            collect_risk, collect_banks, collect_costs, agent_reporters, agenttype_reporters
        )
        self.datacollector.add_reporters(model_reporters)

        self._households = Population(self, household.Household, household_class)
        self._firms = Population(self, firm.Firm, firm_class)
        self._banks = Population(self, bank.Bank, bank_class)
        self._populate(self._households, self._firms, self._banks)
        self._finish_building(Settings(self, configuration, arguments=locals()))
        self._settings.update_policies()

    def step(self) -> None:
        """Run what remains of this step's stages, then any agent's own `step()`, and collect."""
        if not self.running:
            self._skip_step()
            return
        try:
            self._run_stages(len(self.STAGES))
        except BaseException:
            self._uncount_step(len(self._stages_done))
            raise
        if self.step_agents:
            self._custom_steps.run()
        self._stages_done.clear()
        self._settings.end_step()
        if self._has_stopped or self.steps >= self.parameters.max_steps:
            self.running = False
        record(self)
        self._settings.update_policies()

    def step_stage(self) -> str | None:
        """Run one stage and return its name, or None if the run is over."""
        if self.running and not self._stages_done:
            self._run_early_events()
        if not self.running:
            return None
        self._run_stages(len(self._stages_done) + 1)
        stage = self._stages_done[-1]
        if self._has_stopped or len(self._stages_done) == len(self.STAGES):
            self.step()
        return stage

    def set_parameters(self, **values: Any) -> None:
        """Change parameters, `tax` or `policy` from the next step on: `set_parameters(zeta=1)`.

        Old loans keep their rate and tax. If a value is wrong, or fixed once the model is built,
        this raises `InputError` and changes nothing.
        """
        self._settings.change(values)

    def firms_plan(self) -> None:
        """1. Banks take stock. Firms choose output and price, and see what credit they need."""
        begin_step(self.ledger)
        bank.decide_interbank_rates(self._banks, self.ledger)
        firm.decide_plans(self._firms, self.ledger)

    def banks_lend(self) -> None:
        """2. Firms ask for loans. A bank short of cash raises it on the interbank market."""
        ledger = self.ledger
        credit.draw_applications(ledger, by_size=self.parameters.bank_size_skew > 0)
        bank.decide_loan_rates(self._banks, self._firms, ledger)
        self.central_bank.run_market(lending.clear, self._scratch)

    def firms_hire_and_produce(self) -> None:
        """3. Firms employ the workers that they want and can pay."""
        labour.hire_and_produce(self.ledger)

    def households_earn_and_shop(self) -> None:
        """4. Wages are paid, and households spend part of their deposits."""
        ledger = self.ledger
        labour.pay_wages(ledger)
        household.decide_budgets(self._households, ledger)
        goods.clear(ledger)

    def dividends_and_bankruptcies(self) -> None:
        """5. Owners get their dividends. A firm that cannot pay its instalment fails."""
        ledger = self.ledger
        firm.decide_dividends(self._firms, ledger)
        self._write_offs = settlement.settle_firms(ledger)
        bank.decide_dividends(self._banks, ledger)
        settlement.pay_bank_dividends(ledger)

    def loans_are_repaid(self) -> None:
        """6. Debtors pay an instalment. A bank with negative equity defaults, and may fell more."""
        if self.parameters.default_before_repayment and self.ledger.banks["equity"].min() < 0:
            self._deal_with_defaults(is_early=True)
        if not self._has_stopped and settlement.repay_loans(self.ledger):
            self._deal_with_defaults()
        if self.parameters.resolution != "stop":
            booking.pay_out_excess(self.ledger)

    def banks_cover_overdrafts(self) -> None:
        """7. Banks that the step's payments left with negative cash borrow it from others."""
        self.central_bank.run_market(lending.clear, self._scratch, is_overdraft=True)

    @property
    def interbank(self) -> nx.DiGraph:
        """A new graph of the interbank network as it stands. Edges run from borrower to lender."""
        return interbank_graph(self)

    @property
    def price_level(self) -> float:
        """The average price of the goods sold in the latest step."""
        return self.ledger.economy["average_price"].item()

    def __repr__(self) -> str:
        return summary(self) if self._is_built else super().__repr__()

    @property
    def _has_stopped(self) -> bool:
        return self.crisis is not None and self.crisis.ends_run

    def _deal_with_defaults(self, is_early: bool = False) -> None:
        """The paper's cascade ends the run. A resolution lets it go on."""
        ledger, parameters = self.ledger, self.parameters
        resolution = self._settings.in_force.resolution
        if resolution is None:
            self.crisis = crisis.unfold(ledger, self._write_offs, parameters.net_cascades)
        else:
            cascade = crisis.foresee(ledger, self._write_offs, parameters.net_cascades)
            authority = Authority(ledger, parameters, cascade, is_early)
            resolution.resolve(authority)
            self.crisis = authority._record()
        self._crises.append(self.crisis)

    def _run_stages(self, last: int) -> None:
        """Go on with this step until stage `last` is done, or a crisis ends it."""
        done = self._stages_done
        if not done:
            self._settings.begin_step()
        for stage in self.STAGES[len(done) : last]:
            if not self._has_stopped:
                getattr(self, stage)()
                done.append(stage)
