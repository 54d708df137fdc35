"""What surrounds the frames: the panels' names and captions, the law, and the controls."""

from collections.abc import Mapping
from typing import Any

from crisis_abm.dashboard.controls.economy import Economy
from crisis_abm.dashboard.controls.fields import LIMITS
from crisis_abm.dashboard.controls.settings import (
    OPENING_SEED,
    OPENING_STEP,
    PLACE,
    RECESSION_SEED,
    Settings,
)
from crisis_abm.dashboard.views import frames, stages
from crisis_abm.experiments.runs import RECESSION
from crisis_abm.files.text import counted
from crisis_abm.model import CrisisModel
from crisis_abm.parameters import PARAMETERS, TAXES
from crisis_abm.policies.catalogue import LIMITS as POLICY_LIMITS
from crisis_abm.reporting.style import DEBTRANK_COLOURS, TAX_COLOURS


def setup(settings: Settings) -> dict[str, Any]:
    """Return the part of the screen that every view has, for a tab with these settings."""
    values, economies, link = settings.values, settings.economies(), settings.link()
    return {
        "economies": headings(economies),
        "aftermath": aftermath(next(iter(economies.values()))),
        "form": settings.form(),
        "link": link,
        "usual_seed": RECESSION_SEED
        if link == f"?seed={OPENING_SEED}&resolution=closure"
        else None,
        "place": PLACE,
        "longest_run": LIMITS["max_steps"],
        "opening_step": OPENING_STEP,
        "max_steps": values["max_steps"],
        "n_banks": values["n_banks"],
        "law": law(values),
        "shared_policies": [  # they restrain banks in every panel, whatever its own policy
            f"{name} {values[name]:g}"
            for name in POLICY_LIMITS.values()
            if values[name] != PARAMETERS[name].default
        ],
        "stages": [stages.title(stage) for stage in CrisisModel.STAGES],
        "window": frames.WINDOW,
        "debtrank_colours": DEBTRANK_COLOURS,
    }


def law(parameters: Mapping[str, Any]) -> str:
    """Return "net" or "gross": the debts that a bankruptcy honours under these parameters."""
    return "net" if parameters["net_cascades"] else "gross"


def aftermath(economy: Economy) -> dict[str, Any] | None:
    """Return the rule under which a run goes on, and its figures' yardsticks. None if it stops."""
    if not economy.goes_on:
        return None
    parameters, rule = dict(economy.parameters), economy.resolution
    return {
        "title": rule.title,
        "caption": rule.caption.replace("{steps}", counted(parameters["closure_steps"], "step")),
        "can_close": "closure_steps" not in economy.unused(),
        "recession": 100 * RECESSION,
        "wage": parameters["wage"],
        "steps": parameters["max_steps"],
    }


def headings(economies: Mapping[str, Economy]) -> list[dict[str, Any]]:
    """Return each panel's name, caption and colour. Colours go by place, so no two are alike."""
    shown: list[dict[str, Any]] = []
    for place, (label, economy) in enumerate(economies.items()):
        policy = economy.policy
        again = f" ({place + 1})" if any(policy.title == other["name"] for other in shown) else ""
        shown.append(
            {
                "run": economy.key,
                "tax": label,
                "name": policy.title + again,
                "short": policy.short + again,
                "colour": TAX_COLOURS[TAXES[place]],
                "strength": policy.describe(dict(economy.strengths)),
                "is_tax": policy.name == "none" or "tax" in dict(policy.fixed),
                "start": economy.start,
                **_caption(economy),
            }
        )
    return shown


def _caption(economy: Economy) -> dict[str, Any]:
    """The rule, and never its effect: that is for the class to find."""
    policy, parameters = economy.policy, dict(economy.parameters)
    sees = "net" if (parameters | dict(policy.fixed))["net_risk"] else "gross"
    is_blind = "{debts}" in policy.caption and sees != law(parameters)
    caption = policy.caption.replace("{debts}", "" if is_blind else f", on {sees} debts")
    mismatch = f"It looks at {sees} debts, but a bankruptcy honours {law(parameters)} ones."
    return {
        "caption": caption,
        "mismatch": mismatch if is_blind else "",
    }
