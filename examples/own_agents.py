"""Change what households, firms and banks decide, by overriding one method of each."""

from crisis_abm import Bank, CrisisModel, Firm, Household


class ThriftyHousehold(Household):
    def consumption_budget(self):
        return 0.5 * self.deposit


class CautiousFirm(Firm):
    def plan(self):
        output, price = super().plan()
        if self.debt > 20:  # no growth while deep in debt
            output = min(output, self.output)
        return output, price


class PrudentBank(Bank):
    def interbank_rate(self, borrower):
        if borrower.leverage > 15:
            return None  # no loan at any rate
        return super().interbank_rate(borrower)


if __name__ == "__main__":
    model = CrisisModel(
        run_seed=1,
        household_class=ThriftyHousehold,
        firm_class=CautiousFirm,
        bank_class=[PrudentBank, Bank],  # every second bank is prudent
    )
    model.run_model()
    print(model.datacollector.get_model_vars_dataframe().tail(3).T)
