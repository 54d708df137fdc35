"""One list of policies serves every part, and a slip in a new entry is named."""

import dataclasses

import pytest

from crisis_abm import CrisisModel, parameters
from crisis_abm.cli.policy_option import experiment_for
from crisis_abm.dashboard.challenge.entries import LEVERS
from crisis_abm.dashboard.controls.policies import CHOICES
from crisis_abm.experiments.plan import plan_experiment
from crisis_abm.experiments.policies import kind_of
from crisis_abm.policies.catalogue import POLICIES, PRESETS
from crisis_abm.reporting.experiments.styles import styles_of


def settings_of(name):
    return plan_experiment(experiment_for([name], {}), runs=1).scenarios[1].settings


@pytest.mark.parametrize("name", PRESETS)
def test_a_name_means_the_same_on_the_command_line_and_on_a_panel(name):
    preset, settings = PRESETS[name], settings_of(name)
    assert settings == settings_of(preset.name_in_links)
    choice = CHOICES[preset.name_in_links]
    on_panel = CrisisModel(**choice.arguments({f.name: f.default for f in choice.strengths}))
    assert vars(on_panel.parameters).items() <= settings.items()


@pytest.mark.parametrize("name", POLICIES)
def test_each_policy_has_its_lever_and_its_colour(name):
    policy, kind = POLICIES[name], kind_of(settings_of(name))
    assert styles_of([kind])[kind]["color"] == policy.colour
    assert LEVERS[policy.strength.name].highest == policy.highest
    assert policy.useful[0] <= policy.usual <= policy.useful[1] <= policy.highest


def test_a_forgotten_rule_or_line_is_named():
    with pytest.raises(ValueError, match="has no rule"):
        dataclasses.replace(POLICIES["concentration"], charge=None)
    with pytest.raises(ValueError, match="must be 0 by default"):
        dataclasses.replace(POLICIES["limit"], strength=POLICIES["srt"].strength)
    with pytest.raises(LookupError, match=r"list it in policies/catalogue\.py"):
        parameters._of_policy("not in the catalogue")
