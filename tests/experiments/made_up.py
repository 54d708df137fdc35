"""Results with chosen outcomes, for tests of what is worked out from them."""

import pandas as pd

from crisis_abm.experiments.league import entrants_of
from crisis_abm.experiments.plan import plan_experiment


def made_up(table, outcome):
    """A plan, and its entrants with whatever runs `outcome` gives each scenario."""
    plan, parts = plan_experiment(table), []
    for scenario in plan.scenarios:
        usual = {"steps": 100, "crisis": True, "volume": 1.0, "total_volume": 100.0}
        usual |= {"firm_credit": 100.0, "employment": 1.0, "net_losses": 1.0, "gross_losses": 1.0}
        keys = {"scenario": scenario.name, "seed": plan.seeds(scenario)}
        runs = pd.DataFrame(keys | usual | outcome(scenario))
        parts.append(runs.assign(n_crises=runs["crisis"].astype(int)))
    return plan, entrants_of(plan.scenarios, pd.concat(parts))
