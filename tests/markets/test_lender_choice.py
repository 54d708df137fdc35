"""The markets' short cuts, against an exhaustive search."""

import numpy as np
import pytest
from model.exhaustive import Bumpy, ExhaustiveMarket

from crisis_abm import CrisisModel
from crisis_abm.policies import combined
from crisis_abm.randomness import Kind, random_order, stream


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
