"""Typed values and links."""

import pytest

from crisis_abm.dashboard.settings import FIELDS, LIMITS, Settings
from crisis_abm.parameters import MAX_SEED, PARAMETERS


def following(query):
    settings = Settings()
    return settings, *settings.follow_link(query)


def test_every_parameter_but_the_tax_has_one_control_with_its_help():
    form = Settings().form()
    controls = [(control["name"], control["help"]) for control in form["main"] + form["more"]]
    expected = [(name, p.description) for name, p in PARAMETERS.items() if name != "tax"]
    assert sorted(controls) == sorted([*expected, ("step", FIELDS["step"].description)])


def test_a_link_gives_back_the_same_values():
    settings = Settings()
    typed = {"seed": str(MAX_SEED), "ftt_rate": "1e-7", "net_cascades": "False", "wage": " 2 "}
    settings.enter(typed | {"zeta": repr(0.1 + 0.2)})
    copy, tax, faults = following(settings.link("ftt").removeprefix("?"))
    assert (copy.values, tax, faults, copy.errors) == (settings.values, "ftt", [], {})
    assert copy.values["seed"] == MAX_SEED
    assert copy.values["net_cascades"] is False


@pytest.mark.parametrize("text", ["", "many", "nan", "inf", "-1", "2.5", "0,5", "true", "9" * 5000])
def test_a_bad_entry_is_refused_and_the_good_ones_are_kept(text):
    settings = Settings()
    settings.enter({"n_banks": text, "zeta": "0.5"})
    assert list(settings.errors) == ["n_banks"]
    assert settings.errors["n_banks"].startswith("n_banks must be a whole number from 2 to 50")
    assert len(settings.errors["n_banks"]) < 120
    assert (settings.values["n_banks"], settings.values["zeta"]) == (20, 0.5)


@pytest.mark.parametrize("name", LIMITS)
def test_sizes_stop_at_what_a_shared_server_can_carry(name):
    assert following(f"{name}={LIMITS[name]}")[0].errors == {}
    assert list(following(f"{name}={LIMITS[name] + 1}")[0].errors) == [name]


def test_an_entry_that_clashes_with_another_is_taken_once_that_one_gives_way():
    settings, *_ = following("n_banks=3&zeta=1")
    assert "lower credit_applications" in settings.errors["n_banks"]
    assert (settings.values["n_banks"], settings.values["zeta"]) == (20, 1)
    settings.enter({"credit_applications": "2"})
    assert (settings.values["n_banks"], settings.errors) == (3, {})


def test_what_has_no_control_is_reported_for_the_link_as_a_whole():
    settings, tax, faults = following("tax=vat&sead=4&seed=5")
    assert (tax, settings.values["seed"]) == (None, 5)
    assert "none, ftt or srt" in faults[0]
    assert "did you mean 'seed'" in faults[1]


def test_restoring_the_defaults_keeps_the_seed_and_clears_the_errors():
    settings, *_ = following("seed=5&zeta=1&wage=none")
    settings.restore_defaults()
    assert (settings.link(None), settings.errors) == ("?seed=5", {})
