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
    """The regions of a ScaledProblem in (1/σ, θ/σ).

    Parameters
    ----------
    solution : Solution
        That of a ScaledProblem or a Household, or its lookup.
    axes : sequence of 2 int, optional
        The places in a point of σ and of one θ, in this order. By default σ and the first θ that is not pinned.
    at : array_like, shape (p,), optional
        A point that holds the other parameters. By default the middle of the ranges.
    box : bool, default False
        Whether to draw the box around the regions too.

    Returns
    -------
    plotly.graph_objects.Figure
        A map of the regions.

    Raises
    ------
    InputError
        If the problem has no σ, or the axes are not σ and one θ.

    Examples
    --------
    >>> import mpviz
    >>> spring = mpviz.ScaledProblem(Q=1, c=0, C=-1, A=1, b=1, sigma=(1, 4), theta_min=0, theta_max=3)
    >>> mpviz.figures.scaled_regions(mpviz.solve(spring), box=True).layout.xaxis.title.text
    'σ′ = 1/σ'
    """
    cut = cut_of(solution, axes, at)
    if len(cut.axes) != 2 or cut.axes[0] != solution.problem.sigma_index:
        raise InputError("scaled_regions needs the solution of a ScaledProblem, with σ and one θ as axes.")
    return as_plotly(figures.scaled_map(cut, show_box=box))
