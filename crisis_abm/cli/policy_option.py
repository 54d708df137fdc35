"""Read --policy as the scenarios of `compare`, and the user's classes that `run` is given."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from crisis_abm.cli.options import flag
from crisis_abm.errors import InputError
from crisis_abm.parameters import PARAMETERS
from crisis_abm.policies.catalogue import PRESETS
from crisis_abm.validation import check_names

CONTROL = "control"  # no interbank policy, and a lower r_max
# A mix is entered as the sum of its parts.
ALL = [*(name for name in PRESETS if "+" not in name), CONTROL]
_SWITCH = "threshold_includes_tax"
_NO_MIX = "the control has no interbank policy, so it cannot be part of a mix"
_FROM_LINKS = {preset.name_in_links: name for name, preset in PRESETS.items()}


def experiment_for(asked: Sequence[str], given: dict[str, Any]) -> dict[str, Any]:
    """No policy, and each one asked for. A policy's number in `given` goes to those that use it.

    With the control, each tax is run a second time, without rationing any credit.
    """
    from crisis_abm.experiments.policies import NO_POLICY, NOT_RATIONING, economy_of

    economy = economy_of(given)
    numbers = {name: value for name, value in given.items() if name not in economy}
    texts = [one for text in asked for one in (ALL if text == "all" else [text])]
    entered = [
        _control(text, economy) if text.startswith(CONTROL) else _scenario(text, numbers)
        for text in dict.fromkeys(texts)
        if text != "none"
    ]
    if not entered:
        raise InputError("--policy none is always run; name a policy to set against it")
    for name, value in numbers.items():
        if not any(scenario.get(name) == value for scenario in entered):
            raise InputError(f"{flag(name)} has no effect on any of these policies")
    if _SWITCH not in numbers and any("control_for" in scenario for scenario in entered):
        entered += [
            scenario | {"name": scenario["name"] + NOT_RATIONING, _SWITCH: False}
            for scenario in entered
            if _can_charge(scenario)
        ]
    return {"parameters": economy, "scenario": [{"name": NO_POLICY}, *entered]}


def custom_policies(texts: Sequence[str]) -> list[Any]:
    """Build the user's policies from texts such as "mine:Levy(rate=0.01)"."""
    from crisis_abm import Policy, Tax
    from crisis_abm.experiments.classes import build, read_calls

    calls = [call for text in texts for call in read_calls(text)]
    for call in calls:
        if ":" not in call.name:
            raise InputError(
                f"--policy must be written module:Class, not {call.name!r}; "
                "the built-in policies are options, such as --tax and --exposure-limit"
            )
        _import_from_working_folder()
    return [build("--policy", call, (Policy, Tax)) for call in calls]


def custom_resolution(text: str) -> Any:
    """Build the user's resolution from a text such as "mine:Rescue(threshold=0.1)"."""
    from crisis_abm import Resolution
    from crisis_abm.experiments.classes import build, read_calls

    call, *others = read_calls(text)
    if others:
        raise InputError("--resolution takes one class of your own")
    _import_from_working_folder()
    return build("--resolution", call, Resolution)


def _can_charge(scenario: dict[str, Any]) -> bool:
    return scenario.get("tax", "none") != "none" or "policy" in scenario


def _control(text: str, economy: dict[str, Any]) -> dict[str, Any]:
    from crisis_abm.experiments import policies
    from crisis_abm.experiments.classes import Call, read_calls

    call, *others = read_calls(text)
    check_names([call.name], ALL, "policy")
    check_names(call.numbers, ["max_firm_rate"], "number")
    if others:
        raise InputError(_NO_MIX)
    usual = economy.get("max_firm_rate", PARAMETERS["max_firm_rate"].default)
    lower = {"max_firm_rate": round(policies.CONTROL_SHARE * usual, 12)} | call.numbers
    return {"name": str(Call(policies.CONTROL, call.numbers)), "control_for": usual, **lower}


def _import_from_working_folder() -> None:
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))


def _scenario(text: str, numbers: dict[str, Any]) -> dict[str, Any]:
    """Numbers in brackets win over those of the options, and these over the usual ones."""
    from crisis_abm.experiments.classes import Call, read_calls, write_calls

    calls = read_calls(_FROM_LINKS.get(text, text))
    custom = [call for call in calls if ":" in call.name]
    scenario: dict[str, Any] = {}
    if custom:
        scenario = {"policy": write_calls(custom), "net_risk": numbers.get("net_risk", True)}
        _import_from_working_folder()
    taxes: list[str] = []
    bracketed: dict[str, Any] = {}
    labels = {str(call): str(call) for call in custom}
    for call in (call for call in calls if call not in custom):
        check_names([call.name], [*ALL, "module:Class"], "policy")
        if call.name == CONTROL:
            raise InputError(_NO_MIX)
        preset = PRESETS[call.name]
        label, usual = preset.in_tables, preset.settings
        taxes += [usual.pop("tax")] if "tax" in usual else []
        looks_at_exposures = any(policy.looks_at_exposures for policy in preset.policies)
        settable = [*usual, "net_risk"] if looks_at_exposures else list(usual)
        check_names(call.numbers, settable, "number")
        # A policy that is named for what it looks at keeps to that, whatever the options say.
        options = {n: numbers[n] for n in settable if n in numbers and usual.get(n) is not False}
        scenario |= usual | options
        labels[str(call)] = str(Call(label, options | call.numbers))
        bracketed |= {name: PARAMETERS[name].check(value) for name, value in call.numbers.items()}
    if len({call.name for call in calls if call not in custom}) < len(calls) - len(custom):
        raise InputError(f"{text} has the same policy twice")
    name = " + ".join(labels[str(call)] for call in calls)
    scenario = {"name": name, "tax": "+".join(taxes) or "none"} | scenario | bracketed
    if _SWITCH in numbers and _can_charge(scenario):
        scenario[_SWITCH] = numbers[_SWITCH]
    return scenario
