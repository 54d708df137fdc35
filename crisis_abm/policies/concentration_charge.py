"""A charge on lending much to one bank. It is ours, and needs no knowledge of the network."""

from crisis_abm.policies.built_in import NEXT_TO_NOTHING, BuiltInPolicy, Loan, Values
from crisis_abm.validation import Parameter


def charge(parameters: Values, loan: Loan) -> float:
    """κ (x′² − x²) / C, with x and x′ the lender's exposure before and after the loan."""
    before, after = max(0.0, loan.exposure), max(0.0, loan.exposure + loan.amount)
    equity = max(loan.banks[loan.lender].equity, NEXT_TO_NOTHING)
    return parameters.kappa * (after * after - before * before) / equity


POLICY = BuiltInPolicy(
    name="concentration",
    title="Concentration charge",
    short="charge",
    caption="A loan pays more, the more its borrower already owes that lender{debts}.",
    colour="#B8508A",
    strength=Parameter(
        "kappa", 0.01, "κ", "Strength of the concentration charge", 0, 100, from_paper=False
    ),
    label="Strength of the charge",
    usual=0.01,
    useful=(0.002, 0.04),
    highest=0.1,
    charge=charge,
)
