"""The files that a page offers of a solution."""

from collections.abc import Callable
from contextlib import suppress

from mpviz.errors import InputError
from mpviz.files.export.c_code import c_code
from mpviz.files.export.csv_tables import regions_csv
from mpviz.files.export.latex import latex
from mpviz.files.saved.document import problem_record, to_json
from mpviz.model.search import Search
from mpviz.model.solution import Solution
from mpviz.notation.listing import listing_of

TREE_SECONDS = 20.0
"""How long a visitor's download may spend on search trees."""


def solution_files(solution: Solution) -> dict[str, Callable[[], str]]:
    """Those of a solution's files that it has, by name."""
    files = {}
    with suppress(InputError):
        problem_record(solution.problem)
        files["solution.json"] = lambda: to_json(solution)
    try:
        listing_of(solution)
    except InputError:
        return files
    return files | {
        "regions.csv": lambda: regions_csv(solution),
        "formulas.tex": lambda: latex(solution),
        "solution.c": lambda: c_code(solution, Search(TREE_SECONDS)),
    }
