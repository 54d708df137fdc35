"""DebtRank, expected loss, marginal effects and cascades against the oracle and known values."""

import numpy as np
import oracle
import pytest
from scipy import sparse

from crisis_abm.errors import InputError
from crisis_abm.risk import ExposureNetwork, debtrank, threads
from crisis_abm.risk.cascade import default_rounds
from crisis_abm.risk.quotes import marginal

# Banks a, b and c from the README of the R package NetworkRiskMeasures (Cinelli and Silva).
THREE_BANKS = [[0, 10, 3], [1, 0, 2], [0, 3, 0]]


def three_banks():
    return ExposureNetwork(THREE_BANKS, [2, 5, 2], economic_value=[10, 100, 30], net=False)


def random_system(seed, n_banks=9):
    """Liabilities, capital and probabilities, with ties, loops and banks without capital."""
    rng = np.random.default_rng(seed)
    shape = (n_banks, n_banks)
    amounts = rng.integers(1, 5, shape) if seed % 3 == 0 else rng.lognormal(0, 1, shape)
    liabilities = amounts * (rng.random(shape) < rng.choice([0.12, 0.2, 0.35, 0.8])) * 1.0
    np.fill_diagonal(liabilities, 0)
    capital = rng.choice([-1, 0, 1, 2, 4, 8, 30], n_banks, p=[0.04, 0.04, 0.12, *[0.2] * 4])
    return liabilities, capital * 1.0, rng.uniform(0, 0.2, n_banks)


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-12)


def test_published_debtranks():
    published = [0.9285714, 0.2500000, 0.6642857]
    assert three_banks().debtranks() == pytest.approx(published, abs=5e-8)
    slow = [oracle.debtrank(THREE_BANKS, [2, 5, 2], i, values=[10, 100, 30]) for i in range(3)]
    assert slow == pytest.approx(published, abs=5e-8)


def test_published_shock_of_a_tenth_to_every_bank():
    assert three_banks().final_distress([0, 1, 2], 0.1) == close([0.15, 0.26, 0.30])


def test_a_chain_by_hand():
    # 0 owes 1, who owes 2. Bank 1 loses half its capital, and bank 2 half of a quarter.
    chain = ExposureNetwork([[0, 4, 0], [0, 0, 2], [0, 0, 0]], [1, 8, 8], 0.1)
    assert chain.debtranks() == close([(4 / 2 + 2 / 8) / 6, (2 / 4) / 6, 0])
    assert chain.expected_systemic_loss() == close(0.1 * (2.25 + 0.5))


@pytest.mark.parametrize("net", [True, False])
@pytest.mark.parametrize("form", [np.array, sparse.coo_matrix])
def test_debtranks_equal_the_oracle(net, form):
    for seed in range(40):
        gross, capital, probability = random_system(seed)
        values = np.arange(9.0) if seed % 2 else None
        fast = ExposureNetwork(form(gross), capital, probability, values, net=net)
        owed = oracle.net(gross) if net else gross
        for own in (False, True):
            slow = [oracle.debtrank(owed, capital, bank, 1.0, values, own) for bank in range(9)]
            assert fast.debtranks(own) == close(slow)
            assert fast.expected_systemic_loss(own) == close(
                oracle.expected_loss(owed, capital, probability, values, own)
            )
            assert fast.debtrank([5, 1, 2], [0.3, 1, 0], own) == close(
                oracle.debtrank(owed, capital, [5, 1, 2], [0.3, 1, 0], values, own)
            )


def test_matrix_products_equal_the_oracle(monkeypatch):
    monkeypatch.setattr(debtrank, "_PRODUCT_BANKS", 0)
    monkeypatch.setattr(debtrank, "_PRODUCT_DENSITY", 0)
    monkeypatch.setattr(debtrank, "_SHOCKS_PER_PRODUCT", 4)
    for seed in range(40):
        gross, capital, _ = random_system(seed)
        slow = [oracle.debtrank(gross, capital, bank) for bank in range(9)]
        assert ExposureNetwork(gross, capital, net=False).debtranks() == close(slow)


def test_walking_many_defaults_at_once_equals_the_oracle_in_every_block():
    rng = np.random.default_rng(0)
    gross = rng.lognormal(0, 1, (800, 800)) * (rng.random((800, 800)) < 6000 / 800**2)
    np.fill_diagonal(gross, 0)
    capital = rng.uniform(2, 30, 800)
    banks = [0, 63, 64, 799]
    slow = [oracle.debtrank(gross.tolist(), capital, bank) for bank in banks]
    assert ExposureNetwork(gross, capital, net=False).debtranks()[banks] == close(slow)


@pytest.mark.parametrize("own", [False, True])
def test_exact_expected_loss_equals_the_oracle(own):
    for seed in range(10):
        gross, capital, probability = random_system(seed, 6)
        slow = oracle.exact_expected_loss(oracle.net(gross), capital, probability, None, own)
        assert ExposureNetwork(gross, capital, probability).exact_expected_loss(own) == close(slow)


def test_the_approximation_is_exact_for_unconnected_banks():
    alone = ExposureNetwork(np.zeros((3, 3)), 1, [0.1, 0.5, 0.9], [10, 20, 30])
    assert alone.exact_expected_loss(include_initial=True) == close(38)
    assert alone.expected_systemic_loss(include_initial=True) == close(38)


@pytest.mark.parametrize("net_again", [True, False])
def test_marginal_effects_equal_the_oracle(net_again):
    for seed in range(60):
        gross, capital, probability = random_system(seed)
        values = np.arange(9.0) if seed % 4 == 1 else None
        fast = ExposureNetwork(gross, capital, probability, values)
        amount = [0.3, 2.0, 7.0, 0.0, 1.0][seed % 5]
        slow = [
            oracle.marginal_effect(gross, capital, probability, 0, bank, amount, net_again, values)
            for bank in range(1, 9)
        ]
        assert fast.marginal_effects(0, range(1, 9), amount, net_again) == close(slow)
        assert fast.marginal_effect(0, 3, amount, net_again) == close(slow[2])


@pytest.mark.parametrize("net", [True, False])
@pytest.mark.parametrize("removed", [True, False])
def test_marginal_contributions_equal_the_oracle(net, removed):
    exposures = oracle.net if net else np.array
    for seed in range(24):
        gross, capital, probability = random_system(seed)
        fast = ExposureNetwork(sparse.csr_array(gross), capital, probability, net=net)
        before = oracle.expected_loss(exposures(gross), capital, probability)
        found = fast.marginal_contributions(removed=removed)
        assert len(found.amount) == np.count_nonzero(gross)
        for borrower, lender, amount, contribution in zip(*found, strict=True):
            assert amount == gross[borrower, lender]
            if removed:
                after = exposures(oracle.with_loan(gross, borrower, lender, -amount))
            else:
                after = oracle.with_loan(exposures(gross), borrower, lender, amount)
            change = oracle.expected_loss(after, capital, probability) - before
            assert contribution == close(-change if removed else change)


@pytest.fixture
def as_if_large(monkeypatch):
    """Few changes are then traced, and blocks of defaults go to threads."""
    monkeypatch.setattr(marginal, "_MAX_BANKS_REMEMBERED", 0)
    monkeypatch.setattr(marginal, "_REVISIONS_PER_BLOCK", 2000)
    monkeypatch.setattr(threads, "_LEAST_LINKS", 0)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("net_again", [True, False])
def test_traced_quotes_equal_the_oracle(as_if_large, seed, net_again):
    state = random_system(seed)
    for borrower in range(0, 9, 3):
        lenders = [lender for lender in range(9) if lender != borrower]
        effects = ExposureNetwork(*state).marginal_effects(borrower, lenders, 2.0, net_again)
        expected = [oracle.marginal_effect(*state, borrower, j, 2.0, net_again) for j in lenders]
        assert effects == close(expected)


@pytest.mark.parametrize("cover", [2, 0.8, 0.2])
def test_traced_quotes_equal_the_oracle_on_long_paths_with_few_caps_or_many(as_if_large, cover):
    rng = np.random.default_rng(3)
    gross = rng.lognormal(0, 1, (300, 300)) * (rng.random((300, 300)) < 0.012) * (1 - np.eye(300))
    capital = cover * rng.uniform(0.3, 1.7, 300) * (1 + gross.sum(axis=0))
    probability = rng.uniform(0, 0.01, 300)

    def loss(owed):
        return oracle.expected_loss_by_products(np.maximum(owed - owed.T, 0), capital, probability)

    network, before = ExposureNetwork(gross, capital, probability), loss(gross)
    for borrower, amount in (0, 0.3), (1, 4.0), (2, 50.0):
        debtors, creditors = np.flatnonzero(gross[:, borrower]), np.flatnonzero(gross[borrower])
        lenders = [10, *debtors[:2], 11, *creditors[:1], 12]
        after = [loss(np.array(oracle.with_loan(gross, borrower, j, amount))) for j in lenders]
        assert network.marginal_effects(borrower, lenders, amount) == close(
            np.array(after) - before
        )


def test_a_quote_on_a_chain_too_long_to_trace(as_if_large):
    chain, capital, probability = np.eye(70, k=1), np.full(70, 1.02), np.full(70, 0.01)
    before, after = chain, oracle.with_loan(chain, 3, 60, 0.5)
    losses = [oracle.expected_loss_by_products(x, capital, probability) for x in (before, after)]
    effect = ExposureNetwork(chain, capital, probability).marginal_effect(3, 60, 0.5)
    assert effect == close(losses[1] - losses[0])


def test_revising_equals_recomputing_on_a_deep_network(as_if_large):
    rng = np.random.default_rng(1)
    gross = rng.lognormal(0, 1, (120, 120)) * (rng.random((120, 120)) < 0.022)
    np.fill_diagonal(gross, 0)
    capital = rng.uniform(0.5, 4, 120)
    whole = ExposureNetwork(gross, capital)

    def change(borrower, lender, amount):
        changed = gross.copy()
        changed[borrower, lender] += amount
        after = ExposureNetwork(changed, capital).expected_systemic_loss()
        return after - whole.expected_systemic_loss()

    *liabilities, savings = whole.marginal_contributions(removed=True)
    assert savings == close([-change(i, j, -size) for i, j, size in zip(*liabilities, strict=True)])
    effects = whole.marginal_effects(0, range(1, 120), 1.5)
    assert effects == close([change(0, lender, 1.5) for lender in range(1, 120)])
    assert [whole.marginal_effect(0, lender, 1.5) for lender in range(1, 120)] == close(effects)


@pytest.mark.parametrize("density", [0.04, 0.2])
@pytest.mark.parametrize("cover", [4, 1, 0.4])
def test_quotes_from_all_lenders_equal_the_oracle_far_from_the_caps_and_near_them(density, cover):
    rng = np.random.default_rng(2)
    gross = rng.exponential(1, (60, 60)) * (rng.random((60, 60)) < density) * (1 - np.eye(60))
    capital, probability = cover * (1 + gross.sum(axis=0)), rng.uniform(0, 0.01, 60)

    def loss(owed):
        owed = np.array(owed)
        return oracle.expected_loss_by_products(np.maximum(owed - owed.T, 0), capital, probability)

    network, before = ExposureNetwork(gross, capital, probability), loss(gross)
    for borrower, amount in (0, 0.1), (1, 2.0), (2, 30.0):
        lenders = [lender for lender in range(60) if lender != borrower]
        after = [loss(oracle.with_loan(gross, borrower, lender, amount)) for lender in lenders]
        effects = network.marginal_effects(borrower, lenders, amount)
        assert effects == close(np.array(after) - before)


def test_contributions_can_keep_to_the_largest_liabilities():
    every, two = (three_banks().marginal_contributions(largest=n) for n in (None, 2))
    assert list(two.amount) == [10, 3]
    assert two.contribution == close(every.contribution[:2])


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_a_network_without_loans_carries_no_risk(form):
    empty = ExposureNetwork(form(np.zeros((3, 3))), [1, 1, 4], 0.1)
    assert list(empty.debtranks()) == [0, 0, 0]
    assert len(empty.marginal_contributions().amount) == 0
    assert empty.marginal_effect(0, 2, 2.0) == close(0.1 * 0.5 * 2)


def test_cascades_equal_the_oracle():
    for seed in range(40):
        gross, capital, _ = random_system(seed)
        failed = np.isin(range(9), [0, 4])
        assert list(default_rounds(gross, capital, failed)) == oracle.default_rounds(
            gross, capital, [0, 4]
        )
        owed = np.array(oracle.net(gross))
        fallen = np.array([oracle.default_rounds(owed, capital, [i]) for i in range(9)]) >= 0
        sizes, losses = ExposureNetwork(gross, capital).cascades()
        assert list(sizes) == list(fallen.sum(axis=1))
        assert losses == close(fallen @ owed.sum(axis=1))


def test_a_bank_falls_only_when_its_losses_exceed_its_capital():
    owed = [[0, 2, 1, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]
    assert list(default_rounds(owed, [1, 2, 0, -1], [True, False, False, False])) == [0, -1, 1, -1]


def test_input_is_copied():
    gross, capital, _ = random_system(2)
    kept, expected = ExposureNetwork(gross, capital), ExposureNetwork(gross.copy(), capital.copy())
    gross[:], capital[:] = 0, 0
    assert kept.marginal_effect(0, 1, 1.0) == expected.marginal_effect(0, 1, 1.0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ExposureNetwork([[0, -1], [0, 0]], 1), r"liabilities\[0, 1\] is -1"),
        (lambda: ExposureNetwork([[0, 1], [np.nan, 0]], 1), r"liabilities\[1, 0\] is nan"),
        (lambda: ExposureNetwork([[0, 1], [0, 2]], 1), "cannot owe itself"),
        (lambda: ExposureNetwork([[0, 1]], 1), "square"),
        (lambda: ExposureNetwork(THREE_BANKS, [1, 2]), "capital must be one number or 3"),
        (lambda: ExposureNetwork(THREE_BANKS, [1, np.nan, 2]), "capital must be a finite"),
        (lambda: ExposureNetwork(THREE_BANKS, 1, 2.5), "default_probability must be from 0 to 1"),
        (lambda: ExposureNetwork(np.zeros((21, 21)), 1).exact_expected_loss(), "20 banks"),
        (lambda: three_banks().debtrank(-1), "numbered 0 to 2"),
        (lambda: three_banks().debtrank(0, 1.5), "distress must be from 0 to 1"),
        (lambda: three_banks().marginal_effect(1, 1, 1), "different banks"),
        (lambda: three_banks().marginal_effect(0, 1, -1), "amount must be at least 0"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
