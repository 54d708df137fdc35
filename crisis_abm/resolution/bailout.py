"""Bail-out: the public pays, and no creditor loses."""

from crisis_abm.resolution.authority import Authority
from crisis_abm.resolution.base import Resolution


class BailOut(Resolution):
    """Public money brings each insolvent bank to its target, before any creditor loses."""

    def resolve(self, authority: Authority) -> None:
        """Recapitalise all the insolvent banks."""
        authority.recapitalise(authority.insolvent())
