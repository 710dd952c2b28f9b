"""`solve` and `explore`, the two functions that span all topics."""

from concurrent.futures import Executor
from typing import TYPE_CHECKING, overload

from mpviz.engine.solve import solve_for_user
from mpviz.model.problem import ParametricProblem, QuadraticProblem
from mpviz.model.region_solution import RegionSolution
from mpviz.model.search import Reporter
from mpviz.model.solution import Solution
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.dispatch.solution import DispatchSolution
from mpviz.topics.invariancy.problem import BiParametricProblem
from mpviz.topics.invariancy.solution import InvariancySolution

if TYPE_CHECKING:
    from mpviz.dashboard.widget import Dashboard


@overload
def solve(
    problem: Fleet,
    method: str = ...,
    time_limit: float | None = ...,
    max_regions: int | None = ...,
    progress: Reporter = ...,
    executor: Executor | None = ...,
    *,
    strip_width: float = ...,
    start: Solution | None = ...,
) -> DispatchSolution: ...
@overload
def solve(
    problem: BiParametricProblem,
    method: str = ...,
    time_limit: float | None = ...,
    max_regions: int | None = ...,
    progress: Reporter = ...,
    executor: Executor | None = ...,
    *,
    strip_width: float = ...,
    start: Solution | None = ...,
) -> InvariancySolution: ...
@overload
def solve(
    problem: QuadraticProblem,
    method: str = ...,
    time_limit: float | None = ...,
    max_regions: int | None = ...,
    progress: Reporter = ...,
    executor: Executor | None = ...,
    *,
    strip_width: float = ...,
    start: Solution | None = ...,
) -> RegionSolution: ...
@overload
def solve(
    problem: ParametricProblem,
    method: str = ...,
    time_limit: float | None = ...,
    max_regions: int | None = ...,
    progress: Reporter = ...,
    executor: Executor | None = ...,
    *,
    strip_width: float = ...,
    start: Solution | None = ...,
) -> Solution: ...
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
    """
    return solve_for_user(problem, method, time_limit, max_regions, progress, executor, strip_width, start)


def explore(thing: ParametricProblem | Solution | str | None = None) -> "Dashboard":
    """A widget: the live page for a problem or a solution, the page of that name, or the whole dashboard."""
    # Imported late, because scripts that only solve should not wait for ipywidgets.
    from mpviz.dashboard.widget import Dashboard
    from mpviz.pages import pages_for

    return Dashboard(pages_for(thing))
