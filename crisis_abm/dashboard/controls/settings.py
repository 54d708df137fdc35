"""The seed, parameters and policies of a tab, as they are typed or come in a link."""

import dataclasses
import difflib
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from crisis_abm.dashboard.controls.economy import Economy
from crisis_abm.dashboard.controls.fields import LIMITS, as_text, control, read
from crisis_abm.dashboard.controls.panels import Panel
from crisis_abm.dashboard.controls.resolutions import RESOLUTIONS
from crisis_abm.errors import InputError
from crisis_abm.files.text import printable
from crisis_abm.parameters import CUSTOM, PARAMETERS, SEED, TAXES, Parameters
from crisis_abm.policies.catalogue import TAX_RATES
from crisis_abm.validation import Parameter, check_names

OPENING_SEED = 102
OPENING_STEP = 50
# Under closure, the opening seed has a recession under the SRT too, which few seeds have. On this
# one, only the untaxed economy has recessions, and its unemployment is near the mean of all seeds.
RECESSION_SEED = 20

FIELDS: dict[str, Parameter] = {
    "seed": dataclasses.replace(SEED, name="seed", default=OPENING_SEED),
    **{
        name: dataclasses.replace(parameter, high=LIMITS.get(name, parameter.high))
        for name, parameter in PARAMETERS.items()
        if name != "tax"  # each panel has its own
    },
}
# The controls that are shown first: among them, the strengths of the paper's two taxes.
MAIN_FIELDS = ("net_cascades", "zeta", "ftt_rate", "initial_equity", "n_banks")
AFTERMATH_FIELDS = ("resolution", "closure_steps", "fund_target")
# The keys of a link that say what to look at. The browser reads them, in page-link.vue.
PLACE = ("view", "tax", "step", "stage", "bank", "what_if", "amount", "predict", "lesson")


class Settings:
    """A tab's values in force, and the entries that were refused, each with its error."""

    def __init__(self) -> None:
        self._fields = FIELDS | _resolution_fields()
        self.values: dict[str, Any] = {name: field.default for name, field in self._fields.items()}
        self.errors: dict[str, str] = {}
        self._refused: dict[str, str] = {}
        self.panels = [Panel(number, name) for number, name in enumerate(TAXES, 1)]

    @property
    def parameters(self) -> dict[str, Any]:
        """The model's parameters among the values, which is all of them but the seed."""
        return _model_parameters(self.values)

    def economies(self) -> dict[str, Economy]:
        """Return each panel's economy by its policy's name, or as "srt-3" if that is taken."""
        labelled: dict[str, Economy] = {}
        rule = RESOLUTIONS[self.values["resolution"]]
        numbers = tuple((f.name, self.values[f"{rule.name}.{f.name}"]) for f in rule.strengths)
        for number, panel in enumerate(self.panels, 1):
            name = panel.policy.name
            label = f"{name}-{number}" if name in labelled else name
            economy = panel.economy(self.values["seed"], self.parameters)
            labelled[label] = dataclasses.replace(
                economy, resolution=rule, resolution_numbers=numbers
            )
        return labelled

    def enter_one(self, name: str, text: str) -> None:
        """Set one entry to `text`. `name` is a panel's entry, a parameter or "seed"."""
        if panel := self._panel_of(name):
            panel.enter(name, text)
        else:
            check_names([printable(name, 40)], self._fields, "parameter")
            self.enter({name: text})

    def enter(self, texts: Mapping[str, str]) -> None:
        """Set parameters from typed texts, by name, and note the bad ones in `errors`.

        A refused entry is tried again each time, since it may only have clashed with another.
        """
        texts, self.errors, changes = {**self._refused, **texts}, {}, {}
        for name, text in texts.items():
            try:
                changes[name] = read(self._fields[name], text)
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
        """Put every parameter and panel back to its default. The seed stays."""
        self.enter({name: as_text(f.default) for name, f in self._fields.items() if name != "seed"})
        for panel in self.panels:
            panel.restore_defaults()

    def follow_link(self, query: str) -> list[str]:
        """Set the values in a link's query. Returns the errors that no control can show."""
        texts, faults = {}, []
        known = [*self._fields, *PLACE, *(panel.name for panel in self.panels)]
        entries = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
        for name in sorted(entries, key=lambda name: "." in name):  # a policy before its strength
            try:
                if panel := self._panel_of(name):
                    panel.enter(name, entries[name])
                elif name in self._fields:
                    texts[name] = entries[name]
                elif name not in known:
                    faults.append(_unknown(printable(name, 40), known))
            except InputError as error:
                faults.append(str(error))
        self.enter(texts)
        return faults

    def link(self) -> str:
        """The query that opens this run: the seed, and whatever is not at its default."""
        given = {
            name: as_text(value)
            for name, value in self.values.items()
            if name == "seed" or value != self._fields[name].default
        }
        for panel in self.panels:
            given |= panel.link()
        return "?" + urlencode(given)

    def form(self) -> dict[str, Any]:
        """Return all the controls: the seed, the parameters in three groups, and the panels."""
        idle = self._idle()
        controls = {name: self._control(name, idle.get(name, "")) for name in self._fields}
        titles = {name: rule.title for name, rule in RESOLUTIONS.items()}
        controls["resolution"]["titles"] = titles
        own_numbers = [name for name in self._fields if name not in FIELDS]
        for name in own_numbers:
            controls[name]["label"] = name.partition(".")[2]
        return {
            "seed": controls.pop("seed"),
            "main": [controls.pop(name) for name in MAIN_FIELDS],
            "aftermath": [controls.pop(name) for name in (*AFTERMATH_FIELDS, *own_numbers)],
            "more": list(controls.values()),
            "panels": [panel.form(self.parameters) for panel in self.panels],
        }

    def _control(self, name: str, idle: str) -> dict[str, Any]:
        refusal = self._refused.get(name, ""), self.errors.get(name, "")
        shown = control(self._fields[name], self.values[name], *refusal)
        return shown | ({"warning" if shown["is_changed"] else "idle": idle} if idle else {})

    def _idle(self) -> dict[str, str]:
        """The fields that none of the three runs reads, each with the reason."""
        first, *others = (economy.unused() for economy in self.economies().values())
        causes = {name: cause for name, cause in first.items() if all(name in o for o in others)}
        for name in self._fields.keys() - FIELDS.keys():
            if name.partition(".")[0] != self.values["resolution"]:
                causes[name] = "resolution"
        idle = {
            name: "No effect under the panels' policies."
            if cause == "tax"
            else f"No effect on the runs while {cause} is {as_text(self.values[cause])}."
            for name, cause in causes.items()
        }
        for rate in TAX_RATES.values():  # a panel that has the tax may have a rate of its own
            is_followed = any(panel.follows(rate) for panel in self.panels)
            idle[rate] = "" if is_followed else "No panel uses this value. See Policies."
        return idle

    def _panel_of(self, name: str) -> Panel | None:
        return next((p for p in self.panels if p.name == name.partition(".")[0]), None)


def _unknown(key: str, known: list[str]) -> str:
    """Without a list of all the keys: other sites add their own to a link."""
    close = difflib.get_close_matches(key, known, n=1)
    return f"unknown parameter {key!r}" + (f"; did you mean {close[0]!r}?" if close else "")


def _resolution_fields() -> dict[str, Parameter]:
    """The choice, with the teacher's own rules, and their numbers, such as `Rescue.threshold`."""
    fields = {"resolution": dataclasses.replace(FIELDS["resolution"], choices=tuple(RESOLUTIONS))}
    for rule in RESOLUTIONS.values():
        for number in rule.strengths:
            name = f"{rule.name}.{number.name}"
            fields[name] = dataclasses.replace(number, name=name, description=f"Of {rule.name}")
    return fields


def _model_parameters(values: Mapping[str, Any]) -> dict[str, Any]:
    own = {"resolution": CUSTOM} if RESOLUTIONS[values["resolution"]].custom_class else {}
    return {name: value for name, value in values.items() if name in PARAMETERS} | own
