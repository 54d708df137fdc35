"""What the user says about the files and the models. Free of heavy imports, for `--help`."""

import contextlib
import contextvars
import math
import numbers
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from crisis_abm.errors import InputError
from crisis_abm.files.text import quoted

DIRECTIONS = ("borrower-to-lender", "lender-to-borrower")
DECIMAL_MARKS = {"point": ".", "comma": ","}
OPTIONAL = ("default_probability", "economic_value", "hazard_rate")
TOTALS = ("interbank_assets", "interbank_liabilities")
EXTERNAL = ("external_assets", "external_liabilities")
WHOLE = ("total_assets", "total_liabilities")
NUMBER_ROLES = ("capital", *OPTIONAL, *TOTALS, *EXTERNAL, *WHOLE)  # in the table of banks
COLUMN_ROLES = (
    "borrower",
    "lender",
    "amount",
    "bank",
    *NUMBER_ROLES,
    "period",
    "item",
    "item_value",
    "layer",
)
METHODS = ("maximum-entropy", "minimum-density", "fitness")
SENIORITIES = ("equal", "external-first")
SWEEPS = ("shock", "recovery", "impact")
MAX_LEVERAGE = 33.0


class ImpactForm(NamedTuple):
    """How selling an amount q of an asset lowers its price."""

    columns: tuple[str, ...]  # of the table of markets; the first is the market's size, in money
    power: float  # of q over that size
    usual: float  # κ, by which the discount is multiplied
    formula: str
    plausible: tuple[float, float]  # all the banks' holdings over that size, if the units agree


IMPACT_FORMS = {
    "square-root": ImpactForm(
        ("daily_volume", "volatility"), 0.5, 1.5, "volatility × √(sold / daily volume)", (0.05, 500)
    ),
    "linear": ImpactForm(("depth",), 1.0, 1.0, "sold / depth", (0.001, 10)),
}


class StressModel(NamedTuple):
    """What the commands and the reports know of a contagion model."""

    title: str
    function: str  # in `risk/contagion.py`. It takes debts, capital and, if it `recovers`, recovery
    failure: str = "a bank fails when all its capital is lost"
    spreading: str = ""  # how distress is passed on, in words, if its harm is a DebtRank
    recovers: bool = False  # whether a failed bank still pays a share
    on_holdings: bool = False  # if so, `function` is a rule for selling, in `risk/fire_sales.py`


MODELS = {
    "debtrank": StressModel(
        "DebtRank",
        "debtrank",
        spreading="distress is passed on once, and a claim counts up to the lender's capital",
    ),
    "linear-debtrank": StressModel(
        "Linear DebtRank", "linear_debtrank", spreading="every rise in distress is passed on"
    ),
    "cascade": StressModel(
        "Cascade", "cascade", "a bank fails once its losses exceed its capital", recovers=True
    ),
    "clearing": StressModel(
        "Clearing",
        "clearing",
        "a bank fails if it cannot pay in full, before any costs",
        recovers=True,
    ),
    "fire-sale": StressModel(
        "Fire sales",
        "sell_to_limit",
        "a bank fails once its losses exceed its capital",
        recovers=True,
        on_holdings=True,
    ),
}


@dataclass(frozen=True)
class Options:
    """The keywords of `crisis_abm.analysis.load`, which explains them."""

    direction: str | None = None
    reconstruct: bool = False
    rescale: bool = False
    drop_invalid: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    exposures_sheet: str | None = None
    banks_sheet: str | None = None
    period: Any = None
    where: Mapping[str, Any] = field(default_factory=dict)
    by_position: bool = False
    amount_scale: float = 1.0
    reverse_negative: bool = False
    fill_gaps: bool = False
    keep_sums: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.direction, str):
            object.__setattr__(self, "direction", self.direction.replace("_", "-"))
        for name in ("columns", "where"):
            try:
                object.__setattr__(self, name, dict(getattr(self, name) or {}))
            except (TypeError, ValueError):
                raise InputError(f"{name} must be a dict, not {getattr(self, name)!r}") from None
        check_choice("direction", self.direction, DIRECTIONS)
        check_choice("decimal", self.decimal, DECIMAL_MARKS)
        for role in self.columns:
            check_choice("columns", str(role), COLUMN_ROLES)
        scale = self.amount_scale
        if not isinstance(scale, numbers.Real) or not 0 < scale < math.inf:
            raise InputError(f"{option('amount_scale')} must be a number above 0, not {scale!r}")
        if self.rescale and not self.reconstruct:
            raise InputError(
                f"{option('rescale', True)} applies only with {option('reconstruct', True)}"
            )

    @property
    def decimal_mark(self) -> str | None:
        """The character that `decimal` names, or None if the numbers are to show it."""
        return DECIMAL_MARKS.get(self.decimal or "")

    @property
    def fills_gaps(self) -> bool:
        """Whether a bank with a harmless gap is kept. With `drop_invalid` it takes `fill_gaps`."""
        return self.fill_gaps or not self.drop_invalid


def check_choice(name: str, given: object, choices: Collection[str]) -> None:
    """Raise `InputError` unless the option `name` is one of the `choices`, or None."""
    if given not in (None, *choices):
        joiner = " or " if len(choices) == 2 else ", "
        raise InputError(f"{name} takes {joiner.join(choices)}; not {quoted(given)}")


def conditions(texts: list[str]) -> dict[str, list[str]]:
    """Turn texts of the form COLUMN=VALUE into the dict that `where` takes."""
    where: dict[str, list[str]] = {}
    for text in texts:
        column, equals, value = text.partition("=")
        if not equals or not column.strip():
            raise InputError(f"--where takes COLUMN=VALUE, not {quoted(text)}")
        where.setdefault(column.strip(), []).append(value.strip())
    return where


def price_falls(texts: list[str]) -> dict[str, str]:
    """Turn texts of the form ASSET=SHARE, or SHARE for all, into the dict of a `price_shock`."""
    falls: dict[str, str] = {}
    for text in texts:
        name, _, share = text.rpartition("=")
        if (asset := name.strip() or "*") in falls:
            raise InputError(f"--price-shock names {quoted(asset)} twice")
        falls[asset] = share.strip()
    return falls


_as_flags = contextvars.ContextVar("as_flags", default=False)


@contextlib.contextmanager
def spelled_as_flags() -> Iterator[None]:
    """Let messages name options as the command line does. Otherwise they name keywords."""
    token = _as_flags.set(True)
    try:
        yield
    finally:
        _as_flags.reset(token)


def spelled(flag: str, keyword: str) -> str:
    """Return `flag` under `spelled_as_flags`, and `keyword` otherwise."""
    return flag if _as_flags.get() else keyword


def option(name: str, value: object = ...) -> str:
    """Spell an option and any value for a message: --decimal comma, or decimal="comma"."""
    flag = "--layer" if name == "layers" else f"--{name.replace('_', '-')}"
    if value is ...:
        return spelled(flag, f"{name}=")
    if isinstance(value, str):
        is_a_word = not any(letter.isspace() for letter in value)
        return spelled(f"{flag} {value if is_a_word else quoted(value)}", f"{name}={quoted(value)}")
    return spelled(flag if value is True else f"{flag} {value}", f"{name}={value}")


def option_name(name: str) -> str:
    """Spell an option as the subject of a sentence: --price-shock, or price_shock."""
    return option(name).removesuffix("=")


def column_option(role: str) -> str:
    """Spell the option that names a role's column: --bank-column, or columns={"bank": …}."""
    return spelled(f"--{role.replace('_', '-')}-column", f'columns={{"{role}": …}}')


def where_option(heading: object, value: object) -> str:
    """Spell the option that picks the rows with `value` under `heading`, for a message."""
    condition = quoted(f"{heading}={value}")
    return spelled(f"--where {condition}", f"where={{{quoted(heading)}: {quoted(value)}}}")
