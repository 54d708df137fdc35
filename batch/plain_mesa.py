"""Compare the taxes with nothing but `mesa.batch_run`: python batch/plain_mesa.py [SEEDS]"""

import sys

import mesa
import pandas as pd

from crisis_abm import CrisisModel

if __name__ == "__main__":
    n_seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 50
    CrisisModel("srt").run_model()  # compile once here, not in every worker
    rows = mesa.batch_run(
        CrisisModel,
        # Sweep `run_seed`, not `rng`: from Mesa 3.4, batch_run overwrites that.
        parameters={"tax": ["none", "ftt", "srt"], "run_seed": range(n_seeds)},
        number_processes=None,
    )
    last_steps = pd.DataFrame(rows)  # a run's last step is its crisis, if it had one
    crises = last_steps[last_steps["cascade_size"] > 0]
    print(crises.groupby("tax")[["step", "cascade_size", "losses"]].mean().round(1))
