"""A policy of your own: it keeps state, prices a loan and caps it."""

from dataclasses import dataclass

from crisis_abm import CompiledPolicy, CrisisModel


@dataclass
class WatchList(CompiledPolicy):
    """Banks that have lately been systemic pay a levy, and may borrow little from each lender."""

    levy: float = 0.002
    limit: float = 0.25
    score = 0.0  # each bank's DebtRank, as a moving average

    def update(self, model):
        self.score = 0.9 * self.score + 0.1 * model.central_bank.network().debtranks()

    def charge(self, loan):
        return self.levy * self.score[loan.borrower] * loan.amount

    def max_interbank_loan(self, loan):
        if self.score[loan.borrower] < 0.2:
            return loan.amount
        return self.limit * loan.capital[loan.lender] - loan.exposure


if __name__ == "__main__":
    model = CrisisModel(policy=WatchList(levy=0.004), seed=1)
    model.run_model()
    print(f"{model.steps} steps, {model.central_bank.fund:.2f} collected")
