"""The identities that hold after every stage."""

import numpy as np


def check_books(model):
    ledger, parameters = model.ledger, model.parameters
    households, firms = ledger.households, ledger.firms
    for table in ledger:
        for name in table.dtype.names:
            assert np.isfinite(table[name]).all(), name

    held = sum(
        np.bincount(t["bank"], t["deposit"], parameters.n_banks) for t in (households, firms)
    )
    for bank, deposits in zip(model.banks, held, strict=True):
        assert abs(bank.deposits - deposits) < 1e-7
        assets = bank.cash + bank.firm_loans + bank.interbank_loans
        assert abs(assets - (deposits + bank.interbank_debts + bank.equity)) < 1e-7
    cash = ledger.banks["cash"].sum() + model.central_bank.fund
    assert abs(cash - parameters.n_banks * parameters.initial_equity) < 1e-7

    assert min(households["deposit"].min(), firms["deposit"].min()) >= 0
    assert np.abs(firms["debt"] - ledger.firm_loans["principal"].sum(axis=1)).max() < 1e-9
    assert np.abs(firms["interest_owed"] - ledger.firm_loans["interest"].sum(axis=1)).max() < 1e-9
    assert not ledger.interbank_loans["principal"].diagonal().any()

    # Each job that a firm pays for is held by a different worker, and by no owner.
    employers = households["employer"]
    jobs_held = np.bincount(employers[employers >= 0], minlength=len(firms))
    assert (jobs_held == firms["workers"]).all()
    assert (employers[parameters.n_workers :] == -1).all()
