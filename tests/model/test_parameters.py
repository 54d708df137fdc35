import numpy as np
import pytest

from crisis_abm import CrisisModel, Firm, InputError
from crisis_abm.parameters import Parameters


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"zeta": -1}, "zeta must be a number from 0 to 100, not -1"),
        ({"zeta": float("nan")}, "zeta must be"),
        ({"zeta": "0.02"}, "zeta must be"),
        ({"n_banks": 2.5}, "n_banks must be a whole number"),
        ({"max_steps": True}, "max_steps must be"),
        ({"net_cascades": "false"}, "net_cascades must be true or false"),
        ({"tax": "tobin"}, "tax must be none, ftt, srt, concentration.* or a sum .*, not 'tobin'"),
        ({"tax": "srt+srt"}, "tax must be"),
        ({"tax": "none+srt"}, "tax must be"),
        ({"tax": "srt+"}, "tax must be"),
        ({"policy": "srt"}, "policy must be a subclass of Policy"),
        ({"n_bank": 3}, "unknown parameter 'n_bank'; did you mean 'n_banks'"),
        ({"sede": 3}, "did you mean 'seed'"),
        ({"seed": 3, "run_seed": 4}, r"seed \(3\) and run_seed \(4\) are one thing"),
        ({"seed": "forty"}, "^seed must be a whole number"),
        ({"seed": 1.5}, "^seed must be a whole number"),
        ({"scenario": "mild"}, "scenario must be a Scenario"),
        ({"agent_reporters": "equity"}, "for batch_run, put the dict in a list"),
        ({"agenttype_reporters": {"Bank": {}}}, "takes classes such as Bank"),
        ({"bank_clas": Firm}, "did you mean 'bank_class'"),
        ({"n_banks": 3}, r"credit_applications \(5\) cannot exceed n_banks \(3\)"),
        ({"n_firms": 1}, r"shop_visits \(2\) cannot exceed n_firms \(1\)"),
        ({"n_workers": 10**12}, "n_workers must be a whole number from 1 to 5,000,000"),
        ({"n_banks": 5000, "n_firms": 500_000}, "n_firms × n_banks must be at most"),
        ({"run_seed": -1}, "run_seed must be"),
        ({"rng": "one"}, "rng must be"),
        ({"bank_class": Firm}, "bank_class must be a subclass of Bank"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        CrisisModel(**arguments)


def test_numpy_values_become_plain_ones():
    parameters = Parameters(n_banks=np.float64(30), zeta=np.int64(1), net_quotes=np.False_)
    values = parameters.n_banks, parameters.zeta, parameters.net_quotes
    assert list(map(repr, values)) == ["30", "1.0", "False"]
