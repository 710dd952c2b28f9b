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
    """The usual picture of a solution: its regions, or with one parameter its value curve."""
    return regions(solution)


def regions(solution: Solution, axes: Axes = None, at: ArrayLike | None = None) -> "PlotlyFigure":
    """The regions in a plane, or as intervals under the value curve."""
    return as_plotly(regions_figure(plain_solution(solution), axes, at))


def value(solution: Solution, axes: Axes = None, at: ArrayLike | None = None) -> "PlotlyFigure":
    """The optimal cost as a surface or a curve, coloured by region."""
    return as_plotly(value_figure(plain_solution(solution), axes, at))


@singledispatch
def regions_figure(solution: Solution, axes: Axes, at: ArrayLike | None) -> Figure:
    cut = cut_of(solution, axes, at)
    return maps.region_map(cut) if len(cut.axes) == 2 else maps.curve(cut)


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
