"""Options that several commands share."""

import argparse
from collections.abc import Callable, Collection
from typing import Any

from crisis_abm.parameters import PARAMETERS, Parameter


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
    group = parser.add_argument_group("model parameters")
    for name, parameter in PARAMETERS.items():
        if name in without:
            continue
        flag = "--" + name.replace("_", "-")
        symbol = f"{parameter.symbol}; " if parameter.symbol else ""
        text = f"{parameter.description} ({symbol}{parameter.allowed}; default {parameter.default})"
        if isinstance(parameter.default, bool):
            text = f"{parameter.description} (default: on)"
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
        else:
            shown = "NAME" if parameter.choices else "N" if type(parameter.default) is int else "X"
            group.add_argument(flag, type=reader(parameter), metavar=shown, help=text)


def given_parameters(args: argparse.Namespace) -> dict[str, Any]:
    values = {name: getattr(args, name, None) for name in PARAMETERS}
    return {name: value for name, value in values.items() if value is not None}


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format", choices=["table", "json"], default="table", help="json is for scripts"
    )


def add_processes(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--processes",
        type=reader(Parameter("processes", 1, "", "", 1, 1024)),
        metavar="N",
        help="worker processes (default: one for each core)",
    )
