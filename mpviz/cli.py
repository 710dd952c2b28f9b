"""The `mpviz` command."""

import argparse
import sys
from collections.abc import Sequence

from mpviz.errors import InputError, MpvizError


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("-h", "--help")):
        arguments.insert(0, "serve")
    options = _parser().parse_args(arguments)
    try:
        return options.run(options)
    except MpvizError as error:
        print(f"mpviz: {error}", file=sys.stderr)
        return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="mpviz", description="Multiparametric programming that you can drag.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    serve = commands.add_parser("serve", help="open the dashboard (the default)")
    serve.add_argument("--port", type=int, default=8866, help="the next free port is taken if this one is in use")
    serve.add_argument("--host", default="127.0.0.1", help="off loopback, visitors need the link that is printed")
    serve.add_argument("--no-browser", action="store_true", help="only print the link")
    serve.set_defaults(run=_serve)
    return parser


def _serve(options: argparse.Namespace) -> int:
    from mpviz.dashboard.server import serve

    if not 0 < options.port < 2**16:
        raise InputError(f"--port is {options.port}; expected 1 to 65535.")
    try:
        serve(options.host, options.port, browser=not options.no_browser)
    except OSError as error:
        raise InputError(f"Cannot listen on {options.host}: {error.strerror}.") from None
    return 0
