"""`crisis-abm dashboard`: serve the live dashboard, or save it as a lesson in one file."""

import argparse
import re
import sys

from crisis_abm.cli.options import Options, flag
from crisis_abm.dashboard.server.hosts import host_name
from crisis_abm.errors import InputError
from crisis_abm.files.writing import check_destination, replacing
from crisis_abm.validation import Parameter

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8765
_PORT = Parameter("port", 0, "", "", 0, 65_535)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's flags to `parser`."""
    add = Options(parser)
    add.text(
        "--host", "ADDRESS", "where to listen: 0.0.0.0 serves a class; default: this machine only"
    )
    add.whole(
        "--port", f"the port to serve on; default {DEFAULT_PORT}, and 0 takes any free one", _PORT
    )
    add.repeated(
        "--allow-host",
        "NAME",
        "also answer to this name, such as that of a proxy in front; can be repeated",
        type=_name,
    )
    add.switch("--no-browser", "do not open a browser")
    add.repeated(
        "--policy",
        "MODULE:CLASS",
        "also offer this Policy or Tax of your own in the panels; can be repeated",
    )
    add.repeated(
        "--resolution",
        "MODULE:CLASS",
        "also offer this Resolution of your own after a default; can be repeated",
    )
    add.text(
        "--link",
        "LINK",
        "the run and the view to open or to export, such as '?seed=7&view=desk'",
        default="",
    )
    add.path(
        "--export", "instead of serving, write one HTML page that plays without Python or a network"
    )


def _name(text: str) -> str:
    if not re.fullmatch(r"[\w.:-]+", host_name(text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a host name, such as lab.example.org")
    return text


def execute(args: argparse.Namespace) -> None:
    """Serve the dashboard until Ctrl-C, or write the lesson's file if `args` has --export."""
    query = args.link.rpartition("?")[2]
    if args.export:
        _export(args, query)
        return

    from crisis_abm.dashboard.server.serve import listen, serve

    host = DEFAULT_HOST if args.host is None else args.host
    with listen(host, DEFAULT_PORT if args.port is None else args.port) as listener:
        _load_classes(args)
        serve(listener, host, not args.no_browser, args.allow_host, query)


def _load_classes(args: argparse.Namespace) -> None:
    if args.policy or args.resolution:
        from crisis_abm.dashboard.controls import custom

        for name in args.policy:
            custom.add_custom_policy(name)
        for name in args.resolution:
            custom.add_custom_resolution(name)


def _export(args: argparse.Namespace, query: str) -> None:
    for name in "host", "port", "allow_host":
        if getattr(args, name) not in (None, []):
            raise InputError(f"{flag(name)} has no effect with --export, which starts no server")
    check_destination(args.export, (".html", ".htm"))
    _load_classes(args)

    from crisis_abm.dashboard.session.offline_file import export

    if sys.stderr.isatty():
        print("Recording the lesson, which takes about a minute...", file=sys.stderr)
    content = export(query).content
    with replacing(args.export) as scratch:
        scratch.write_bytes(content)
    print(f"Saved {args.export} ({len(content) / 1e6:.1f} MB)")
