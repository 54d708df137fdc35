"""An earlier home of `Tax` and `ProposedLoan`, from which programs may still import them."""

from crisis_abm.policies.base import Tax
from crisis_abm.policies.views import ProposedLoan

__all__ = ["ProposedLoan", "Tax"]
