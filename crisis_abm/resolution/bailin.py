"""Bail-in: a failed bank's creditors pay, and then its depositors."""

from crisis_abm.resolution.authority import Authority
from crisis_abm.resolution.base import Resolution


class BailIn(Resolution):
    """Other banks and then depositors lose what brings an insolvent bank to its target."""

    def resolve(self, authority: Authority) -> None:
        """Bail in each failed bank in turn, and then any creditor that this makes insolvent."""
        for bank in authority.failures():
            authority.write_down(bank, authority.shortfall(bank))
            authority.write_down_deposits(bank, authority.shortfall(bank))
            authority.recapitalise(bank)  # only a hole larger than all its deposits is left
