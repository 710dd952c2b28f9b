"""The way from any problem to its solver, and the solver that gathers a method's regions."""

import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial, singledispatch
from typing import Any

import numpy as np

from mpviz.engine.checked import checked_regions
from mpviz.engine.walk import walk
from mpviz.errors import IncompleteWarning, InputError
from mpviz.model import inputs
from mpviz.model.problem import ParametricProblem, Problem, QuadraticProblem
from mpviz.model.region_solution import RegionSolution
from mpviz.model.search import Method, Reporter, Search, user_search
from mpviz.model.solution import Solution

Solver = Callable[[Any, Search, str], Solution]
"""Takes a problem, the search that limits the work, and the name by which the solver was asked for."""

METHODS: dict[str, Method] = {"auto": walk}
"""The ways to find the regions of a continuous Problem. A topic may add its own."""


@singledispatch
def solvers(problem: object) -> dict[str, Solver]:
    """The solvers for a problem, by the values of `method`."""
    kinds = ", ".join(sorted(kind.__name__ for kind in solvers.registry if kind is not object))
    raise InputError(f"solve needs a problem ({kinds}), not {type(problem).__name__}.")


@solvers.register
def continuous_solvers(problem: Problem) -> dict[str, Solver]:
    return {name: partial(solve_in_regions, method) for name, method in METHODS.items()}


def run(problem: ParametricProblem, method: str, search: Search) -> Solution:
    """Solve within the limits of a search, without warning."""
    offered = solvers(problem)
    if not isinstance(method, str) or method not in offered:
        choices = ", ".join(map(repr, offered))
        raise InputError(f"A {type(problem).__name__} cannot be solved by method {method!r}. Use {choices}.")
    return offered[method](problem, search, method)


def solve_in_regions(method: Method, problem: QuadraticProblem, search: Search, name: str) -> RegionSolution:
    regions = checked_regions(problem.stable_form, search, method)
    if problem.stable_form is not problem:
        search.regions = [region.restated(problem) for region in regions]
    return RegionSolution(problem=problem, **gathered(search, name))


def gathered(search: Search, name: str) -> dict[str, Any]:
    """The fields of a RegionSolution, with the regions in an order that does not depend on how they were found."""
    regions = sorted(
        search.regions, key=lambda region: (region.choice, len(region.active), region.active, region.basis)
    )
    found = {"regions": tuple(regions), "steps": tuple(search.steps), "linear_programs": search.linear_programs}
    return found | search.outcome(name)


def solve_for_user(
    problem: ParametricProblem,
    method: str,
    time_limit: float | None,
    max_regions: int | None,
    progress: Reporter,
    executor: Executor | None,
    strip_width: float,
    start: Solution | None,
) -> Solution:
    """The work of `mpviz.solve`: it checks the arguments, and warns that function's caller of an incomplete result."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}.")
    if not isinstance(start, Solution | None):
        raise InputError(f"start must be a solution, not {type(start).__name__}.")
    most = np.inf if max_regions is None else inputs.whole_number("max_regions", max_regions, low=1)
    width = inputs.number("strip_width", strip_width, low=1e-4, high=1)
    with user_search(time_limit, progress, max_regions=most, executor=executor, strip_width=width) as search:
        search.earlier = start._critical_regions if start else ()
        solution = run(problem, method, search)
    if not solution.complete:
        message = f"The solution is incomplete, with {len(solution.regions)} regions: {search.shortfall}."
        warnings.warn(f"{message} {solution._caveat}".strip(), IncompleteWarning, stacklevel=3)
    return solution
