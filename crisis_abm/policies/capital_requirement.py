"""A least ratio of equity to risk-weighted assets, after Basel III."""

import math

from crisis_abm.policies.built_in import BankRow, BuiltInPolicy, Loan, Values
from crisis_abm.validation import Parameter

INTERBANK_WEIGHT = 0.2  # a loan to a firm weighs 1


def max_firm_loan(parameters: Values, bank: BankRow) -> float:
    """C / ratio − (firm loans + 0.2 × interbank loans)."""
    required_ratio = parameters.capital_ratio + bank.surcharge
    if required_ratio == 0:
        return math.inf
    weighted_assets = bank.firm_loans + INTERBANK_WEIGHT * bank.interbank_loans
    return bank.equity / required_ratio - weighted_assets


def max_interbank_loan(parameters: Values, loan: Loan) -> float:
    """The same room, at the lower weight. Loans that cover an overdraft are exempt."""
    if loan.is_overdraft:
        return math.inf
    return max_firm_loan(parameters, loan.banks[loan.lender]) / INTERBANK_WEIGHT


POLICY = BuiltInPolicy(
    name="capital",
    title="Capital requirement",
    short="capital",
    caption="A bank lends only while its equity is this share of its loans, weighted by risk.",
    colour="#56B4E9",
    strength=Parameter(
        "capital_ratio",
        default=0.0,
        symbol="",
        description="Equity that a bank needs to lend, as a share of its risk-weighted assets",
        high=1,
        from_paper=False,
    ),
    label="Capital ratio",
    is_share=True,
    usual=0.105,
    useful=(0.03, 0.17),
    highest=0.3,
    max_firm_loan=max_firm_loan,
    max_interbank_loan=max_interbank_loan,
)
