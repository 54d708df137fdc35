"""Estimate the network from the interbank totals that were read, around any known exposures."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import TOTALS, column_option, option
from crisis_abm.files.reading.banks import Banks
from crisis_abm.files.text import counted, listed, quoted
from crisis_abm.risk import checks, ensembles
from crisis_abm.risk.links import Floats, Progress
from crisis_abm.risk.reconstruction import maximum_entropy

_LINKS_PER_BANK = 6  # sparse, as real networks are. Totals do not show it, so it is a guess.


class Remainder(NamedTuple):
    """What each bank has lent and owes beyond the known exposures, in the order of the banks."""

    place: str
    names: list[str]
    lent: Floats
    owed: Floats
    known: sparse.coo_array


def remainder_after(
    totals: Banks, banks: Banks, known: sparse.csr_array | None, rescale: bool, notes: Notes
) -> Remainder:
    """Return each bank's totals less the `known` exposures. Impossible totals raise `InputError`.

    `rescale` first scales the liabilities to the same sum as the assets.
    """
    place, n_banks = totals.register.place, len(banks.numbers)
    positions = banks.register.positions(totals.numbers.index)
    numbers = totals.numbers[positions >= 0]
    if len(numbers) < n_banks:
        absent = counted(n_banks - len(numbers), "bank")
        notes.warn(f"{place} has no totals for {absent}, taken to have no interbank loans")
    lent, owed = (
        np.bincount(positions[positions >= 0], numbers[role], n_banks).astype(float)
        for role in TOTALS
    )
    if lent.any() != owed.any():
        verb, role = ("borrows", TOTALS[1]) if lent.any() else ("lends", TOTALS[0])
        raise InputError(
            f"{place}: no bank {verb}, since {totals.labels[role]} is 0 throughout, so there is "
            f"no network to estimate. If that is the wrong column, use {column_option(role)}"
        )
    if rescale and lent.sum() != owed.sum():
        factor = lent.sum() / owed.sum()
        scaled = f"liabilities were multiplied by {factor:.6g} to match the assets"
        notes.state("totals", f"{scaled} ({option('rescale', True)})")
        notes.warn(f"{place}: {scaled}")
        owed = owed * factor
    names = [quoted(name) for name in banks.numbers.index]
    try:
        checks.possible_totals(lent, owed, names)
    except InputError as error:
        remedy = "Add a row for the rest of the world"
        if not np.isclose(lent.sum(), owed.sum(), 1e-10, 0):
            remedy += f", or pass {option('rescale', True)}"
        raise InputError(f"{place}: {error}. {remedy}") from None
    if known is None:
        return Remainder(place, names, lent, owed, sparse.coo_array((n_banks, n_banks)))

    rests = []
    for axis, (total, role) in enumerate(zip((lent, owed), TOTALS, strict=True)):
        rest = total - known.sum(axis=axis)
        if len(over := banks.numbers.index[rest < -1e-9 * total]):
            what = role.replace("_", " ")
            raise InputError(f"the known exposures exceed the {what} of {listed(over)} in {place}")
        rests.append(np.where(rest > 1e-9 * total, rest, 0.0))
    return Remainder(place, names, rests[0], rests[1], known.tocoo())


def maximum_entropy_network(rest: Remainder) -> sparse.csr_array:
    """Return the known exposures, plus the remainder spread as evenly as its totals allow."""
    lent, owed = rest.lent, rest.owed
    n_links = np.count_nonzero(lent) * np.count_nonzero(owed) - np.count_nonzero(lent * owed)
    limits.check(
        f"the network estimated from {rest.place}", int(n_links), limits.MAX_LINKS, "links"
    )
    if not rest.known.nnz:
        return sparse.csr_array(maximum_entropy(lent, owed, rest.names))
    links = ensembles.most_even(lent, owed, ensembles.open_pairs(lent, owed, rest.known))
    if links is None:
        raise InputError(
            f"no network was found with the known exposures and the totals of {rest.place}"
        )
    return sparse.csr_array(links + rest.known)


def draw_networks(
    rest: Remainder,
    method: str,
    n_links: int | None,
    draws: int,
    seed: int,
    notes: Notes,
    progress: Progress,
) -> list[sparse.csr_array]:
    """Draw `draws` networks by `method`, and return those that meet the totals."""
    draw = _sampler(rest, method, n_links, notes)
    # A generator of its own for each draw, so that more draws leave the first as they were.
    attempts = (draw(np.random.default_rng([seed, number])) for number in progress(range(draws)))
    networks = [owed for owed in attempts if owed is not None]
    if not networks:
        raise InputError(f"none of the {draws:,} draws met the totals of {rest.place}")
    if n_failed := draws - len(networks):
        notes.warn(f"{n_failed:,} of {draws:,} draws did not meet the totals, and were left out")
    typical = np.median([owed.count_nonzero() for owed in networks])
    notes.state(
        "estimate",
        f"{counted(len(networks), 'network')} of typically {typical:,.0f} links, and "
        f"{n_failed:,} failed draws ({option('draws', draws)}, {option('seed', seed)})",
    )
    return networks


def _sampler(
    rest: Remainder, method: str, n_links: int | None, notes: Notes
) -> Callable[[np.random.Generator], sparse.csr_array | None]:
    """A function that draws one network, or None if it cannot meet the totals."""
    by_name = np.argsort(rest.names)  # so that the order of the rows changes no draw
    back = np.argsort(by_name)
    is_open = ensembles.open_pairs(rest.lent, rest.owed, rest.known)[np.ix_(by_name, by_name)]
    lent, owed = rest.lent[by_name], rest.owed[by_name]
    owed *= lent.sum() / (owed.sum() or 1)
    n_open = int(is_open.sum())
    if method == "fitness" and n_open:
        usual = max(1, min(_LINKS_PER_BANK * len(lent), n_open // 2))
        if n_links is not None and not 0 < n_links <= n_open:
            raise InputError(
                f"{option('links')} must be from 1 to {n_open:,}, the pairs that can have a loan"
            )
        wanted = usual if n_links is None else n_links
        _, probability = ensembles.link_probabilities(
            lent, owed, is_open, min(wanted, n_open - 1e-6)
        )
        source = "guess; " * (n_links is None) + option("links")
        notes.state("estimate", f"aiming at {counted(wanted, 'link')} ({source})")

    def draw(rng: np.random.Generator) -> sparse.csr_array | None:
        if method == "fitness" and n_open:
            links = ensembles.fitness(lent, owed, probability, rng)
        else:
            links = ensembles.minimum_density(lent, owed, is_open, rng)
        return None if links is None else sparse.csr_array(links[back][:, back] + rest.known)

    return draw
