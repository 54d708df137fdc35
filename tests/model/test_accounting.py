"""The identities that hold after every stage, whatever the parameters."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from model.books import check_books

from crisis_abm import CrisisModel


@st.composite
def economies(draw):
    n_banks, n_firms = draw(st.integers(2, 8)), draw(st.integers(1, 15))
    shares = st.sampled_from([0, 1]) | st.floats(0.01, 0.99)
    return {
        "tax": draw(
            st.sampled_from(["none", "ftt", "srt", "concentration", "ftt+srt+concentration"])
        ),
        "zeta": draw(st.sampled_from([0.02, 1, 100])),
        "ftt_rate": draw(st.sampled_from([0.002, 0.1])),
        "run_seed": draw(st.integers(0, 2**63 - 1)),
        "n_banks": n_banks,
        "n_firms": n_firms,
        "n_workers": draw(st.integers(1, 200)),
        "max_steps": 60,
        "credit_applications": draw(st.integers(1, n_banks)),
        "shop_visits": draw(st.integers(1, n_firms)),
        "wage": draw(st.floats(0.1, 3)),
        "productivity": draw(st.floats(0.01, 3)),
        "propensity_to_consume": draw(shares),
        "dividend_share": draw(shares),
        "credit_contraction": draw(shares),
        "repayment_rate": draw(st.floats(0.01, 0.2) | shares),
        "max_adjustment": draw(st.floats(0, 0.9)),
        "benchmark_rate": draw(st.floats(0, 0.2)),
        "max_firm_rate": draw(st.floats(0, 0.1)),
        "initial_equity": draw(st.floats(0.5, 60)),
        "initial_workforce": draw(st.integers(1, 20)),
        "initial_markup": draw(st.floats(0, 1)),
        "net_quotes": draw(st.booleans()),
        "net_cascades": draw(st.booleans()),
        "net_risk": draw(st.booleans()),
        "default_before_repayment": draw(st.booleans()),
        "recovery_rate": draw(shares),
        "bank_size_skew": draw(st.sampled_from([0, 0.5, 3])),
        "kappa": draw(st.sampled_from([0.01, 100])),
        "exposure_limit": draw(st.sampled_from([0, 0.25, 2])),
        "capital_ratio": draw(st.sampled_from([0, 0.105])),
        "surcharge_scale": draw(st.sampled_from([0, 3])),
    }


TINY = {"n_banks": 2, "n_firms": 1, "n_workers": 1, "credit_applications": 2, "shop_visits": 1}
THIN = {"run_seed": 1, "initial_equity": 8, "max_steps": 40}


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(economies())
@example(TINY | {"tax": "srt", "run_seed": 0, "max_steps": 60})
@example({"tax": "srt", "run_seed": 0, "n_banks": 2, "credit_applications": 1, "max_steps": 60})
@example({"tax": "none", "run_seed": 1, "initial_equity": 8})
@example({"tax": "ftt", "run_seed": 1, "initial_equity": 8, "net_cascades": False})
@example({"tax": "srt", "run_seed": 1, "initial_equity": 8})
@example(THIN | {"tax": "concentration", "recovery_rate": 0.4, "bank_size_skew": 0.5})
@example(THIN | {"exposure_limit": 0.25, "net_risk": False, "default_before_repayment": True})
@example(THIN | {"capital_ratio": 0.05, "surcharge_scale": 1})
def test_books_balance_after_every_stage(arguments):
    model = CrisisModel(**arguments, collect_risk=True, collect_costs=True)
    while model.step_stage():
        check_books(model)
    series = model.datacollector.get_model_vars_dataframe()
    assert len(series) == model.steps
    assert np.isfinite(series).all(axis=None)
    assert series["tax_paid"].sum() == pytest.approx(model.central_bank.fund)
