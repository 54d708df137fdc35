"""Read the two tables together: each helps to tell the other's totals and gaps."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from crisis_abm.files import limits
from crisis_abm.files.layout.table import Layout, Layouts
from crisis_abm.files.names import Register, factorize_names
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import (
    EXTERNAL,
    METHODS,
    TOTALS,
    WHOLE,
    Options,
    column_option,
    option,
)
from crisis_abm.files.reading import loans
from crisis_abm.files.reading.banks import Banks, accept_banks, bank_rows, with_outsiders
from crisis_abm.files.reading.entries import read_entries
from crisis_abm.files.text import counted, listed

ESTIMATE_HEADING = "estimated_amount"
_MOST_LAYERS = 100


class Network(NamedTuple):
    """All that was read: the banks, and what they owe each other in all and in any layers."""

    liabilities: sparse.csr_array  # [i, j] is what i owes j
    banks: Banks
    estimated: str = ""  # by which method
    layers: Mapping[str, sparse.csr_array] | None = None

    def among(self, kept: np.ndarray) -> "Network":
        """Return the network of only the banks at these positions. The others count as dropped."""
        old, numbers = self.banks.register, self.banks.numbers.iloc[kept]
        register = Register(old.place, [old.names[at] for at in kept], dropped=old.all_names)
        layers = {name: owed[kept][:, kept] for name, owed in (self.layers or {}).items()}
        banks = self.banks._replace(numbers=numbers, register=register)
        return Network(self.liabilities[kept][:, kept], banks, self.estimated, layers)


def read_network(layouts: Layouts, options: Options, notes: Notes) -> Network:
    """Read the loans and the banks. Invalid rows raise `InputError`, unless they may be dropped."""
    layout, rows = layouts.exposures, bank_rows(layouts.banks, options)
    place, deselected = layouts.banks.table.place, layouts.banks.deselected
    entries = read_entries(layout, Register(place, rows.names, deselected), options)
    names = np.array(entries.names, object)

    is_called, may_be_sum = rows.called_total(), rows.sum_rows(options)
    surely_banks = Register(place, [*rows.names[~is_called & ~may_be_sum], *deselected])
    is_total, totals = loans.find_totals(entries, layout, surely_banks, options, notes)
    is_deselected = np.array([name in deselected for name in names], bool)
    not_picked = (is_deselected[entries.borrower] | is_deselected[entries.lender]) & ~is_total
    if n_not_picked := int(not_picked.sum()):
        whose = f"of banks that {option('where')} does not pick"
        notes.leave_out(layout.table.place, f"{counted(n_not_picked, 'loan')} {whose}")
    is_loan = ~is_total & ~not_picked
    if options.reverse_negative:
        entries = loans.reversed_if_negative(entries, notes)

    in_use = names[np.union1d(entries.borrower[~is_total], entries.lender[~is_total])]
    is_sum = is_called | (may_be_sum & ~rows.names.isin(in_use).to_numpy())
    banks = accept_banks(rows, is_sum, loans.only_borrowers(entries, is_loan), options, notes)
    banks = with_outsiders(banks, loans.outsiders(entries, is_loan, banks.register, options))
    excused = {*totals, *deselected}
    owed, valid = loans.accept_loans(
        entries, layout, ~is_loan, excused, banks.register, options, notes
    )
    notes.report_invalid(options.drop_invalid)
    is_estimate = "amount" in layout.columns and layout.heading("amount") == ESTIMATE_HEADING
    whole, layers = owed.tocsr(), _layers(layout, owed, valid)
    return Network(whole, with_capital(banks, whole, notes), METHODS[0] * is_estimate, layers)


def _layers(
    layout: Layout, owed: sparse.coo_array, valid: np.ndarray
) -> dict[str, sparse.csr_array]:
    if "layer" not in layout.columns:
        return {}
    codes, names = factorize_names(layout.table.cells[layout.columns["layer"]][valid])
    limits.check(layout.table.place, len(names) - 1, _MOST_LAYERS, "layers")
    return {
        name or "(no layer)": sparse.csr_array(
            (owed.data[rows], (owed.row[rows], owed.col[rows])), owed.shape
        )
        for code, name in enumerate(names)
        if (rows := codes == code).any()
    }


def read_known(layout: Layout, banks: Register, options: Options, notes: Notes) -> sparse.csr_array:
    """Return the matrix of loans between `banks`. A 0 in a list stays, as a known absence."""
    entries = read_entries(layout, banks, options)
    is_total, excused = loans.find_totals(entries, layout, banks, options, notes)
    owed, _ = loans.accept_loans(entries, layout, is_total, excused, banks, options, notes)
    notes.report_invalid(options.drop_invalid)
    return owed.tocsr()


def read_totals(layouts: Layouts, options: Options, notes: Notes) -> tuple[Banks, Banks]:
    """Return each bank's interbank totals, and the table of banks, which may be the same."""
    rows = bank_rows(layouts.exposures, options)
    rows.values[list(TOTALS)] *= options.amount_scale
    is_sum = rows.called_total() | rows.sum_rows(options)
    only_borrow = rows.names[rows.values[TOTALS[0]] == 0]
    if layouts.banks is layouts.exposures:
        totals = banks = accept_banks(rows, is_sum, list(only_borrow), options, notes)
    else:
        of_banks = bank_rows(layouts.banks, options)
        known = Register(layouts.banks.table.place, of_banks.names)
        names = rows.names.map(known.spelling)
        has_totals = of_banks.names.isin(names[~is_sum]).to_numpy()
        bank_is_sum = of_banks.called_total() | (of_banks.sum_rows(options) & ~has_totals)
        banks = accept_banks(of_banks, bank_is_sum, list(names[only_borrow.index]), options, notes)
        is_sum &= banks.register.positions(names) < 0
        not_picked = rows.names.isin(layouts.banks.deselected).to_numpy()
        among = banks.register.extended([], dropped=rows.names[not_picked])
        totals = accept_banks(rows, is_sum, (), options, notes, among)
    notes.report_invalid(options.drop_invalid)
    return totals, banks


def with_capital(banks: Banks, liabilities: sparse.csr_array, notes: Notes) -> Banks:
    """Return the banks with a column of capital: if they have none, assets less liabilities."""
    numbers, labels = banks.numbers, banks.labels
    if "capital" not in numbers:
        needed = numbers.drop(columns=list(banks.extras))
        assets, debts = WHOLE if WHOLE[0] in needed else EXTERNAL
        capital = numbers[assets] - numbers[debts]
        formula = f"{labels[assets]} less {labels[debts]}"
        if assets in EXTERNAL:
            lent = needed.get(TOTALS[0], liabilities.sum(axis=0))
            capital += lent - needed.get(TOTALS[1], liabilities.sum(axis=1))
            formula += ", plus interbank assets less interbank debts"
        notes.state("filled_in", f"capital, as {formula} ({column_option('capital')})")
        banks = banks._replace(numbers=numbers.assign(capital=capital))
    if len(without := banks.numbers.index[banks.numbers["capital"].isna()]):
        fact = f"no capital for {listed(without)}, which only borrow{'s' * (len(without) == 1)}"
        notes.state("filled_in", f"{fact}, so that none is needed")
        notes.warn(
            f"{banks.register.place} has {fact} and so needs none; check that the names are right"
        )
    return banks
