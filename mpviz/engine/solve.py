"""The one entry to every solver."""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from mpviz.engine.checked import checked_regions
from mpviz.engine.walk import walk
from mpviz.errors import IncompleteWarning, InputError
from mpviz.model import inputs
from mpviz.model.problem import ParametricProblem, Problem
from mpviz.model.region import Region
from mpviz.model.search import Method, Reporter, Search, user_search
from mpviz.model.solution import RegionSolution, Solution
from mpviz.topics.algorithms.enumeration import enumerate_active_sets
from mpviz.topics.algorithms.exploration import artificial_cuts, facet_steps, geometric, hybrid
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.dispatch.solver import dispatch
from mpviz.topics.invariancy.faces import invariancy
from mpviz.topics.invariancy.problem import BiParametricProblem
from mpviz.topics.invariancy.rays import faces_by_rays
from mpviz.topics.mixed.solution import MixedSolution
from mpviz.topics.mixed.solver import by_choice
from mpviz.topics.scaled.problem import ScaledProblem
from mpviz.topics.scaled.solver import direct, transformed

Solver = Callable[[Any, Search, str], Solution]


def collected(method: Method) -> Solver:
    """The solver that gathers a method's regions, in an order that does not depend on how they were found."""

    def solver(problem: Any, search: Search, name: str) -> Solution:
        if problem.binary:
            by_choice(problem, search, method)
        else:
            regions = checked_regions(problem.stable_form, search, method)
            if problem.stable_form is not problem:
                search.regions = [region.restated(problem) for region in regions]
        ordered = tuple(sorted(search.regions, key=_place))
        record: dict[str, Any] = {"steps": tuple(search.steps), "linear_programs": search.linear_programs}
        kind = MixedSolution if problem.binary else RegionSolution
        return kind(problem=problem, regions=ordered, **record, **search.outcome(name))

    return solver


def _place(region: Region) -> tuple[object, ...]:
    return getattr(region, "choice", ()), len(region.active), region.active, region.basis


GENERAL: dict[str, Method] = {
    "auto": walk,
    "enumerate": enumerate_active_sets,
    "geometric": geometric,
    "cuts": artificial_cuts,
    "facets": facet_steps,
    "hybrid": hybrid,
}
METHODS: dict[type, dict[str, Solver]] = {
    Problem: {name: collected(method) for name, method in GENERAL.items()},
    ScaledProblem: {
        **{name: collected(partial(direct, method=method)) for name, method in GENERAL.items()},
        "direct": collected(direct),
        "transformed": collected(transformed),
    },
    BiParametricProblem: {"auto": invariancy, "rays": partial(invariancy, find_faces=faces_by_rays)},
    Fleet: {"auto": dispatch},
}


def solve(
    problem: ParametricProblem,
    method: str = "auto",
    time_limit: float | None = None,
    max_regions: int | None = None,
    progress: Reporter = None,
    executor: Executor | None = None,
    *,
    strip_width: float = 0.1,
    start: Solution | None = None,
) -> Solution:
    """Solve a problem for every value of its parameters.

    `time_limit` is in seconds. `progress` is True for a progress bar, or a function that is given a `Progress`.
    `strip_width` is for method "hybrid", as a share of the ranges. `start` is the solution of a similar problem, whose
    active sets are tried first; the result is the same.
    After a limit or Ctrl-C the regions found so far are returned, with `complete` false and a warning.

    >>> solution = solve(Problem(Q=[[1]], c=[0], C=[[-1]], A=[[1]], b=[1], theta_min=[0], theta_max=[2]))
    >>> solution.x([[0.5], [1.5]]).round(9).tolist()
    [[0.5], [1.0]]
    """
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}.")
    if not isinstance(start, Solution | None):
        raise InputError(f"start must be a solution, not {type(start).__name__}.")
    most = np.inf if max_regions is None else inputs.whole_number("max_regions", max_regions, low=1)
    width = inputs.number("strip_width", strip_width, low=1e-4, high=1)
    with user_search(time_limit, progress, max_regions=most, executor=executor, strip_width=width) as search:
        search.earlier = reusable_regions(start)
        solution = run(problem, method, search)
    if not solution.complete:
        message = f"The solution is incomplete, with {len(solution.regions)} regions: {search.shortfall}."
        if isinstance(solution, MixedSolution):
            message += " A missing binary choice may be cheaper, so its values are only upper bounds."
        warnings.warn(message, IncompleteWarning, stacklevel=2)
    return solution


def reusable_regions(solution: Solution | None) -> Sequence[Region]:
    source = getattr(solution, "solution", solution)
    source = getattr(source, "bases", source)
    return source.regions if isinstance(source, RegionSolution) else ()


def run(problem: ParametricProblem, method: str, search: Search) -> Solution:
    """Solve within the limits of a search, without warning."""
    methods = next((methods for kind, methods in METHODS.items() if isinstance(problem, kind)), None)
    if methods is None:
        kinds = ", ".join(kind.__name__ for kind in METHODS)
        raise InputError(f"solve needs a problem ({kinds}), not {type(problem).__name__}.")
    if not isinstance(method, str) or method not in methods:
        choices = ", ".join(map(repr, methods))
        raise InputError(f"A {type(problem).__name__} cannot be solved by method {method!r}. Use {choices}.")
    return methods[method](problem, search, method)
