"""The plotly figure of a scaled problem in its second space."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from mpviz.drawing.plots import Axes, as_plotly, cut_of
from mpviz.errors import InputError
from mpviz.model.solution import Solution
from mpviz.topics.scaled import figures

if TYPE_CHECKING:
    from plotly.graph_objects import Figure as PlotlyFigure


def scaled_regions(
    solution: Solution, axes: Axes = None, at: ArrayLike | None = None, box: bool = False
) -> "PlotlyFigure":
    """The regions of a ScaledProblem in (1/σ, θ/σ), and if asked the box around them."""
    cut = cut_of(solution, axes, at)
    if len(cut.axes) != 2 or cut.axes[0] != solution.problem.sigma_index:
        raise InputError("scaled_regions needs the solution of a ScaledProblem, with σ and one θ as axes.")
    return as_plotly(figures.scaled_map(cut, show_box=box))
