"""Closure: creditors lose, and the failed banks stop lending for a while."""

from crisis_abm.resolution.authority import Authority
from crisis_abm.resolution.base import Resolution


class Closure(Resolution):
    """The paper's cascade runs. Each failed bank then starts afresh, but is closed for a time."""

    def resolve(self, authority: Authority) -> None:
        """Write down each failed bank's debts, set it to its target, and close it."""
        lost_share, failed = 1 - authority.parameters.recovery_rate, []
        for bank in authority.failures():
            if bank not in failed:
                authority.write_down(bank, lost_share * authority.at_stake(bank))
                failed.append(bank)
        authority.recapitalise(failed)
        authority.close(failed)
