"""The incremental quotes and the markets' shortcuts, against exhaustive search with the oracle."""

import numpy as np
import oracle
import pytest

from crisis_abm import CrisisModel, InputError
from crisis_abm.randomness import Kind, random_order, stream
from crisis_abm.risk import quote_book


@pytest.mark.parametrize("density", [0.15, 0.4, 1.0])
@pytest.mark.parametrize("net_again", [True, False])
def test_book_equals_the_oracle_as_loans_come_and_go(density, net_again):
    rng = np.random.default_rng(7)
    for n_banks in [2, 3, 5, 8] * 3:
        book = quote_book.empty_book(n_banks)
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
            expected = max(0, oracle.marginal_effect(*state, *loan, net_again))
            exact = pytest.approx(expected, abs=1e-12)
            assert quote_book.added_risk(book, *loan, net_again, np.inf) == exact
            # Giving up early is allowed only above the limit.
            assert quote_book.added_risk(book, *loan, net_again, expected + 1e-12) == exact
            balanced = book.liabilities[lender, borrower]
            quote_book.set_liability(book, borrower, lender, rng.choice([0, balanced, loan[2]]))


class ExhaustiveMarket:
    """The credit and interbank rules in plain Python: every bank and lender, priced in full."""

    def __init__(self, model):
        self.parameters, ledger = model.parameters, model.ledger
        self.liabilities = ledger.interbank_loans["principal"].tolist()
        self.tax_owed = ledger.interbank_loans["tax"].copy()
        self.firm_interest = ledger.firm_loans["interest"].copy()
        self.cash = ledger.banks["cash"].tolist()
        self.banks, self.firms = ledger.banks.copy(), ledger.firms.copy()
        self.split_loans = 0

    def tax(self, liabilities, *loan):
        if self.parameters.tax != "srt":
            return loan[2] * self.parameters.ftt_rate * (self.parameters.tax == "ftt")
        probabilities = (0.01 * np.tanh(self.banks["leverage"])).tolist()
        state = liabilities, self.banks["equity"].tolist(), probabilities
        effect = oracle.marginal_effect(*state, *loan, self.parameters.net_quotes)
        return self.parameters.zeta * max(0, effect)

    def funding(self, borrower, missing):
        liabilities, legs = self.liabilities, []
        lenders = {j for j, cash in enumerate(self.cash) if j != borrower and cash > 1e-9}
        while missing > 1e-9 and lenders:
            offers = []
            for lender in lenders:
                amount = min(missing, self.cash[lender])
                tax = self.tax(liabilities, borrower, lender, amount)
                psi = self.banks["interbank_specificity"][lender]
                spread = 0.02 * psi * np.tanh(self.banks["leverage"][borrower]) + tax / amount
                offers.append((spread, lender, amount, tax))
            legs.append(min(offers))
            _, lender, amount, _ = legs[-1]
            liabilities = oracle.with_loan(liabilities, borrower, lender, amount)
            lenders.remove(lender)
            missing -= amount
        return legs, missing

    def borrow(self, borrower, legs):
        self.split_loans += len(legs) > 1
        for _, lender, amount, tax in legs:
            self.liabilities[borrower][lender] += amount
            self.tax_owed[borrower, lender] += tax
            self.cash[lender] -= amount
            self.cash[borrower] += amount

    def offer(self, firm, bank, amount):
        legs, missing = self.funding(bank, amount - max(0, self.cash[bank]))
        mu = np.tanh((firm["debt"] + amount) / firm["deposit"]) if firm["deposit"] > 0 else 1
        rate = 0.02 * (1 + self.banks["loan_specificity"][bank] * mu)
        rate += sum(leg / amount * spread for spread, _, leg, _ in legs)
        return (rate if missing <= 1e-9 else np.inf), bank, legs

    def serve_firm(self, number, asked):
        firm = self.firms[number]
        amount = firm["credit_request"]
        if amount <= 1e-9:
            return
        rate, bank, legs = min(self.offer(firm, bank, amount) for bank in asked)
        if 0.025 < rate < np.inf:
            amount *= 0.8
            rate, bank, legs = self.offer(firm, bank, amount)
        if rate < np.inf:
            self.borrow(bank, legs)
            self.firm_interest[number, bank] += amount * rate
            self.cash[bank] -= amount
            self.cash[firm["bank"]] += amount

    def check(self, ledger):
        assert ledger.interbank_loans["principal"] == pytest.approx(np.array(self.liabilities))
        assert ledger.interbank_loans["tax"] == pytest.approx(self.tax_owed)
        assert ledger.firm_loans["interest"] == pytest.approx(self.firm_interest)
        assert ledger.banks["cash"] == pytest.approx(self.cash, abs=1e-9)


def queue(model, kind, count):
    return random_order(count, np.uint64(stream(model.ledger.economy, kind))).tolist()


@pytest.mark.parametrize(
    "tax",
    [
        {"tax": "none"},
        {"tax": "ftt"},
        {"tax": "srt"},
        {"tax": "srt", "zeta": 1},
        {"tax": "srt", "zeta": 0.2, "net_quotes": False},
    ],
    ids=str,
)
def test_markets_choose_what_an_exhaustive_search_chooses(tax):
    model = CrisisModel(
        run_seed=3, n_banks=7, n_firms=30, n_workers=390, initial_equity=7, max_steps=16, **tax
    )
    model.step()  # in the first step no bank has leverage, and all interbank rates tie
    split_loans = 0
    while model.running:
        market = ExhaustiveMarket(model)
        stage = model.step_stage()
        if stage == "banks_lend":
            for firm in queue(model, Kind.CREDIT_QUEUE, 30):
                market.serve_firm(firm, model.ledger.applications["bank"][firm].tolist())
            market.check(model.ledger)
        if stage == "banks_cover_overdrafts":
            for bank in queue(model, Kind.OVERDRAFT_QUEUE, 7):
                market.borrow(bank, market.funding(bank, -market.cash[bank])[0])
            market.check(model.ledger)
        split_loans += market.split_loans
    assert split_loans >= 10


def test_central_bank_quotes_equal_the_oracle_and_leave_the_run_alone():
    asked, left_alone = (CrisisModel("srt", zeta=0.5, run_seed=4, max_steps=30) for _ in range(2))
    for _ in range(20):
        asked.step()
    market = ExhaustiveMarket(asked)
    quotes = [asked.central_bank.quote(3, lender, 5.0) for lender in range(4, 20)]
    expected = [market.tax(market.liabilities, 3, lender, 5.0) for lender in range(4, 20)]
    assert [quote.tax for quote in quotes] == pytest.approx(expected)
    assert [quote.rate * 5 for quote in quotes] == pytest.approx(expected)
    assert max(expected) > 0

    asked.run_model()
    left_alone.run_model()
    assert asked.datacollector.model_vars == left_alone.datacollector.model_vars


def test_flat_quotes():
    assert CrisisModel("none").central_bank.quote(0, 1, 5.0).tax == 0
    quote = CrisisModel("ftt").central_bank.quote(0, 1, 5.0)
    assert (quote.tax, quote.rate, quote.total_rate) == pytest.approx((0.01, 0.002, 0.022))


@pytest.mark.parametrize(
    ("loan", "cause"),
    [
        ((0, 0, 1), "differ"),
        ((-1, 0, 1), "borrower"),
        ((0, 20, 1), "lender"),
        ((0, 1, 0), "amount"),
    ],
)
def test_impossible_quotes_are_refused(loan, cause):
    with pytest.raises(InputError, match=cause):
        CrisisModel("srt").central_bank.quote(*loan)
