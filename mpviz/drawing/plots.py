"""Plain plotly figures of a solution, for papers and slides.

`axes` are the one or two parameters to draw, counted from 0. `at` is a whole point, which holds the others.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mpviz.drawing import maps
from mpviz.drawing.cuts import Cut
from mpviz.drawing.style import Figure
from mpviz.errors import InputError
from mpviz.model.inputs import whole_number
from mpviz.model.solution import RegionSolution, Solution
from mpviz.notation.listing import plain_solution
from mpviz.topics.control import figures as control
from mpviz.topics.control.problem import Controller
from mpviz.topics.dispatch import figures as dispatch
from mpviz.topics.dispatch.solution import DispatchSolution
from mpviz.topics.household import figures as household
from mpviz.topics.household.problem import Household
from mpviz.topics.invariancy.figures import Plane
from mpviz.topics.invariancy.solution import InvariancySolution
from mpviz.topics.scaled import figures as scaled

__all__ = [
    "closed_loop",
    "control_law",
    "day",
    "marginal_costs",
    "outputs",
    "plot",
    "price",
    "regions",
    "scaled_regions",
    "value",
]


def plot(solution: Solution) -> Any:
    """The usual picture of a solution: its regions, or with one parameter its value curve."""
    return regions(solution)


def regions(solution: Solution, axes: Sequence[int] | None = None, at: ArrayLike | None = None) -> Any:
    """The regions in a plane, or as intervals under the value curve."""
    if isinstance(solution := plain_solution(solution), DispatchSolution):
        return _plotly(dispatch.Curves(solution).cost())
    if isinstance(solution, InvariancySolution):
        return _plotly(Plane(solution).map())
    cut = _cut(solution, axes, at)
    return _plotly(maps.region_map(cut) if len(cut.axes) == 2 else maps.curve(cut))


def value(solution: Solution, axes: Sequence[int] | None = None, at: ArrayLike | None = None) -> Any:
    """The optimal cost as a surface or a curve, coloured by region."""
    if isinstance(solution := plain_solution(solution), DispatchSolution):
        return regions(solution)
    if isinstance(solution, InvariancySolution):
        return _plotly(maps.surface(Plane(solution).cut))
    cut = _cut(solution, axes, at)
    return _plotly(maps.surface(cut) if len(cut.axes) == 2 else maps.curve(cut))


def scaled_regions(
    solution: Solution, axes: Sequence[int] | None = None, at: ArrayLike | None = None, box: bool = False
) -> Any:
    """The regions of a ScaledProblem in (1/σ, θ/σ), and if asked the box around them."""
    cut = _cut(solution, axes, at)
    if len(cut.axes) != 2 or cut.axes[0] != solution.problem.sigma_index:
        raise InputError("scaled_regions needs the solution of a ScaledProblem, with σ and one θ as axes.")
    return _plotly(scaled.scaled_map(cut, show_box=box))


def day(solution: Solution, point: ArrayLike) -> Any:
    """A household's grid power, battery power and charge over the day, at one (k, peak price)."""
    if not isinstance(solution, Solution) or not isinstance(solution.problem, Household):
        raise InputError("day needs the solution of a Household.")
    grid = solution.x(point)
    if grid.ndim != 1 or np.isnan(grid).any():
        raise InputError(f"point must be one (k, peak price) within the solved ranges, not {point!r}.")
    drawing = household.schedule_axes(solution.problem, grid)
    return _plotly(drawing | {"data": drawing["data"] + household.schedule_traces(solution.problem, grid)})


def control_law(
    solution: Solution, axes: Sequence[int] | None = None, at: ArrayLike | None = None, input: int = 0
) -> Any:
    """One input of a Controller's first step, over one or two of its states."""
    controller = _controller(solution)
    index = whole_number("input", input, low=0, high=len(controller.input_names) - 1)
    return _plotly(control.law(_cut(solution, axes, at), controller, index))


def closed_loop(solution: Solution, start: ArrayLike, steps: int = 20) -> Any:
    """A Controller's states and inputs over time."""
    controller = _controller(solution)
    loop = controller.simulate(solution, start, steps)
    names = controller.state_names + controller.input_names
    limits = np.hstack([controller.state_limits[:, 0], controller.input_limits[:, 0]])
    drawing = control.time_axes(names, limits, np.append(loop.states, loop.inputs), steps, "value")
    lines = control.over_time(loop.states) + control.over_time(loop.inputs, held=True, first=loop.states.shape[1])
    return _plotly(drawing | {"data": drawing["data"] + lines})


def _controller(solution: Solution) -> Controller:
    if not isinstance(solution, Solution) or not isinstance(solution.problem, Controller):
        raise InputError("This figure needs the solution of a Controller.")
    return solution.problem


def price(solution: Solution) -> Any:
    """A fleet's price against demand."""
    return _plotly(_curves(solution).price())


def outputs(solution: Solution) -> Any:
    """The stacked output of a fleet's units against demand."""
    return _plotly(_curves(solution).stack())


def marginal_costs(solution: Solution, demand: float) -> Any:
    """Each unit's marginal cost, with the price and the outputs at one demand."""
    curves = _curves(solution)
    drawing = curves.marginal_costs()
    return _plotly(drawing | {"data": drawing["data"] + curves.operating_points(demand)})


def _curves(solution: Solution) -> dispatch.Curves:
    if not isinstance(solution := plain_solution(solution), DispatchSolution):
        raise InputError("This figure needs the solution of a Fleet.")
    return dispatch.Curves(solution)


def _cut(solution: Solution, axes: Sequence[int] | None, at: ArrayLike | None) -> Cut:
    if not isinstance(solution := plain_solution(solution), RegionSolution):
        raise InputError(f"Expected a solution with regions from mpviz.solve, not a {type(solution).__name__}.")
    return Cut.of(solution, axes, at)


def _plotly(figure: Figure) -> Any:
    import plotly.graph_objects as go

    return go.Figure(figure["data"], figure["layout"] | {"template": "none"})
