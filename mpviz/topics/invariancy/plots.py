"""The usual figures of a solution, drawn with the invariancy sets."""

from numpy.typing import ArrayLike

from mpviz.drawing import maps
from mpviz.drawing.plots import Axes, regions_figure, value_figure
from mpviz.drawing.style import Figure
from mpviz.topics.invariancy.figures import Plane
from mpviz.topics.invariancy.solution import InvariancySolution


@regions_figure.register
def _regions_figure(solution: InvariancySolution, axes: Axes, at: ArrayLike | None) -> Figure:
    return Plane(solution).map()


@value_figure.register
def _value_figure(solution: InvariancySolution, axes: Axes, at: ArrayLike | None) -> Figure:
    return maps.surface(Plane(solution).cut)
