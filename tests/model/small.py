"""A small economy, and a bank with a step of its own."""

from crisis_abm import Bank, CrisisModel

SMALL = {"n_banks": 5, "n_firms": 10, "n_workers": 130, "max_steps": 4}


def finished(model_class=CrisisModel, **arguments):
    model = model_class(**{"seed": 5} | SMALL | arguments)
    model.run_model()
    return model


class Diarist(Bank):
    def __init__(self, model, index):
        super().__init__(model, index)
        self.diary = []

    def step(self):
        self.diary.append((self.model.steps, self.equity))
