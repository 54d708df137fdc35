"""The seed and parameters of a tab, as they are typed or come in a link."""

import contextlib
import dataclasses
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from crisis_abm.errors import InputError
from crisis_abm.files.text import printable
from crisis_abm.parameters import PARAMETERS, SEED, TAXES, Parameter, Parameters, check_names

OPENING_SEED = 102
OPENING_STEP = 50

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

FIELDS: dict[str, Parameter] = {
    "seed": dataclasses.replace(SEED, name="seed", default=OPENING_SEED),
    "step": Parameter(
        "step", OPENING_STEP, "", "Step at which the run opens", 0, LIMITS["max_steps"]
    ),
    **{
        name: dataclasses.replace(parameter, high=LIMITS.get(name, parameter.high))
        for name, parameter in PARAMETERS.items()
        if name != "tax"  # all three run side by side
    },
}
TAX = dataclasses.replace(PARAMETERS["tax"], choices=TAXES, adds_up=False)  # one of the panels
MAIN_FIELDS = ("zeta", "ftt_rate", "initial_equity", "n_banks", "net_cascades", "step")


def read(parameter: Parameter, text: str) -> Any:
    """The value that `text` stands for. The parameter itself says what is wrong with it."""
    text = printable(text.strip(), 40)
    for convert in int, float:
        with contextlib.suppress(ValueError):
            number = convert(text)
            break
    else:
        return parameter.check({"true": True, "false": False}.get(text.lower(), text))
    return parameter.check(number)


def as_text(value: Any) -> str:
    return str(value).lower().removesuffix(".0")


class Settings:
    """Values that the model accepts, and beside them the entries that it does not."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {name: field.default for name, field in FIELDS.items()}
        self.errors: dict[str, str] = {}
        self._refused: dict[str, str] = {}

    @property
    def parameters(self) -> dict[str, Any]:
        return _model_parameters(self.values)

    def enter(self, texts: Mapping[str, str]) -> None:
        """Take the good entries. A refused one is tried again later: its fault may be mended."""
        texts, self.errors, changes = {**self._refused, **texts}, {}, {}
        for name, text in texts.items():
            try:
                changes[name] = read(FIELDS[name], text)
            except InputError as error:
                self.errors[name] = str(error)
        while changes:
            try:
                Parameters.from_mapping(_model_parameters(self.values | changes))
                break
            except InputError as clash:
                named = [name for name in changes if name in re.findall(r"\w+", str(clash))]
                for name in named or list(changes):
                    self.errors[name] = str(clash)
                    del changes[name]
        self.values = self.values | changes
        self._refused = {name: printable(texts[name], 40) for name in self.errors}

    def restore_defaults(self) -> None:
        self.enter({name: as_text(FIELDS[name].default) for name in FIELDS if name != "seed"})

    def follow_link(self, query: str) -> tuple[str | None, list[str]]:
        """Take a link's values. Returns the tax that it shows alone, and what it got wrong."""
        texts, tax, faults = {}, None, []
        for name, text in parse_qsl(query, keep_blank_values=True):
            try:
                check_names([printable(name, 40)], [*FIELDS, "tax"], "parameter")
                if name == "tax":
                    tax = read(TAX, text)
                else:
                    texts[name] = text
            except InputError as error:
                faults.append(str(error))
        self.enter(texts)
        return tax, faults

    def link(self, tax: str | None) -> str:
        """The query that opens this run: the seed, and whatever is not at its default."""
        given = {
            name: as_text(value)
            for name, value in self.values.items()
            if name == "seed" or value != FIELDS[name].default
        }
        return "?" + urlencode(given | ({"tax": tax} if tax else {}))

    def form(self) -> dict[str, Any]:
        """The controls, with what was typed in them."""
        return {
            "seed": self._control("seed"),
            "main": [self._control(name) for name in MAIN_FIELDS],
            "more": [self._control(name) for name in FIELDS if name not in ("seed", *MAIN_FIELDS)],
        }

    def _control(self, name: str) -> dict[str, Any]:
        field, in_force = FIELDS[name], as_text(self.values[name])
        return {
            "name": name,
            "symbol": field.symbol,
            "help": field.description,
            "allowed": field.allowed,
            "choices": field.choices,
            "is_switch": isinstance(field.default, bool),
            "is_changed": self.values[name] != field.default,
            "text": self._refused.get(name, in_force),
            "in_force": in_force,
            "error": name in self.errors and f"{self.errors[name]}. The run uses {in_force}.",
        }


def _model_parameters(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name in PARAMETERS}
