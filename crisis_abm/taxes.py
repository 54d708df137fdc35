"""The base class for a tax of your own, which stands in for the built-in taxes."""

import abc
from typing import Any

from crisis_abm.policies.views import ProposedLoan


class Tax(abc.ABC):
    """Subclass this, and pass the class or an instance to the model as `tax`."""

    @abc.abstractmethod
    def charge(self, loan: ProposedLoan) -> float:
        """The tax on `loan`, as an amount of money of at least 0.

        Most loans that are quoted are never made, so this should change nothing.
        """

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


def is_custom(tax: Any) -> bool:
    return isinstance(tax, Tax) or (isinstance(tax, type) and issubclass(tax, Tax))


def custom(tax: Any) -> Tax | None:
    """The user's own tax, from its class or an instance. None for anything else."""
    if not is_custom(tax):
        return None
    return tax() if isinstance(tax, type) else tax
