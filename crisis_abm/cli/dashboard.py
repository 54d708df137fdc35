"""`crisis-abm dashboard`: serve the live dashboard."""

import argparse
import re

from crisis_abm.cli.options import reader
from crisis_abm.dashboard.guard import host_name
from crisis_abm.parameters import Parameter


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="where to listen; default: this machine only. 0.0.0.0 serves a class",
    )
    parser.add_argument(
        "--port",
        type=reader(Parameter("port", 0, "", "", 0, 65_535)),
        default=8765,
        metavar="N",
        help="default 8765; 0 takes any free port",
    )
    parser.add_argument(
        "--allow-host",
        type=_name,
        action="append",
        default=[],
        metavar="NAME",
        help="also answer to this name, such as that of a proxy in front; can be repeated",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def _name(text: str) -> str:
    if not re.fullmatch(r"[\w.:-]+", host_name(text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a host name, such as lab.example.org")
    return text


def execute(args: argparse.Namespace) -> None:
    from crisis_abm.dashboard.server import serve

    serve(args.host, args.port, open_browser=not args.no_browser, allowed_hosts=args.allow_host)
