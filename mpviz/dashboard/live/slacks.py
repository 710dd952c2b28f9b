"""Each constraint's slack and shadow price at a point, and which conflict where there is no optimum.

The twins are in slacks.js.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from mpviz.dashboard.live.sheet import Twin
from mpviz.drawing.cuts import view_window
from mpviz.geometry.arrays import Array, product, with_one
from mpviz.geometry.tolerances import PIVOT
from mpviz.model.problem import QuadraticProblem
from mpviz.model.region_solution import RegionSolution
from mpviz.sensitivity.conflicts import Conflict, ConflictFinder
from mpviz.sensitivity.prices import price_signs, stated_rows

_MOST_ROWS, _MOST_ENTRIES, _MOST_FORMULAS = 400, 40_000, 100_000
_SAMPLES, _MOST_CONFLICTS = 150, 40
_MOST_IN_ORDER = 12
"""A longer table starts with the active constraints."""


def _is_small(problem: QuadraticProblem) -> bool:
    rows = len(problem.b) + len(problem.b_eq)
    return rows <= _MOST_ROWS and rows * len(problem.c) <= _MOST_ENTRIES


class Slacks(Twin):
    def __init__(self, solution: RegionSolution) -> None:
        self._solution, self._problem = solution, solution.problem
        self.rows = stated_rows(solution.problem)
        self._signs = price_signs(solution.problem, self.rows)

    @staticmethod
    def suits(solution: RegionSolution) -> bool:
        return _is_small(solution.problem) and len(solution.regions) * len(solution.problem.c) <= _MOST_FORMULAS

    def at(self, is_wanted: float, index: int | None, point: Array) -> list[list[float]]:
        """Rows (constraint, slack, shadow price, 1 if it is active)."""
        if not is_wanted or index is None:
            return []
        region, data, z = self._solution.regions[index], self._problem.coefficients, with_one(point)
        x = product(region.x_formula, z) / self._problem.weight(point)
        slacks = product(np.hstack([-data.A, data.right_side])[self.rows], np.append(x, z)).clip(0)
        prices = product(region.multiplier_formula[self.rows], z)
        is_equality = np.array(self.rows) >= len(self._problem.b)
        is_active = is_equality | np.isin(self.rows, region.active)
        slacks[is_active] = 0
        prices = np.where(is_equality, prices, prices.clip(0)) * self._signs + 0.0
        lines = [
            list(row) for row in zip(self.rows, slacks.tolist(), prices.tolist(), (1 * is_active).tolist(), strict=True)
        ]
        if len(lines) > _MOST_IN_ORDER:
            lines.sort(key=lambda line: not line[3])
        return lines

    @property
    def size(self) -> float:
        problem = self._problem
        return len(problem.c) * (len(self.rows) / 4 + len(self._solution.regions) * (len(problem.point_min) + 1))

    def fields(self, tick: Callable[[], None]) -> dict[str, Any]:
        problem, data, regions = self._problem, self._problem.coefficients, []
        for region in self._solution.regions:
            tick()
            multipliers, active = region.multiplier_formula, set(region.active)
            held = [row for row in self.rows if row in active or row >= len(problem.b)]
            regions.append({"x": region.x_formula, "multipliers": {str(row): multipliers[row] for row in held}})
        entries = np.hstack([-data.A, data.right_side])[self.rows]
        return {
            "rows": self.rows,
            "slacks": [[np.flatnonzero(row), row[row != 0]] for row in entries],
            "signs": self._signs,
            "mostInOrder": _MOST_IN_ORDER,
            "inequalities": len(problem.b),
            "sigma": problem.sigma_index,
            "regions": regions,
        }


class Conflicts(Twin):
    """The browser solves no LP, so it knows only the conflicts at some points that were tried beforehand."""

    def __init__(self, solution: RegionSolution) -> None:
        self._solution = solution

    def at(self, status: str | None, point: Array) -> list[int] | None:
        if status not in ("infeasible", "no optimum", "no optimum found"):
            return None
        found = next((known for known in self._known if known.holds_at(point)), None) or self._finder.at(point)
        return found.rows if found else None

    @cached_property
    def _finder(self) -> ConflictFinder:
        return ConflictFinder(self._solution.problem)

    @cached_property
    def _known(self) -> list[Conflict]:
        solution, known = self._solution, list[Conflict]()
        if not _is_small(solution.problem) or len(solution.regions) > 2000:
            return known
        lower, upper = view_window(solution)
        points = np.random.default_rng(0).uniform(lower, upper, (_SAMPLES, len(lower)))
        is_inside = solution.locate(points) >= 0
        outside, tries = points[~is_inside], 0
        if len(outside) and is_inside.any():
            # Just outside the feasible set lies the conflict that holds along a whole side of it.
            inside = np.resize(points[is_inside], outside.shape)
            for _ in range(12):
                middle = (inside + outside) / 2
                is_held = (solution.locate(middle) >= 0)[:, None]
                inside, outside = np.where(is_held, middle, inside), np.where(is_held, outside, middle)
        for point in np.vstack([outside, points[~is_inside]]):
            if tries < _MOST_CONFLICTS and not any(conflict.holds_at(point) for conflict in known):
                tries += 1
                known += filter(None, [self._finder.at(point)])
        return known

    @property
    def size(self) -> float:
        return 100

    def fields(self, tick: Callable[[], None]) -> dict[str, Any]:
        return {"known": self._known, "margin": PIVOT}
