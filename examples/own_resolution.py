"""A way of your own to deal with failed banks."""

from dataclasses import dataclass

from crisis_abm import CrisisModel, Resolution


@dataclass
class RescueTheSystemic(Resolution):
    """Bail out the systemic banks, and close the rest."""

    threshold: float = 0.2  # the DebtRank above which a bank is rescued

    def resolve(self, authority):
        for bank in authority.failures():
            if authority.debtranks[bank] <= self.threshold:
                authority.write_down(bank, authority.at_stake(bank))
                authority.close(bank)
            authority.recapitalise(bank)


if __name__ == "__main__":
    model = CrisisModel(resolution=RescueTheSystemic(threshold=0.1), max_steps=1000, seed=1)
    model.run_model()
    public_money = sum(crisis.public_money for crisis in model.crises)
    print(f"{len(model.crises)} crises took {public_money:.0f} of public money")
