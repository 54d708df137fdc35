"""Read the value that a user typed, and describe the control that shows it."""

import contextlib
import re
from typing import Any

from crisis_abm.errors import InputError
from crisis_abm.files.text import printable
from crisis_abm.policies.catalogue import POLICIES
from crisis_abm.validation import Parameter

# Lower than the model's own limits: one server carries a whole class, and a ring of banks
# must stay legible.
LIMITS = {
    "n_banks": 50,
    "n_firms": 500,
    "n_workers": 10_000,
    "max_steps": 2_000,
    "credit_applications": 20,
    "shop_visits": 20,
}
POLICY_OF = {policy.strength.name: policy for policy in POLICIES.values()}  # by its strength
SHARES = [name for name, policy in POLICY_OF.items() if policy.is_share]  # shown in per cent
_THOUSANDS = r"[1-9]\d{0,2}(,\d{3})+"


def read(parameter: Parameter, text: str) -> Any:
    """Return the value of `parameter` that `text` stands for, or raise an InputError."""
    text = printable(text.strip(), 40)
    if parameter.name in SHARES:
        text = without_per_cent(text)
    for convert in int, float:
        with contextlib.suppress(ValueError):
            number = convert(_without_commas(parameter, text))
            break
    else:
        if re.fullmatch(_THOUSANDS, text):
            raise InputError(
                f"{parameter.name} could be {text.replace(',', '')} or {text.replace(',', '.')}: "
                "write one of these"
            )
        return parameter.check({"true": True, "false": False}.get(text.lower(), text))
    return parameter.check(number)


def without_per_cent(text: str) -> str:
    """Rewrite a text such as 0.2% as 0.2e-2. That is exactly 0.002, as 0.2 / 100 may not be."""
    return re.sub(r"^(-?[0-9]{0,9}[.,]?[0-9]{1,20}) ?%$", r"\1e-2", text)


def _without_commas(parameter: Parameter, text: str) -> str:
    """0,05 is a fraction and 2,000 steps are thousands. For an amount, 2,000 could be either."""
    if not re.fullmatch(_THOUSANDS, text):
        return text.replace(",", ".")
    is_clear = isinstance(parameter.default, int) or text.count(",") > 1
    return text.replace(",", "") if is_clear else text


def as_text(value: Any) -> str:
    """Write a value as a control or a link has it: 2.0 as "2", and True as "true"."""
    return value if isinstance(value, str) else str(value).lower().removesuffix(".0")


def control(field: Parameter, value: Any, refused: str = "", error: str = "") -> dict[str, Any]:
    """Return what the page needs to draw the control of `field`, whose value is `value`.

    If the last entry was refused, `refused` is its text and `error` says why.
    """
    in_force = as_text(value)
    return {
        "name": field.name,
        "symbol": field.symbol,
        "help": field.description,
        "allowed": field.allowed,
        "choices": field.choices,
        "is_switch": isinstance(field.default, bool),
        "is_changed": value != field.default,
        "text": refused if error else in_force,
        "in_force": in_force,
        "error": error and f"{error}. The run uses {in_force}.",
    }
