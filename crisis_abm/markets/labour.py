"""The labour market: firms hire the workers that they want and can pay, and produce."""

import numpy as np

from crisis_abm.agents.firm import workers_wanted
from crisis_abm.compiling import compiled, kernel
from crisis_abm.ledger import DUST, NO_EMPLOYER, Ledger, Record, pay
from crisis_abm.randomness import pick, random_order


@compiled
def clear(ledger: Ledger, rules: Record, draws: np.ndarray) -> None:
    """Fire surplus workers at random, then send the unemployed to random firms with vacancies."""
    firms, households = ledger.firms, ledger.households
    workforce = np.empty(len(firms), np.int64)
    for number, firm in enumerate(firms):
        wanted = workers_wanted(firm.planned_output, rules.productivity)
        affordable = (firm.deposit + 2 * DUST) / rules.wage
        workforce[number] = int(min(wanted, affordable, rules.n_workers))

    workers = random_order(draws[0])
    for worker in workers:
        employer = households[worker].employer
        if employer != NO_EMPLOYER and firms[employer].workers > workforce[employer]:
            firms[employer].workers -= 1
            households[worker].employer = NO_EMPLOYER

    hiring, n_hiring = np.empty(len(firms), np.int64), 0
    for number, firm in enumerate(firms):
        if firm.workers < workforce[number]:
            hiring[n_hiring] = number
            n_hiring += 1
    # Last in the queue first: the head of the queue is where the fired workers are.
    for worker in workers[::-1]:
        if n_hiring > 0 and households[worker].employer == NO_EMPLOYER:
            place = pick(n_hiring, draws[1, worker])
            employer = hiring[place]
            households[worker].employer = employer
            firms[employer].workers += 1
            if firms[employer].workers == workforce[employer]:
                n_hiring -= 1
                hiring[place] = hiring[n_hiring]


@kernel
def produce(ledger: Ledger, rules: Record) -> None:
    """Output is α × workers. Goods left from the last step have perished."""
    economy = ledger.economy[0]
    economy.employed = 0
    for firm in ledger.firms:
        firm.output = firm.unsold = rules.productivity * firm.workers
        firm.wage_bill = rules.wage * firm.workers
        firm.price, firm.revenue = firm.planned_price, 0.0
        economy.employed += firm.workers
    economy.output = rules.productivity * economy.employed


@kernel
def pay_wages(ledger: Ledger, rules: Record) -> None:
    for household in ledger.households:
        if household.employer != NO_EMPLOYER:
            firm = ledger.firms[household.employer]
            # A deposit can fall short of the wage bill by a rounding error.
            pay(ledger.banks, firm, household, min(rules.wage, firm.deposit))
