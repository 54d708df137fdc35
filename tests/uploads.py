"""Small tables as text, for the tests of the readers."""

import warnings

import pytest

from crisis_abm.analysis import DataWarning, Upload, load

LOANS = "borrower,lender,amount\nAsh,Bay,4\nBay,Cob,5\n"
BANKS = "bank,capital\nAsh,10\nBay,10\nCob,10\n"
CHAIN = pytest.approx(0.01275)  # the expected loss of these two
ROWS_OWE = {"direction": "borrower-to-lender"}


def read(loans=LOANS, banks=BANKS, reader=load, **options):
    sources = [
        Upload(name, table if isinstance(table, bytes) else table.encode())
        if isinstance(table, str | bytes)
        else table
        for name, table in (("loans.csv", loans), ("banks.csv", banks))
    ]
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # `said` has them
        return reader(*sources, **options)


def loss(system):
    return system.expected_systemic_loss()


def said(system):
    return "\n".join([*system.what_was_read().values(), *system.warnings])
