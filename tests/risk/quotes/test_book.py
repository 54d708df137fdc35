"""The quote book's incremental quotes, against the oracle."""

import numpy as np
import pytest
from model.exhaustive import added_loss, added_loss_by_products

from crisis_abm.risk.quotes import book as quote_book


@pytest.mark.parametrize("density", [0.15, 0.4, 1.0])
@pytest.mark.parametrize(("net", "net_again"), [(True, True), (True, False), (False, True)])
def test_book_equals_the_oracle_as_loans_come_and_go(density, net, net_again):
    rng = np.random.default_rng(7)
    for n_banks in [2, 3, 5, 8] * 3:
        book = quote_book.empty_book(n_banks, net)
        book.liabilities[:] = rng.exponential(3, (n_banks, n_banks))
        book.liabilities[
            (rng.random((n_banks, n_banks)) > density) | np.eye(n_banks, dtype=bool)
        ] = 0
        book.capital[:] = rng.uniform(-1, 12, n_banks)
        book.default_probability[:] = rng.uniform(0, 0.01, n_banks)
        quote_book.recompute(book)
        for _ in range(25):
            borrower, lender = map(int, rng.choice(n_banks, 2, replace=False))
            loan = borrower, lender, rng.exponential(3)
            state = book.liabilities, book.capital, book.default_probability
            expected = max(0, added_loss(state, loan, net, net_again))
            exact = pytest.approx(expected, abs=1e-12)
            assert max(0, added_loss_by_products(state, loan, net, net_again)) == exact
            assert quote_book.added_risk(book, *loan, net_again, np.inf) == exact
            # Giving up early is allowed only above the limit.
            assert quote_book.added_risk(book, *loan, net_again, expected + 1e-12) == exact
            balanced = book.liabilities[lender, borrower]
            quote_book.set_liability(book, borrower, lender, rng.choice([0, balanced, loan[2]]))


@pytest.mark.parametrize(("n_banks", "density"), [(6, 0.7), (12, 0.4), (20, 1), (64, 0.06)])
@pytest.mark.parametrize(("net", "net_again"), [(True, True), (True, False), (False, True)])
def test_book_equals_the_oracle_far_from_the_caps_and_near_them(n_banks, density, net, net_again):
    """Closed forms serve where no distress reaches 1, so capital runs from ample to thin."""
    rng = np.random.default_rng(n_banks)
    book, n_given_up = quote_book.empty_book(n_banks, net), 0
    for cover in 4, 1.5, 1, 0.7, 0.4:
        is_linked = (rng.random((n_banks, n_banks)) < density) & ~np.eye(n_banks, dtype=bool)
        book.liabilities[:] = rng.exponential(1, (n_banks, n_banks)) * is_linked
        book.capital[:] = cover * (3 + book.liabilities.sum(axis=0) / 2)
        book.default_probability[:] = rng.uniform(0, 0.01, n_banks)
        quote_book.forget(book)
        for turn in range(200):
            pair = rng.choice(n_banks, 2, replace=False)
            if turn % 2:  # a bank borrows from its own debtor
                pair = rng.choice(np.argwhere(book.liabilities.T))
            loan = *pair.tolist(), rng.exponential(3)
            state = book.liabilities, book.capital, book.default_probability
            expected = max(0, added_loss_by_products(state, loan, net, net_again))
            exact = pytest.approx(expected, abs=1e-12)
            assert quote_book.added_risk(book, *loan, net_again, expected + 1e-12) == exact
            hurried = quote_book.added_risk(book, *loan, net_again, expected / 2)
            assert hurried in (exact, np.inf)
            n_given_up += hurried == np.inf
            if turn % 5 < 2:
                quote_book.set_liability(book, *loan[:2], rng.choice([0, loan[2]]))
    assert n_given_up > 100
