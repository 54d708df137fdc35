"""Every import that the docs of any release show keeps working."""

import importlib

import pytest

RELEASED = {
    "": "Bank CentralBank CompiledPolicy CrisisModel Firm Household InputError Policy Tax",
    ".analysis": "by_period ensemble html_report load reconstruct",
    ".dashboard": "show",
    ".dashboard.guard": "guard_server",
    ".experiments": "load_results run_experiment",
    ".parameters": "Parameters",
    ".risk": "ExposureNetwork",
    ".taxes": "ProposedLoan Tax",
    ".visualization": "make_network_component",
}  # and dashboard.page, which the tests of `solara run` import


@pytest.mark.parametrize("module", RELEASED)
def test_it_can_be_imported_and_says_what_it_is(module):
    found = importlib.import_module(f"crisis_abm{module}")
    for name in RELEASED[module].split():
        assert getattr(found, name).__doc__
