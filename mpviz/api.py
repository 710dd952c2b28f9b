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

    Parameters
    ----------
    problem : Problem, ScaledProblem, Controller, Household, Fleet or BiParametricProblem
        What to solve.
    method : str, default "auto"
        A Problem or ScaledProblem also takes "enumerate" (Q must be positive definite) and "geometric", and for
        teaching "cuts", "facets" and "hybrid". A ScaledProblem further takes "direct" and "transformed", and a
        BiParametricProblem takes "rays".
    time_limit : float, optional
        In seconds. By default there is none.
    max_regions : int, optional
        The most regions to keep. The search stops once it finds more.
    progress : bool or callable, optional
        True for a progress bar, or a function that is given a `Progress` with `regions`, `pending`, `seconds` and
        `stage`.
    executor : concurrent.futures.Executor, optional
        Shares the default method's work. The regions and their order stay the same.
    strip_width : float, default 0.1
        For method "hybrid": the width of its strips as a share of the ranges, from 0.0001 to 1.
    start : Solution, optional
        The solution of a similar problem, whose active sets are tried first. The result is the same.

    Returns
    -------
    Solution
        A `DispatchSolution` for a Fleet, an `InvariancySolution` for a BiParametricProblem, and otherwise a
        `RegionSolution`, which with binary variables is a `MixedSolution`.

    Raises
    ------
    InputError
        If an argument is unusable, or the method does not suit the problem.

    Warns
    -----
    IncompleteWarning
        After a limit, Ctrl-C or a failed self-check. The sound regions found so far are returned, with `complete` false
        and the reason in `shortfall`.
    RuntimeWarning
        If the executor fails. The rest is then solved in this process.

    Examples
    --------
    >>> import mpviz
    >>> clamp = mpviz.Problem(Q=[[1]], c=[0], C=[[-1]], A=[[1]], b=[1], theta_min=[0], theta_max=[3])
    >>> solution = mpviz.solve(clamp)
    >>> solution
    <RegionSolution: 2 regions>
    >>> solution.x([[0.5], [2]]).round(6).tolist()
    [[0.5], [1.0]]
    """
    return solve_for_user(problem, method, time_limit, max_regions, progress, executor, strip_width, start)


def explore(thing: ParametricProblem | Solution | str | None = None) -> "Dashboard":
    """A widget: the live page for a problem or a solution, the page of that name, or the whole dashboard.

    Parameters
    ----------
    thing : problem, Solution or str, optional
        What to show. A string is the title of a page, such as "Control". By default all pages are shown.

    Returns
    -------
    Dashboard
        A widget, which a notebook shows as the result of a cell. A page is solved when it is first opened.

    Raises
    ------
    InputError
        If no page has that title.

    Examples
    --------
    >>> import mpviz
    >>> widget = mpviz.explore("Control")
    >>> [title for _, title in widget.tabs]
    ['Control']
    >>> widget.close()
    """
    # Imported late, because scripts that only solve should not wait for ipywidgets.
    from mpviz.dashboard.widget import Dashboard
    from mpviz.pages import pages_for

    return Dashboard(pages_for(thing))
