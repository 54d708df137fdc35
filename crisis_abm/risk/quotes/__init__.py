"""Quick quotes: what a new loan adds to the expected systemic loss. A reader can skip this folder.

Everything here gives the same number as computing `ExposureNetwork.expected_systemic_loss` with
and without the loan, but revises only what the loan changes. There are two ways in.

`book`: for the simulation, whose network changes with every loan.
    `loan_effect` prices one loan from the book, whose contents are in `book_arrays`.
    `closed_form` does most of that by formula, and `bounds` rules out dear lenders early.

`marginal`: for an `ExposureNetwork`, which stays as it is.
    `many_loans` is quicker for many loans, and `tracing` for a few on a very large network.

Both fall back on `rerouting`, which revises one bank's default for one changed pair of banks.
"""
