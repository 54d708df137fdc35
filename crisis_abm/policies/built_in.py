"""What the file of a built-in policy says about it.

Those files import neither NumPy nor Numba, so that `--help` can read them at once. Their rules
are plain functions, which `combined.py` compiles.
"""

import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from crisis_abm.validation import Parameter

if TYPE_CHECKING:
    from crisis_abm.policies.regime import Loan
else:
    Loan = Any

Values = Any  # the model's parameters, as attributes
BankRow = Any  # one row of `regime.BANK`, such as bank.equity

NEXT_TO_NOTHING = 1e-9  # to divide by, in place of 0


@dataclasses.dataclass(frozen=True, kw_only=True)
class BuiltInPolicy:
    """One policy: its names and colour, its strength, and its rules.

    A policy with `flat_rate` or `charge` is a tax, and `tax=name` switches it on. Any other is in
    force while its strength is above 0, so that is its default. A rule is only asked while its
    policy is in force.
    """

    name: str  # in `tax=`, in `--policy` and in links
    title: str
    abbreviation: str = ""  # for tables, if the title is too long
    short: str  # one word, for a chart or a leaderboard
    caption: str  # the rule in a sentence. "{debts}" marks one that looks at net or gross debts.
    colour: str

    strength: Parameter
    label: str  # of the strength's control
    is_share: bool = False  # whether to show the strength in per cent
    usual: float  # the strength at which policies are compared
    useful: tuple[float, float]  # the range of strengths that is worth a search
    highest: float  # that a team may enter: far past what can win, and runs only get slow beyond
    lower_is_stricter: bool = False  # as for a ceiling; a slider then runs from high to low

    flat_rate: Callable[[Values], float] | None = None  # a tax on each unit of any loan
    charge: Callable[[Values, Loan], float] | None = None  # a tax on one loan, of at least 0
    max_interbank_loan: Callable[[Values, Loan], float] | None = None
    max_firm_loan: Callable[[Values, BankRow], float] | None = None
    prepare: Callable[[Values, Any], None] | None = None  # gets all banks, as a market opens
    prices_risk: bool = False  # whether `charge` needs the added risk, which is slow
    builds_on: "BuiltInPolicy | None" = None  # whose rules are in force with this one's

    def __post_init__(self) -> None:
        if not (self.is_tax or self.is_cap or self.builds_on):
            raise ValueError(f"the policy {self.name!r} has no rule; give it one, such as charge=")
        if not self.is_tax and self.strength.default:
            raise ValueError(f"{self.strength.name} must be 0 by default, or every run has it")

    @property
    def is_tax(self) -> bool:
        """Whether it prices loans."""
        return bool(self.flat_rate or self.charge)

    @property
    def is_cap(self) -> bool:
        """Whether it limits loans."""
        return bool(self.max_interbank_loan or self.max_firm_loan)

    @property
    def looks_at_exposures(self) -> bool:
        """Whether `net_risk` changes what it does."""
        return "{debts}" in self.caption

    @property
    def in_tables(self) -> str:
        """Its name in a table or a figure."""
        return self.abbreviation or self.title
