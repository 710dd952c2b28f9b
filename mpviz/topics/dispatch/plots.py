"""The plotly figures of a fleet, and those that stand for its regions."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from mpviz.drawing.plots import Axes, as_plotly, regions_figure, value_figure
from mpviz.drawing.style import Figure
from mpviz.errors import InputError
from mpviz.model.solution import Solution, plain_solution
from mpviz.topics.dispatch import figures
from mpviz.topics.dispatch.solution import DispatchSolution

if TYPE_CHECKING:
    from plotly.graph_objects import Figure as PlotlyFigure


def price(solution: Solution) -> "PlotlyFigure":
    """A fleet's price against demand.

    Parameters
    ----------
    solution : Solution
        That of a Fleet, or its lookup.

    Returns
    -------
    plotly.graph_objects.Figure
        The price over the whole range of demand.

    Raises
    ------
    InputError
        If the solution is of another problem.

    Examples
    --------
    >>> import mpviz
    >>> mpviz.figures.price(mpviz.solve(mpviz.examples.five_plants())).layout.yaxis.title.text
    'price (€/MWh)'
    """
    return as_plotly(_curves(solution).price())


def outputs(solution: Solution) -> "PlotlyFigure":
    """The stacked output of a fleet's units against demand.

    Parameters
    ----------
    solution : Solution
        That of a Fleet, or its lookup.

    Returns
    -------
    plotly.graph_objects.Figure
        The outputs in MW, one on top of another.

    Raises
    ------
    InputError
        If the solution is of another problem.

    Examples
    --------
    >>> import mpviz
    >>> mpviz.figures.outputs(mpviz.solve(mpviz.examples.five_plants())).layout.yaxis.title.text
    'output (MW)'
    """
    return as_plotly(_curves(solution).stack())


def marginal_costs(solution: Solution, demand: float) -> "PlotlyFigure":
    """Each unit's marginal cost, with the price and the outputs at one demand.

    Parameters
    ----------
    solution : Solution
        That of a Fleet, or its lookup.
    demand : float
        In MW.

    Returns
    -------
    plotly.graph_objects.Figure
        The marginal costs against output.

    Raises
    ------
    InputError
        If the solution is of another problem.

    Examples
    --------
    >>> import mpviz
    >>> solution = mpviz.solve(mpviz.examples.five_plants())
    >>> mpviz.figures.marginal_costs(solution, demand=800).layout.yaxis.title.text
    '€/MWh'
    """
    curves = _curves(solution)
    drawing = curves.marginal_costs()
    return as_plotly(drawing | {"data": drawing["data"] + curves.operating_points(demand)})


def _curves(solution: Solution) -> figures.Curves:
    if not isinstance(solution := plain_solution(solution), DispatchSolution):
        raise InputError("This figure needs the solution of a Fleet.")
    return figures.Curves(solution)


@regions_figure.register
@value_figure.register
def _cost_figure(solution: DispatchSolution, axes: Axes, at: ArrayLike | None) -> Figure:
    return figures.Curves(solution).cost()
