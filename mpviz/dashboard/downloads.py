"""The files that a problem or a solution can become, for `save` and for a page's downloads."""

from collections.abc import Callable, Sequence

from mpviz.dashboard.standalone import web_page
from mpviz.errors import InputError
from mpviz.files.export.c_code import DEFAULT_PREFIX, c_code
from mpviz.files.export.csv_tables import invariancy_csv, regions_csv
from mpviz.files.export.latex import latex
from mpviz.files.saved.document import to_json
from mpviz.geometry.arrays import Array
from mpviz.model.lookup import Lookup
from mpviz.model.problem import ParametricProblem, QuadraticProblem
from mpviz.model.search import Search
from mpviz.model.solution import Solution
from mpviz.notation.listing import listing_of, plain_solution
from mpviz.notation.problems import typed
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.invariancy.problem import BiParametricProblem
from mpviz.topics.invariancy.solution import InvariancySolution

TREE_SECONDS = 20.0
"""How long a visitor's download may spend on search trees."""


def as_text(problem: ParametricProblem, digits: int | None = None) -> str:
    general = problem.general_form if isinstance(problem, BiParametricProblem | Fleet) else problem
    assert isinstance(general, QuadraticProblem)
    return typed(general, digits)


def as_csv(solution: Solution) -> str:
    solution = plain_solution(solution)
    return invariancy_csv(solution) if isinstance(solution, InvariancySolution) else regions_csv(listing_of(solution))


def as_c(solution: Solution, search: Search, prefix: str = DEFAULT_PREFIX) -> str:
    listing_of(solution)  # refuses at once what has no formulas
    with search.keeping_what_is_found():
        lookup = solution if isinstance(solution, Lookup) else next(solution._lookups(float("inf"), search))
        return c_code(lookup, prefix)
    raise InputError(f"The search tree for the C code was not finished: {search.shortfall}.")


def solution_files(
    solution: Solution, axes: Sequence[int] | None = None, at: Array | None = None
) -> dict[str, Callable[[], str]]:
    """Those of a solution's files that it has, by name."""
    problem, files = solution.problem, {}
    if not (isinstance(problem, Fleet) and problem.derivatives):
        files["solution.json"] = lambda: to_json(solution)
    try:
        listing_of(solution)
    except InputError:
        return files
    return files | {
        "regions.csv": lambda: as_csv(solution),
        "interactive.html": lambda: web_page(solution, axes, at),
        "formulas.tex": lambda: latex(solution),
        "solution.c": lambda: as_c(solution, Search(TREE_SECONDS)),
    }
