"""Any mix of the built-in policies on one panel, as a team enters it in the challenge."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from crisis_abm.dashboard.controls.fields import POLICY_OF
from crisis_abm.dashboard.controls.policies import MIX, Choice, shortened
from crisis_abm.policies.catalogue import TAX_RATES


def mix_of(values: Mapping[str, Any], title: str) -> Choice:
    """Return the policy that has these `values` of `MIX`. A strength of 0 is off."""
    in_force = {name: policy for name, policy in POLICY_OF.items() if values[name]}
    taxes = "+".join(tax for tax, rate in TAX_RATES.items() if rate in in_force)
    fixed = {name: v for name, v in values.items() if v or name not in TAX_RATES.values()}
    caption = " + ".join(f"{p.title} {values[name]:g}" for name, p in in_force.items())
    debts = "{debts}" if any(policy.looks_at_exposures for policy in in_force.values()) else ""
    return dataclasses.replace(
        MIX,
        title=title or MIX.title,
        short=shortened(title or MIX.short),
        caption=f"{caption or 'Every policy is off'}{debts}.",
        strengths=(),
        fixed=tuple((fixed | ({"tax": taxes} if taxes else {})).items()),
    )
