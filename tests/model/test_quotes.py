"""The incremental quotes and the markets' shortcuts, against exhaustive search with the oracle."""

import functools

import numpy as np
import oracle
import pytest

from crisis_abm import CrisisModel, InputError, Policy
from crisis_abm.policies import combined
from crisis_abm.randomness import Kind, random_order, stream
from crisis_abm.risk import quote_book


def added_loss(state, loan, net, net_again):
    if net:
        return oracle.marginal_effect(*state, *loan, net_again)
    after = oracle.with_loan(state[0], *loan)
    return oracle.expected_loss(after, *state[1:]) - oracle.expected_loss(*state)


def added_loss_by_products(state, loan, net, net_again):
    """Quicker, and held to `added_loss` by the first test below."""
    (gross, *banks), (borrower, lender, amount) = map(np.array, state), loan
    added = np.zeros(gross.shape)
    added[borrower, lender] = amount
    before, after = (np.maximum(x - x.T, 0) if net else x for x in (gross, gross + added))
    after = after if net_again else before + added
    banks = [tuple(column) for column in banks]
    return loss_by_products(after.tobytes(), *banks) - loss_by_products(before.tobytes(), *banks)


@functools.lru_cache(4)  # a search asks for the loss without the loan again and again
def loss_by_products(liabilities, capital, probabilities):
    matrix = np.frombuffer(liabilities).reshape(len(capital), -1)
    return oracle.expected_loss_by_products(matrix, capital, np.array(probabilities))


class Bumpy(Policy):
    """A price that rises and falls with the amount, and caps that differ from bank to bank."""

    def charge(self, loan):
        return 0.002 * (1 + np.sin(loan.amount + loan.lender))

    def max_interbank_loan(self, loan):
        return loan.lender + 0.5 * loan.amount - 2

    def max_firm_loan(self, bank):
        return 70 + 5 * bank.number - bank.firm_loans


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


class ExhaustiveMarket:
    """The credit and interbank rules in plain Python: every bank and lender, priced in full."""

    def __init__(self, model):
        self.parameters, ledger = model.parameters, model.ledger
        self.liabilities = ledger.interbank_loans["principal"].tolist()
        self.tax_owed = ledger.interbank_loans["tax"].copy()
        self.firm_interest = ledger.firm_loans["interest"].copy()
        self.cash = ledger.banks["cash"].tolist()
        self.banks, self.firms = ledger.banks.copy(), ledger.firms.copy()
        self.firm_loans = ledger.firm_loans["principal"].sum(axis=0)
        self.ratios = [self.required_ratio(bank) for bank in range(len(self.cash))]
        self.is_bumpy, self.is_overdraft = model.policy is not None, False
        self.split_loans = 0

    def required_ratio(self, bank):
        owed = np.array(self.liabilities)
        assets, debts = owed.sum(axis=0), owed.sum(axis=1)
        shares = [x[bank] / (x.sum() or 1) for x in (self.firm_loans + assets, assets, debts)]
        score = 133 * len(owed) * np.dot([0.5, 0.25, 0.25], shares)
        points = [0, 1, 1.5, 2, 2.5, 3.5][sum(score >= s for s in (130, 230, 330, 430, 530))]
        return self.parameters.capital_ratio + self.parameters.surcharge_scale * points / 100

    def balance(self, liabilities, borrower, lender):
        offset = self.parameters.net_risk * liabilities[lender][borrower]
        return liabilities[borrower][lender] - offset

    def tax(self, liabilities, *loan):
        rules, (borrower, lender, amount) = self.parameters, loan
        tax = amount * rules.ftt_rate * ("ftt" in rules.tax)
        if "srt" in rules.tax:
            probabilities = (0.01 * np.tanh(self.banks["leverage"])).tolist()
            state = liabilities, self.banks["equity"].tolist(), probabilities
            risk = added_loss_by_products(state, loan, rules.net_risk, rules.net_quotes)
            tax += rules.zeta * max(0, risk)
        if "concentration" in rules.tax:
            x = self.balance(liabilities, borrower, lender)
            squares = max(0, x + amount) ** 2 - max(0, x) ** 2
            tax += rules.kappa * squares / self.banks["equity"][lender]
        return tax + self.is_bumpy * 0.002 * (1 + np.sin(amount + lender))

    def room(self, bank):
        if self.is_overdraft or not self.ratios[bank]:
            return np.inf
        assets = self.firm_loans[bank] + 0.2 * sum(row[bank] for row in self.liabilities)
        return self.banks["equity"][bank] / self.ratios[bank] - assets

    def cap(self, liabilities, borrower, lender, amount):
        caps = [self.room(lender) / 0.2]
        if limit := self.parameters.exposure_limit:
            x = self.balance(liabilities, borrower, lender)
            caps.append(limit * self.banks["equity"][lender] - x)
        if self.is_bumpy:
            caps.append(lender + 0.5 * amount - 2)
        return max(0, min(caps))

    def funding(self, borrower, missing):
        liabilities, legs = self.liabilities, []
        lenders = {j for j, cash in enumerate(self.cash) if j != borrower and cash > 1e-9}
        while missing > 1e-9 and lenders:
            offers = []
            for lender in lenders:
                amount = min(missing, self.cash[lender])
                amount = min(amount, self.cap(liabilities, borrower, lender, amount))
                if amount <= 1e-9:
                    continue
                tax = self.tax(liabilities, borrower, lender, amount)
                psi = self.banks["interbank_specificity"][lender]
                spread = 0.02 * psi * np.tanh(self.banks["leverage"][borrower]) + tax / amount
                offers.append((spread, lender, amount, tax))
            if not offers:
                break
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
        own_room = 70 + 5 * bank - self.firm_loans[bank] if self.is_bumpy else np.inf
        if amount > min(self.room(bank), own_room):
            return np.inf, bank, []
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
            self.firm_loans[bank] += amount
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
        {"tax": "srt", "net_risk": False, "max_steps": 8},
        {"tax": "concentration"},
        {"tax": "concentration", "net_risk": False, "bank_size_skew": 0.5},
        {"exposure_limit": 0.25},
        {"exposure_limit": 0.5, "net_risk": False, "tax": "ftt"},
        {"capital_ratio": 0.105},
        {"capital_ratio": 0.07, "surcharge_scale": 3, "bank_size_skew": 0.3},
        {"policy": Bumpy},
        {
            "tax": "ftt+srt+concentration",
            "exposure_limit": 1,
            "capital_ratio": 0.08,
            "max_steps": 6,
        },
        {"tax": "srt", "exposure_limit": 1, "policy": Bumpy, "max_steps": 4},
    ],
    ids=str,
)
def test_markets_choose_what_an_exhaustive_search_chooses(tax):
    economy = {"n_banks": 7, "n_firms": 30, "n_workers": 390, "initial_equity": 7, "max_steps": 16}
    model = CrisisModel(run_seed=3, **economy | tax)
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
            market.is_overdraft = True
            for bank in queue(model, Kind.OVERDRAFT_QUEUE, 7):
                market.borrow(bank, market.funding(bank, -market.cash[bank])[0])
            market.check(model.ledger)
        split_loans += market.split_loans
    assert split_loans >= 10


@pytest.mark.parametrize("steps_before", [1, 11])
def test_sixty_banks_choose_what_an_exhaustive_search_chooses(steps_before):
    model = CrisisModel("srt", run_seed=1, n_banks=60, n_firms=300, n_workers=3900)
    for _ in range(steps_before):
        model.step()
    model.step_stage()
    model.ledger.firms["credit_request"][40:] = 0  # the oracle takes a while for each
    market = ExhaustiveMarket(model)
    assert model.step_stage() == "banks_lend"
    for firm in queue(model, Kind.CREDIT_QUEUE, 300):
        market.serve_firm(firm, model.ledger.applications["bank"][firm].tolist())
    market.check(model.ledger)
    assert model.ledger.economy["volume"] > 0


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"zeta": 1, "net_quotes": False},
        {"max_interbank_specificity": 0},  # lenders tie
        {"tax": "ftt+srt+concentration", "net_risk": False, "exposure_limit": 0.5},
        {"n_banks": 100, "n_firms": 500, "n_workers": 6500, "max_steps": 5},
    ],
    ids=str,
)
def test_quoting_the_likely_winner_first_changes_no_choice(arguments, monkeypatch):
    loans = {}
    for many_banks in 0, 1000:
        monkeypatch.setattr(combined, "MANY_BANKS", many_banks)
        model = CrisisModel(**{"tax": "srt", "seed": 2, "max_steps": 40} | arguments)
        model.run_model()
        loans[model.central_bank._regime.has_slow_quotes] = model.ledger.interbank_loans
    assert loans[True]["tax"].any()
    assert (loans[True] == loans[False]).all()


@pytest.mark.parametrize(
    "policies",
    [
        {"tax": "srt"},
        {"tax": "srt+concentration", "net_risk": False, "exposure_limit": 1},
        {"policy": Bumpy, "capital_ratio": 0.105, "surcharge_scale": 3},
    ],
    ids=str,
)
def test_central_bank_quotes_equal_the_oracle_and_leave_the_run_alone(policies):
    asked, left_alone = (CrisisModel(zeta=0.5, seed=4, max_steps=30, **policies) for _ in range(2))
    for _ in range(20):
        asked.step()
    market = ExhaustiveMarket(asked)
    quotes = [asked.central_bank.quote(3, lender, 5.0) for lender in range(4, 20)]
    expected = [market.tax(market.liabilities, 3, lender, 5.0) for lender in range(4, 20)]
    assert [quote.tax for quote in quotes] == pytest.approx(expected)
    assert [quote.rate * 5 for quote in quotes] == pytest.approx(expected)
    assert max(expected) > 0
    caps = [market.cap(market.liabilities, 3, lender, 5.0) for lender in range(4, 20)]
    assert [quote.max_amount for quote in quotes] == pytest.approx(caps)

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
