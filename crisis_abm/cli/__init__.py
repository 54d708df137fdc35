"""The `crisis-abm` command.

Each subcommand is a module with `add_arguments(parser)` and `execute(args)`. They import
the model inside `execute`, so that `--help` answers at once.
"""

import argparse
import atexit
import gc
import importlib
import io
import os
import sys
import textwrap
from collections.abc import Collection, Sequence
from typing import NoReturn

from crisis_abm import __version__
from crisis_abm._system.cores import limit_threads
from crisis_abm._system.folders import house_libraries
from crisis_abm.cli.commands import COMMANDS
from crisis_abm.errors import InputError


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Exit with one line, in place of the whole usage."""
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def _parsers(wanted: Collection[str]) -> dict[str, argparse.ArgumentParser]:
    """The main parser, under "", and each command's. Only the `wanted` ones get their options."""
    parser = _Parser(
        prog="crisis-abm",
        description="Poledna and Thurner's systemic risk tax, in an agent-based economy.",
        epilog="To see what a command takes, and an example: crisis-abm run --help",
    )
    parser.add_argument("--version", action="version", version=f"crisis-abm {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, about in COMMANDS.items():
        command = commands.add_parser(
            name,
            help=about.summary,
            description=textwrap.fill(about.description, 78, break_on_hyphens=False),
            epilog="example:\n" + textwrap.indent(about.example, "  "),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # a later option must not change what an old command line means
        )
        if name in wanted:
            module = importlib.import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(execute=module.execute)
    return {"": parser, **commands.choices}


def _whole_parser() -> argparse.ArgumentParser:
    """The parser with every command's options, from which the manual lists them."""
    return _parsers(COMMANDS)[""]


def _parse(arguments: list[str]) -> argparse.Namespace:
    parsers = _parsers(arguments[:1])
    if arguments and arguments[0] in COMMANDS:
        return parsers[arguments[0]].parse_args(arguments[1:])
    return parsers[""].parse_args(arguments or ["--help"])


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    sys.stdout = sys.stdout or io.StringIO()  # under pythonw there is none
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy Windows code page has no ζ
    limit_threads()
    if arguments is None:  # the process is ours
        # Importing and compiling make millions of objects that live on, and are not worth a search.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    try:
        args = _parse(list(sys.argv[1:] if arguments is None else arguments))
        house_libraries()
        status = args.execute(args) or 0
        sys.stdout.flush()  # here, where a pipe that has closed is caught
        return status
    except InputError as error:
        print(f"crisis-abm: error: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else error
        print(f"crisis-abm: error: {cause}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("crisis-abm: interrupted", file=sys.stderr)
        return 130
