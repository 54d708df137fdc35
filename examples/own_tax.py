"""Tax interbank loans by a rule of your own."""

from crisis_abm import CrisisModel, Tax


class LargeExposureTax(Tax):
    """1% of the part of a loan that takes the lender's exposure past a quarter of its capital."""

    def charge(self, loan):
        exposure = loan.liabilities[loan.borrower, loan.lender] + loan.amount
        excess = exposure - 0.25 * loan.capital[loan.lender]
        return 0.01 * min(max(excess, 0), loan.amount)


if __name__ == "__main__":
    model = CrisisModel(tax=LargeExposureTax(), run_seed=1)
    model.run_model()
    print(f"{model.steps} steps, {model.central_bank.fund:.2f} collected")
