"""Options that several commands share."""

import argparse
import re
from collections.abc import Callable, Collection
from typing import Any

from crisis_abm.errors import InputError
from crisis_abm.parameters import PARAMETERS, PROCESSES, RUNS, Parameters
from crisis_abm.validation import Parameter


def reader(parameter: Parameter) -> Callable[[str], Any]:
    """Turn an option's text into a value. The parameter itself says what is wrong with it."""

    def read(text: str) -> Any:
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
        if isinstance(parameter.default, bool):
            text = f"{parameter.description} (default: {'on' if parameter.default else 'off'})"
            group.add_argument(flag(name), action=argparse.BooleanOptionalAction, help=text)
        else:
            shown = "NAME" if parameter.choices else "N" if type(parameter.default) is int else "X"
            group.add_argument(flag(name), type=reader(parameter), metavar=shown, help=text)


def given_parameters(args: argparse.Namespace) -> dict[str, Any]:
    """The parameters on the command line, checked as a whole."""
    given = {n: value for n, value in vars(args).items() if n in PARAMETERS and value is not None}
    try:
        Parameters(**given)
    except InputError as error:
        raise InputError(re.sub(r"\w+_\w+", lambda name: flag(name[0]), str(error))) from None
    return given


def flag(name: str) -> str:
    """Spell a parameter's name as an option: n_banks becomes --n-banks."""
    return "--" + name.replace("_", "-")


def add_format(parser: argparse.ArgumentParser) -> None:
    """Add --format, for a command that prints a table or JSON."""
    parser.add_argument(
        "--format", choices=["table", "json"], default="table", help="json is for scripts"
    )


def add_experiment_options(parser: argparse.ArgumentParser, default_runs: str) -> None:
    """Add the options of a stored experiment. `default_runs` is for the help of --runs."""
    parser.add_argument(
        "--runs",
        type=reader(RUNS),
        metavar="N",
        help=f"seeds for every scenario (default: {default_runs})",
    )
    where = parser.add_mutually_exclusive_group()
    add_processes(where)
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on a Dask cluster, such as tcp://127.0.0.1:8786"
    )
    parser.add_argument(
        "--allow-changed-rules",
        action="store_true",
        help="resume even if the stored runs were made under other rules; new runs are marked",
    )
    add_format(parser)


def experiment_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the options of `add_experiment_options` as keywords for `run_experiment`."""
    names = "runs", "processes", "scheduler", "allow_changed_rules"
    return {name: getattr(args, name) for name in names}


def add_processes(parser: argparse._ActionsContainer) -> None:
    """Add --processes to a parser or to one of its groups."""
    parser.add_argument(
        "--processes",
        type=reader(PROCESSES),
        metavar="N",
        help="worker processes (default: one for each core)",
    )
