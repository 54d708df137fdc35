"""Options that several commands share."""

import argparse
import re
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any

from crisis_abm.errors import InputError
from crisis_abm.parameters import CUSTOM, PARAMETERS, PROCESSES, RUNS, Parameters, unused
from crisis_abm.validation import Parameter


class Options:
    """Adds options to a parser or a group, with a method for each kind of value.

    Each takes the option's name and its help, and passes any `more` keywords on to `add_argument`.
    """

    def __init__(self, parser: argparse._ActionsContainer) -> None:
        self._add = parser.add_argument

    def switch(self, name: str, meaning: str) -> None:
        """Add an option that takes no value, and is true if it is given."""
        self._add(name, action="store_true", help=meaning)

    def text(self, name: str, metavar: str, meaning: str | None = None, **more: Any) -> None:
        """Add an option that takes any text, which the help calls `metavar`."""
        self._add(name, metavar=metavar, help=meaning, **more)

    def repeated(self, name: str, metavar: str, meaning: str, **more: Any) -> None:
        """Add an option that may be given many times, and yields the list of its values."""
        self._add(name, action="append", default=[], metavar=metavar, help=meaning, **more)

    def choice(self, name: str, choices: Iterable[str], meaning: str, **more: Any) -> None:
        """Add an option that takes one of the `choices`."""
        self._add(name, choices=choices, help=meaning, **more)

    def path(self, name: str, meaning: str, metavar: str = "FILE", **more: Any) -> None:
        """Add an option or a positional argument that takes a file or a folder."""
        self._add(name, type=Path, metavar=metavar, help=meaning, **more)

    def number(self, name: str, meaning: str, metavar: str = "X", **more: Any) -> None:
        """Add an option that takes any number."""
        self._add(name, type=float, metavar=metavar, help=meaning, **more)

    def whole(self, name: str, meaning: str, rule: Parameter | None = None, **more: Any) -> None:
        """Add an option that takes a whole number, within the range of `rule` if there is one."""
        self._add(name, type=_reader(rule) if rule else int, metavar="N", help=meaning, **more)

    def count(self, name: str, meaning: str) -> None:
        """Add an option for a whole number or "all". It is only in `args` if it was given."""
        self._add(name, type=_count, default=argparse.SUPPRESS, metavar="N", help=meaning)


def _count(text: str) -> int | None:
    if text == "all":
        return None
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number or all, not {text!r}")
    return int(text)


def _reader(parameter: Parameter) -> Callable[[str], Any]:
    """Turn an option's text into a value. The parameter itself says what is wrong with it."""

    def read(text: str) -> Any:
        if parameter.name == "resolution" and ":" in text:
            return text  # a class of the user's
        for convert in int, float:
            try:
                value: Any = convert(text)
                break
            except ValueError:
                value = text
        try:
            return parameter.check(value)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return read


def add_parameters(parser: argparse.ArgumentParser, without: Collection[str] = ()) -> None:
    """Add an option for each of the model's parameters, but for those named in `without`."""
    group = parser.add_argument_group("model parameters")
    for name, parameter in PARAMETERS.items():
        if name in without:
            continue
        symbol = f"{parameter.symbol}; " if parameter.symbol else ""
        text = f"{parameter.description} ({symbol}{parameter.allowed}; default {parameter.default})"
        text += ", or your own module:Class" * (name == "resolution")
        if isinstance(parameter.default, bool):
            text = f"{parameter.description} (default: {'on' if parameter.default else 'off'})"
            group.add_argument(flag(name), action=argparse.BooleanOptionalAction, help=text)
        else:
            shown = "NAME" if parameter.choices else "N" if type(parameter.default) is int else "X"
            group.add_argument(flag(name), type=_reader(parameter), metavar=shown, help=text)


def given_parameters(args: argparse.Namespace) -> dict[str, Any]:
    """The parameters on the command line, checked as a whole."""
    given = {n: value for n, value in vars(args).items() if n in PARAMETERS and value is not None}
    try:
        as_parameters(given)
    except InputError as error:
        raise InputError(re.sub(r"\w+_\w+", lambda name: flag(name[0]), str(error))) from None
    return given


def as_parameters(given: dict[str, Any]) -> Parameters:
    """All parameters' values, where a resolution of the user's counts as "custom"."""
    is_custom = ":" in given.get("resolution", "")
    return Parameters(**given | ({"resolution": CUSTOM} if is_custom else {}))


def without_effect(given: dict[str, Any], has_custom_policy: bool) -> dict[str, str]:
    """The given parameters that nothing reads, each with a sentence that says so."""
    parameters = vars(as_parameters(given))
    return {
        name: f"{flag(name)} has no effect with "
        + ("--no-net-risk" if cause == "net_risk" else f"{flag(cause)} {parameters[cause]}")
        for name, cause in unused(parameters, has_custom_policy).items()
        if name in given
    }


def flag(name: str) -> str:
    """Spell a parameter's name as an option: n_banks becomes --n-banks."""
    return "--" + name.replace("_", "-")


def add_format(parser: argparse.ArgumentParser) -> None:
    """Add --format, for a command that prints a table or JSON."""
    Options(parser).choice(
        "--format", ["table", "json"], "print a table, or JSON for scripts", default="table"
    )


def add_experiment_options(parser: argparse.ArgumentParser, default_runs: str) -> None:
    """Add the options of a stored experiment. `default_runs` is for the help of --runs."""
    add = Options(parser)
    add.whole("--runs", f"seeds for every scenario (default: {default_runs})", RUNS)
    where = Options(parser.add_mutually_exclusive_group())
    add_processes(where)
    where.text("--scheduler", "ADDRESS", "run on a Dask cluster, such as tcp://127.0.0.1:8786")
    add.switch(
        "--allow-changed-rules",
        "resume even if the stored runs were made under other rules; new runs are marked",
    )
    add_format(parser)


def experiment_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the options of `add_experiment_options` as keywords for `run_experiment`."""
    names = "runs", "processes", "scheduler", "allow_changed_rules"
    return {name: getattr(args, name) for name in names}


def add_processes(add: Options) -> None:
    """Add --processes to a parser or to one of its groups."""
    add.whole("--processes", "worker processes (default: one for each core)", PROCESSES)
