"""The feasible set, cost contours and optimum of a problem in two variables. The twin is in variable_plane.js."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mpviz.dashboard.live import marks
from mpviz.dashboard.live.operations import when
from mpviz.dashboard.live.sheet import Cell, Sheet, Twin
from mpviz.drawing import style, variables
from mpviz.drawing.style import ACCENT, INK, MUTED, SECOND
from mpviz.geometry.arrays import Array
from mpviz.geometry.polygons import corners
from mpviz.model.region_solution import RegionSolution

WINDOW = Cell(("window",))
"""Of the variables, from the scenery."""


class VariablePlane(Twin):
    """Each path is a pair of its x and its y."""

    def __init__(self, solution: RegionSolution) -> None:
        self.solution, self.problem = solution, solution.problem

    def marks(self, sheet: Sheet, index: Cell, point: Cell, x: Cell, colour: Cell) -> list[Any]:
        feasible, walls = sheet.cell(self.feasible, point, WINDOW), sheet.cell(self.walls, index, point, WINDOW)
        contours = sheet.cell(self.contours, index, point, x, WINDOW)
        optimum = [
            marks.along(style.line([], [], "#A9C6E6", 1), contours["others"]),
            marks.along(style.line([], [], ACCENT, 2), contours["through"]),
            marks.along(style.line([], [], SECOND, 3), walls),
            marks.dots([x[0]], [x[1]], INK, 19),
            marks.dots([x[0]], [x[1]], colour, 12),
        ]
        shade = style.filled([], "rgba(102,112,133,0.16)", MUTED, 1.5)
        return [marks.along(shade, feasible), sheet.cell(when, index, optimum)]

    def feasible(self, point: Array, window: variables.Window) -> Array:
        return style.joined(corners([variables.feasible_set(self.problem, point)], *window), closed=True)

    def walls(self, index: int | None, point: Array, window: variables.Window) -> Array | None:
        if index is None:
            return None
        A, b = variables.feasible_set(self.problem, point)
        lines = [
            (A[[row, row]] * [[1], [-1]], b[row] * np.array([1, -1])) for row in self.solution.regions[index].active
        ]
        return style.joined(corners(lines, *window))

    def contours(self, index: int | None, point: Array, x: Array, window: variables.Window) -> dict[str, Array] | None:
        if index is None:
            return None
        *others, through = variables.contours(self.problem, point, x, window)
        return {"others": style.joined(others), "through": through.T}

    @property
    def size(self) -> float:
        return 3 * len(self.solution.regions) + self.problem.coefficients.right_side.size

    def fields(self, tick: Callable[[], None]) -> dict[str, Any]:
        problem = self.problem
        return {
            "A": problem.coefficients.A,
            "rightSide": problem.coefficients.right_side,
            "inequalities": len(problem.b),
            "Q": problem.Q,
            "linearCost": problem.linear_cost,
            "sigma": problem.sigma_index,
            "active": [region.active for region in self.solution.regions],
        }
