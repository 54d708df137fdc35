"""The Tobin tax of Poledna and Thurner (2016): the same rate on every interbank loan."""

from crisis_abm._jit import kernel
from crisis_abm.ledger import Record


@kernel
def charge(rules: Record, amount: float) -> float:
    """`ftt_rate` × loan."""
    return rules.ftt_rate * amount
