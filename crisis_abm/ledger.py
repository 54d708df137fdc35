"""The ledger: every balance in the economy, in NumPy record arrays with one row an agent."""

import functools
from typing import Any, NamedTuple

import numpy as np

from crisis_abm._jit import by_address, compiled, entry_point, kernel
from crisis_abm.randomness import Kind, fill_uniform, pick, stream

Record = Any  # one row of a record array; compiled code reads its fields as attributes

NO_EMPLOYER = -1
DUST = 1e-9  # less than this is a rounding error, not an amount to lend or borrow


def _record(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


HOUSEHOLD = _record(deposit=float, budget=float, bank=np.uint32, employer=np.int32)
FIRM = _record(
    deposit=float,
    bank=np.uint32,
    owner=np.uint32,
    debt=float,  # principal
    interest_owed=float,
    price=float,
    output=float,
    unsold=float,
    workers=np.int64,
    wage_bill=float,
    revenue=float,
    bankrupt=bool,  # in the latest step
    adjustment=float,  # η
    planned_output=float,
    planned_price=float,
    credit_request=float,
    payout=float,
)
BANK = _record(
    cash=float,
    equity=float,
    size=float,  # 1 for an average bank
    owner=np.uint32,
    defaulted=bool,  # in the latest step
    is_closed=bool,
    closed_until=np.int64,  # the last step in which it makes no loan
    written_off=float,  # interbank loans lost in the crisis that ends a run
    net_income=float,  # since the last dividend
    leverage=float,
    default_probability=float,
    loan_specificity=float,  # χ
    interbank_specificity=float,  # ψ
    payout=float,
)
FIRM_LOAN = _record(principal=float, interest=float)
INTERBANK_LOAN = _record(offered_rate=float, principal=float, interest=float, tax=float)
# The rates are the bank's own, before refinancing: for the request, and for φ of it.
APPLICATION = _record(bank=np.int64, rate=float, reduced_rate=float)
ECONOMY = _record(
    seed=np.uint64,
    step=np.int64,  # the one in progress, or the last one finished
    fund=float,
    tax_collected=float,  # in all steps
    average_price=float,
    # The rest are this step's.
    employed=np.int64,
    output=float,
    volume=float,
    tax_paid=float,
    credit_requested=float,
    firm_credit=float,
    firm_interest=float,
    refused_loans=np.int64,
    firm_defaults=np.int64,
)


@by_address
class Ledger(NamedTuple):
    """All the books of one economy."""

    households: np.ndarray  # workers, then the owners of firms, then the owners of banks
    firms: np.ndarray
    banks: np.ndarray
    firm_loans: np.ndarray  # [firm, bank]
    interbank_loans: np.ndarray  # [borrower, lender]
    applications: np.ndarray  # [firm, place]: this step's requests for credit
    economy: np.ndarray  # a single row
    parameters: np.ndarray  # a single row: those that are numbers or switches


def open_ledger(parameters: Record, seed: int) -> Ledger:
    """The economy before its first step: no deposits, no loans and no jobs."""
    n_workers, n_firms, n_banks = parameters.n_workers, parameters.n_firms, parameters.n_banks
    ledger = Ledger(
        households=np.zeros(n_workers + n_firms + n_banks, HOUSEHOLD),
        firms=np.zeros(n_firms, FIRM),
        banks=np.zeros(n_banks, BANK),
        firm_loans=np.zeros((n_firms, n_banks), FIRM_LOAN),
        interbank_loans=np.zeros((n_banks, n_banks), INTERBANK_LOAN),
        applications=np.zeros((n_firms, parameters.credit_applications), APPLICATION),
        economy=np.zeros(1, ECONOMY),
        parameters=_as_row(parameters),
    )
    ledger.economy["seed"] = seed
    weights = np.arange(1.0, n_banks + 1) ** -parameters.bank_size_skew
    ledger.banks["size"] = weights / weights.mean()
    if parameters.bank_size_skew:
        _open_accounts_by_size(ledger)
    else:
        _open_accounts(ledger)
    ledger.households["employer"] = NO_EMPLOYER
    ledger.firms["owner"] = n_workers + np.arange(n_firms)
    ledger.banks["owner"] = n_workers + n_firms + np.arange(n_banks)

    price = (1 + parameters.initial_markup) * parameters.wage / parameters.productivity
    ledger.firms["price"] = ledger.economy["average_price"] = price
    ledger.firms["output"] = parameters.productivity * parameters.initial_workforce
    ledger.banks["cash"] = ledger.banks["equity"] = parameters.initial_equity * ledger.banks["size"]
    ledger.interbank_loans["offered_rate"] = parameters.benchmark_rate
    return ledger


def with_parameters(ledger: Ledger, parameters: Record) -> Ledger:
    """The same books under other parameters."""
    shape = parameters.n_firms, parameters.credit_applications
    if ledger.applications.shape != shape:
        ledger = ledger._replace(applications=np.zeros(shape, APPLICATION))
    ledger.parameters[:] = _as_row(parameters)
    return ledger


def _as_row(parameters: Record) -> np.ndarray:
    values = {name: value for name, value in vars(parameters).items() if type(value) is not str}
    return np.array([tuple(values.values())], _row_type(*((n, type(v)) for n, v in values.items())))


@functools.cache
def _row_type(*fields: Any) -> np.dtype:
    return _record(**dict(fields))


@entry_point
@kernel
def _open_accounts(ledger: Ledger) -> None:
    draws = stream(ledger.economy, Kind.ACCOUNTS)
    for number, household in enumerate(ledger.households):
        household.bank = pick(len(ledger.banks), draws, number)
    for number, firm in enumerate(ledger.firms):
        firm.bank = pick(len(ledger.banks), draws, len(ledger.households) + number)


def _open_accounts_by_size(ledger: Ledger) -> None:
    draws = np.empty(len(ledger.households) + len(ledger.firms))
    fill_uniform(draws, ledger.economy, Kind.ACCOUNTS_BY_SIZE)
    sizes = ledger.banks["size"].cumsum()
    banks = np.searchsorted(sizes[:-1], draws * sizes[-1], side="right")
    ledger.households["bank"], ledger.firms["bank"] = np.split(banks, [len(ledger.households)])


@entry_point
@kernel
def begin_step(ledger: Ledger) -> None:
    """Count a new step, set its totals to 0, and reopen the banks whose time has come."""
    totals = ledger.economy[0]
    totals.step += 1
    totals.volume = totals.tax_paid = 0.0
    totals.credit_requested = totals.firm_credit = totals.firm_interest = 0.0
    totals.refused_loans = totals.firm_defaults = 0
    for bank in ledger.banks:
        bank.defaulted, bank.is_closed = False, totals.step <= bank.closed_until


@kernel
def pay(banks: np.ndarray, payer: Record, payee: Record, amount: float) -> None:
    """Move a deposit between two customers, and as much cash between their banks."""
    pay_out(banks, payer, amount)
    pay_in(banks, payee, amount)


@kernel
def pay_out(banks: np.ndarray, customer: Record, amount: float) -> None:
    """Take money from a deposit, and as much cash from the bank that keeps it."""
    customer.deposit -= amount
    banks[customer.bank].cash -= amount


@kernel
def pay_in(banks: np.ndarray, customer: Record, amount: float) -> None:
    """Add money to a deposit, and as much cash to the bank that keeps it."""
    customer.deposit += amount
    banks[customer.bank].cash += amount


@kernel
def earn(bank: Record, amount: float) -> None:
    """Book an income, or with a negative amount a cost."""
    bank.equity += amount
    bank.net_income += amount


@compiled
def deposits_by_bank(ledger: Ledger) -> np.ndarray:
    """What each bank owes its households and firms."""
    deposits = np.zeros(len(ledger.banks))
    for household in ledger.households:
        deposits[household.bank] += household.deposit
    for firm in ledger.firms:
        deposits[firm.bank] += firm.deposit
    return deposits


deposits_in_python = entry_point(deposits_by_bank)  # the same, but quicker to call from there
