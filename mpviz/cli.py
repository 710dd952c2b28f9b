"""The `mpviz` command."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from mpviz.api import solve
from mpviz.dashboard.lessons import hand_out
from mpviz.errors import IncompleteWarning, InputError, MpvizError
from mpviz.files.export.c_code import checked_prefix
from mpviz.files.save import checked_path, save
from mpviz.model.display import plural
from mpviz.model.solution import Solution
from mpviz.modelling.load import load
from mpviz.notation.listing import listing_of

INCOMPLETE, BAD_INPUT, INTERRUPTED = 1, 2, 130
LISTED_REGIONS = 10


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("-h", "--help")):
        arguments.insert(0, "serve")
    options = _parser().parse_args(arguments)
    try:
        return options.run(options)
    except MpvizError as error:
        _say(f"mpviz: {error}", fault=True)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="mpviz", description="Multiparametric programming that you can drag.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    serve = commands.add_parser("serve", help="open the dashboard (the default)")
    serve.add_argument("--port", type=int, default=8866, help="a free port nearby is taken if this one is in use")
    serve.add_argument("--host", default="127.0.0.1", help="off loopback, visitors need the link that is printed")
    serve.add_argument("--no-browser", action="store_true", help="only print the link")
    serve.add_argument("--visitors", type=int, metavar="N", help="how many at once (default: as many as fit, up to 40)")
    serve.add_argument("--token", help="a token of your own, so that the link stays the same from day to day")
    serve.add_argument(
        "--behind-proxy", metavar="PREFIX", help="the path under which a proxy passes requests on; use --token with it"
    )
    serve.set_defaults(run=_serve)
    copying = commands.add_parser("lessons", help="copy the lessons into a folder; files that are there stay")
    copying.add_argument("folder", metavar="DIR", type=Path)
    copying.set_defaults(run=_lessons)
    publishing = commands.add_parser("site", help="write the examples and the lessons as plain files for any web host")
    publishing.add_argument("folder", metavar="DIR", type=Path, help="files in it that mpviz did not write stay")
    publishing.add_argument(
        "files", metavar="FILE", type=Path, nargs="*", help="your own notebooks, which are run, and saved solutions"
    )
    publishing.set_defaults(run=_site)
    solving = commands.add_parser("solve", help="solve the problem in a file and print a summary")
    solving.add_argument(
        "file", metavar="FILE", help="typed mathematics, saved JSON, a MATPOWER case, a table of units or a POP file"
    )
    solving.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        help="write .json, .html, .c, .tex, .csv or .txt; may be repeated",
    )
    solving.add_argument("--prefix", metavar="NAME", help="replaces mpviz in the names of a .c output")
    solving.add_argument("--method", default="auto")
    solving.add_argument("--time-limit", type=float, metavar="SECONDS")
    solving.add_argument("--max-regions", type=int, metavar="N")
    solving.add_argument("--number", type=int, metavar="N", help="which problem of a POP file, counted from 1")
    solving.set_defaults(run=_solve)
    return parser


def _say(line: str, *, fault: bool = False) -> None:
    """A name may hold control codes, or letters that the terminal lacks."""
    stream = sys.stderr if fault else sys.stdout
    plain, encoding = "".join(sign if sign.isprintable() else " " for sign in line), stream.encoding or "utf-8"
    print(plain.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def _serve(options: argparse.Namespace) -> int:
    # jsonschema, under Jupyter, does without this checker of addresses, which takes most of the start to import.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    from mpviz.dashboard.server import serve
    from mpviz.pages import all_pages

    if not 0 < options.port < 2**16:
        raise InputError(f"--port is {options.port}; expected 1 to 65535.")
    if options.visitors is not None and options.visitors < 1:
        raise InputError(f"--visitors is {options.visitors}; expected at least 1.")
    settings = {"visitors": options.visitors, "token": options.token, "prefix": options.behind_proxy}
    try:
        serve(all_pages(), options.host, options.port, browser=not options.no_browser, **settings)
    except OSError as error:
        raise InputError(f"Cannot listen on {options.host}: {error.strerror}.") from None
    return 0


def _lessons(options: argparse.Namespace) -> int:
    for name, written in hand_out(options.folder).items():
        _say(f"Wrote {options.folder / name}" if written else f"Kept {options.folder / name}, which was already there")
    return 0


def _site(options: argparse.Namespace) -> int:
    from mpviz.site.building import write_site

    write_site(options.folder, options.files, _say)
    _say(f"Open {options.folder / 'index.html'}")
    return 0


def _solve(options: argparse.Namespace) -> int:
    outputs, thing = [checked_path(path) for path in options.output], load(options.file)
    prefixes = {path: checked_prefix(options.prefix) for path in outputs if path.suffix.lower() == ".c"}
    if options.prefix is not None and not prefixes:
        raise InputError("--prefix is for the names in C code, and no output ends in .c.")
    if isinstance(thing, list):
        if options.number not in range(1, len(thing) + 1):
            raise InputError(f"The file holds {len(thing)} problems. Choose one with --number, from 1 to {len(thing)}.")
        thing = thing[options.number - 1]
    with warnings.catch_warnings(record=True, action="always", category=IncompleteWarning) as caught:
        solution = thing
        if not isinstance(thing, Solution):
            solution = solve(thing, options.method, options.time_limit, options.max_regions, progress=True)
    _summarise(solution)
    for path in outputs:
        save(solution, path, prefix=prefixes.get(path))
        _say(f"Wrote {path}")
    if not solution.complete:
        reasons = [str(warning.message) for warning in caught or () if warning.category is IncompleteWarning]
        _say(f"mpviz: {reasons[0] if reasons else 'The solution is incomplete.'}", fault=True)
    return 0 if solution.complete else INCOMPLETE


def _summarise(solution: Solution) -> None:
    count = len(solution.regions)
    _say(repr(solution.problem)[1:-1])
    for note in solution.problem.notes:
        _say(f"Note: {note}", fault=True)
    _say(f"{plural(count, 'region', ',')} in {solution.seconds:.2g} s{'' if solution.complete else ', incomplete'}")
    if not count and solution.complete:
        _say("There is no optimum for any parameter.")
    try:
        listing = listing_of(solution)
    except InputError:
        return
    for entry in listing.entries[:LISTED_REGIONS]:
        active = ", ".join([*entry.active[:4], "…"] if len(entry.active) > 4 else entry.active) or "none"
        about = "; ".join(filter(None, [entry.choice, f"active: {active}"]))
        _say(f"  R{entry.region + 1}: value {listing.value_formula(entry).write(digits=6)}  ({about})")
    if len(listing.entries) > LISTED_REGIONS:
        _say(f"  and {len(listing.entries) - LISTED_REGIONS:,} more")
