"""The labour market: firms hire the workers that they want and can pay, and produce."""

import numpy as np

from crisis_abm._jit import compiled, entry_point, kernel
from crisis_abm.agents.firm import workers_wanted
from crisis_abm.ledger import DUST, NO_EMPLOYER, Ledger, pay
from crisis_abm.randomness import Kind, draw_to_front, pick, stream, uniform


@entry_point
@compiled
def hire_and_produce(ledger: Ledger) -> None:
    """Each firm fires or hires towards the workers that it wants and can pay, and they produce."""
    parameters = ledger.parameters[0]
    vacancies = np.empty(len(ledger.firms), np.int64)  # negative for surplus workers
    for number, firm in enumerate(ledger.firms):
        wanted = workers_wanted(firm.planned_output, parameters.productivity)
        affordable = (firm.deposit + 2 * DUST) / parameters.wage
        vacancies[number] = int(min(wanted, affordable, parameters.n_workers)) - firm.workers
    unemployed = _fire(ledger, vacancies)
    _hire(ledger, vacancies, unemployed)
    _produce(ledger)


@compiled
def _fire(ledger: Ledger, vacancies: np.ndarray) -> np.ndarray:
    """Fire surplus workers at random. Returns everyone who is now unemployed."""
    draws = stream(ledger.economy, Kind.FIRING)
    unemployed, count = np.empty(ledger.parameters[0].n_workers, np.uint32), 0
    not_yet_seen = np.empty(len(ledger.firms), np.int64)
    for number, firm in enumerate(ledger.firms):
        not_yet_seen[number] = firm.workers
    for number in range(len(unemployed)):
        worker = ledger.households[number]
        employer = worker.employer
        if employer != NO_EMPLOYER and vacancies[employer] < 0:
            # A chance of surplus / not yet seen makes every choice of workers equally likely.
            if uniform(draws, number) * not_yet_seen[employer] < -vacancies[employer]:
                worker.employer = NO_EMPLOYER
                ledger.firms[employer].workers -= 1
                vacancies[employer] += 1
            not_yet_seen[employer] -= 1
        if worker.employer == NO_EMPLOYER:
            unemployed[count] = number
            count += 1
    return unemployed[:count]


@compiled
def _hire(ledger: Ledger, vacancies: np.ndarray, unemployed: np.ndarray) -> None:
    """The unemployed, in random order, each go to a random firm with a vacancy."""
    queue, draws = stream(ledger.economy, Kind.JOB_QUEUE), stream(ledger.economy, Kind.HIRING)
    hiring, n_hiring = np.empty(len(vacancies), np.uint32), 0
    for firm in range(len(vacancies)):
        hiring[n_hiring] = firm
        n_hiring += vacancies[firm] > 0
    for turn in range(len(unemployed)):
        if n_hiring == 0:
            break
        worker, place = draw_to_front(unemployed, turn, queue, turn), pick(n_hiring, draws, turn)
        employer = hiring[place]
        ledger.households[worker].employer = employer
        ledger.firms[employer].workers += 1
        vacancies[employer] -= 1
        if vacancies[employer] == 0:
            n_hiring -= 1
            hiring[place] = hiring[n_hiring]


@kernel
def _produce(ledger: Ledger) -> None:
    """Output is α × workers. Goods left from the last step have perished."""
    economy, parameters = ledger.economy[0], ledger.parameters[0]
    economy.employed = 0
    for firm in ledger.firms:
        firm.output = firm.unsold = parameters.productivity * firm.workers
        firm.wage_bill = parameters.wage * firm.workers
        firm.price, firm.revenue = firm.planned_price, 0.0
        economy.employed += firm.workers
    economy.output = parameters.productivity * economy.employed


@entry_point
@kernel
def pay_wages(ledger: Ledger) -> None:
    """Each firm pays each of its workers the wage."""
    firms, banks, wage = ledger.firms, ledger.banks, ledger.parameters[0].wage
    for household in ledger.households:
        if household.employer != NO_EMPLOYER:
            firm = firms[np.uint32(household.employer)]
            # A deposit can fall short of the wage bill by a rounding error.
            pay(banks, firm, household, min(wage, firm.deposit))
