"""The plotly figures that any solution has. A topic registers its own for `regions` and `value`."""

from collections.abc import Sequence
from functools import singledispatch
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from mpviz.drawing import maps
from mpviz.drawing.cuts import Cut
from mpviz.drawing.style import Figure
from mpviz.errors import InputError
from mpviz.model.region_solution import RegionSolution
from mpviz.model.solution import Solution, plain_solution

if TYPE_CHECKING:
    from plotly.graph_objects import Figure as PlotlyFigure

Axes = Sequence[int] | None


def plot(solution: Solution) -> "PlotlyFigure":
    """The usual picture of a solution: its regions, or with one parameter its value curve.

    Parameters
    ----------
    solution : Solution
        Any solution or lookup.

    Returns
    -------
    plotly.graph_objects.Figure
        The same as `figures.regions(solution)`.

    Examples
    --------
    >>> import mpviz
    >>> clamp = mpviz.Problem(Q=[[1]], c=[0], C=[[-1]], A=[[1]], b=[1], theta_min=[0], theta_max=[3])
    >>> mpviz.plot(mpviz.solve(clamp)).layout.xaxis.title.text
    'θ'
    """
    return regions(solution)


def regions(solution: Solution, axes: Axes = None, at: ArrayLike | None = None) -> "PlotlyFigure":
    """The regions in a plane, or as intervals under the value curve.

    Parameters
    ----------
    solution : Solution
        Any solution or lookup.
    axes : sequence of 1 or 2 int, optional
        The places in a point of the parameters to show. By default the first two that are not pinned, with σ first.
    at : array_like, shape (p,), optional
        A point that holds the other parameters. By default the middle of the ranges.

    Returns
    -------
    plotly.graph_objects.Figure
        A map for two axes, and a curve for one. A topic with a figure of its own ignores `axes` and `at`.

    Raises
    ------
    InputError
        If `axes` or `at` does not fit the parameters.

    Examples
    --------
    >>> import mpviz
    >>> spring = mpviz.parse("minimize σ x^2 - θ x  subject to  x <= 1  for σ in [1, 4], θ in [0, 3]")
    >>> figure = mpviz.figures.regions(mpviz.solve(spring), axes=[1, 0])
    >>> figure.layout.xaxis.title.text, figure.layout.yaxis.title.text
    ('θ', 'σ')
    """
    return as_plotly(regions_figure(plain_solution(solution), axes, at))


def value(solution: Solution, axes: Axes = None, at: ArrayLike | None = None) -> "PlotlyFigure":
    """The optimal cost as a surface or a curve, coloured by region.

    Parameters
    ----------
    solution : Solution
        Any solution or lookup.
    axes : sequence of 1 or 2 int, optional
        The places in a point of the parameters to show. By default the first two that are not pinned, with σ first.
    at : array_like, shape (p,), optional
        A point that holds the other parameters. By default the middle of the ranges.

    Returns
    -------
    plotly.graph_objects.Figure
        A surface for two axes, and a curve for one. A topic with a figure of its own ignores `axes` and `at`.

    Raises
    ------
    InputError
        If `axes` or `at` does not fit the parameters.

    Examples
    --------
    The cost against θ, at σ = 2:

    >>> import mpviz
    >>> spring = mpviz.parse("minimize σ x^2 - θ x  subject to  x <= 1  for σ in [1, 4], θ in [0, 3]")
    >>> figure = mpviz.figures.value(mpviz.solve(spring), axes=[1], at=[2, 0])
    >>> figure.layout.xaxis.title.text, figure.layout.yaxis.title.text
    ('θ', 'optimal cost')
    """
    return as_plotly(value_figure(plain_solution(solution), axes, at))


@singledispatch
def regions_figure(solution: Solution, axes: Axes, at: ArrayLike | None) -> Figure:
    return maps.regions(cut_of(solution, axes, at))


@singledispatch
def value_figure(solution: Solution, axes: Axes, at: ArrayLike | None) -> Figure:
    cut = cut_of(solution, axes, at)
    return maps.surface(cut) if len(cut.axes) == 2 else maps.curve(cut)


def cut_of(solution: Solution, axes: Axes, at: ArrayLike | None) -> Cut:
    if not isinstance(solution := plain_solution(solution), RegionSolution):
        raise InputError(f"Expected a solution with regions from mpviz.solve, not a {type(solution).__name__}.")
    return Cut.of(solution, axes, at)


def as_plotly(figure: Figure) -> "PlotlyFigure":
    import plotly.graph_objects as go

    return go.Figure(figure["data"], figure["layout"] | {"template": "none"})
