"""The lending markets in plain Python, with every offer priced in full by the oracle."""

import functools

import numpy as np
import oracle
import pytest

from crisis_abm import Policy


def added_loss(state, loan, net, net_again):
    if net:
        return oracle.marginal_effect(*state, *loan, net_again)
    after = oracle.with_loan(state[0], *loan)
    return oracle.expected_loss(after, *state[1:]) - oracle.expected_loss(*state)


def added_loss_by_products(state, loan, net, net_again):
    """Quicker, and held to `added_loss` in test_quote_book.py."""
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
