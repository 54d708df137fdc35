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
from collections.abc import Sequence
from typing import NoReturn

from crisis_abm import __version__
from crisis_abm._system.cores import limit_threads
from crisis_abm._system.folders import house_libraries
from crisis_abm.errors import InputError

COMMANDS = {
    "run": "run one economy and summarise it",
    "compare": "run the same seeds under each tax and compare them",
    "batch": "run the scenarios and sweeps of an experiment file",
    "report": "turn stored results into an HTML page and figures",
    "reproduce": "run the paper's experiments and score them against it",
    "dashboard": "open the live dashboard",
    "risk": "measure the systemic risk in your own interbank data",
    "stress": "run contagion models on your own interbank data, side by side",
    "quote": "quote the tax on a proposed loan, from your own data",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Exit with one line, in place of the whole usage."""
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="crisis-abm",
        description="Poledna and Thurner's systemic risk tax, in an agent-based economy.",
    )
    parser.add_argument("--version", action="version", version=f"crisis-abm {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # No abbreviations: a later option must not change what an old command line means.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if arguments[:1] == [name]:
            module = importlib.import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(execute=module.execute)
            return command.parse_args(arguments[1:])
    return parser.parse_args(arguments or ["--help"])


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
