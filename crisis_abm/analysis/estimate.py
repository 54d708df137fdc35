"""Estimate the network from the interbank totals that were read."""

import numpy as np
from scipy import sparse

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.layout.banks import TOTALS
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import column_option, option
from crisis_abm.files.reading.banks import Banks
from crisis_abm.files.text import counted, quoted
from crisis_abm.risk.reconstruction import maximum_entropy


def estimate(totals: Banks, banks: Banks, rescale: bool, notes: Notes) -> sparse.csr_array:
    """The maximum-entropy liabilities, with the banks in the order of `banks`."""
    place = totals.register.place
    positions = banks.register.positions(totals.numbers.index)
    numbers = totals.numbers[positions >= 0]
    if len(numbers) < len(banks.numbers):
        absent = counted(len(banks.numbers) - len(numbers), "bank")
        notes.warn(f"{place} has no totals for {absent}, taken to have no interbank loans")
    lent, owed = (numbers[role].to_numpy() for role in TOTALS)
    if lent.any() != owed.any():
        verb, role = ("borrows", TOTALS[1]) if lent.any() else ("lends", TOTALS[0])
        raise InputError(
            f"{place}: no bank {verb}, since {totals.labels[role]} is 0 throughout, so there is "
            f"no network to estimate. If that is the wrong column, use {column_option(role)}"
        )
    n_links = np.count_nonzero(lent) * np.count_nonzero(owed) - np.count_nonzero(lent * owed)
    limits.check(f"the network estimated from {place}", int(n_links), limits.MAX_LINKS, "links")
    if rescale and lent.sum() != owed.sum():
        factor = lent.sum() / owed.sum()
        scaled = f"liabilities were multiplied by {factor:.6g} to match the assets"
        notes.state("totals", f"{scaled} ({option('rescale', True)})")
        notes.warn(f"{place}: {scaled}")
        owed = owed * factor
    try:
        links = sparse.coo_array(maximum_entropy(lent, owed, [quoted(n) for n in numbers.index]))
    except InputError as error:
        remedy = "Add a row for the rest of the world"
        if not np.isclose(lent.sum(), owed.sum(), 1e-10, 0):
            remedy += f", or pass {option('rescale', True)}"
        raise InputError(f"{place}: {error}. {remedy}") from None
    at = positions[positions >= 0]
    return sparse.csr_array((links.data, (at[links.row], at[links.col])), (len(banks.numbers),) * 2)
