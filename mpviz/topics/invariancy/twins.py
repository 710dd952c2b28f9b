"""The optimal partition at a point, with a maximally complementary solution. The twin is in partitions.js."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from mpviz.dashboard.live.sheet import Twin
from mpviz.geometry.arrays import Array, with_one
from mpviz.geometry.polygons import corners
from mpviz.geometry.tolerances import PIVOT
from mpviz.topics.invariancy.optimal_partition import Completion
from mpviz.topics.invariancy.solution import InvariancySolution


class Partitions(Twin):
    """The point stays within `window`."""

    def __init__(self, solution: InvariancySolution, window: tuple[Array, Array]) -> None:
        self._solution, self._window = solution, window

    def at(self, index: int | None, point: Array) -> dict[str, Any] | None:
        """`index` is the region of the bases. `percents` are x and s against the largest of each."""
        if index is None:
            return None
        letters = self._solution.partition(point)
        values = np.array([self._solution.x(point), self._solution.s(point)])
        values *= np.array([[letter == kind for letter in letters] for kind in "BN"])
        percents = np.floor(100 * values / values.max(axis=1, keepdims=True).clip(1e-300) + 0.501)
        return {"letters": letters, "values": values, "percents": percents}

    @cached_property
    def completions(self) -> dict[str, Completion]:
        """By where x and s are positive. That changes only from a region's inside to its sides and its corners."""
        partitions, regions, found = self._solution.optimal_partitions, self._solution.bases.regions, {}
        for region, polygon in zip(regions, corners([(r.A, r.b) for r in regions], *self._window), strict=True):
            if len(polygon):
                for z in with_one(
                    np.vstack([polygon, (polygon + np.roll(polygon, 1, axis=0)) / 2, polygon.mean(axis=0)])
                ):
                    supports = partitions.supports(region, z)
                    found["".join(map(str, supports.ravel() * 1))] = partitions.complete(*supports)
        return found

    @property
    def size(self) -> float:
        return 30 * len(self._solution.bases.regions) * len(self._solution.problem.c)

    def fields(self, tick: Callable[[], None]) -> dict[str, Any]:
        solution, size = self._solution, len(self._solution.problem.c)
        scales = solution.optimal_partitions.scales

        def step(direction: Array, units: Array) -> Array:
            return (direction * units / (np.abs(direction).max() or 1))[:size]

        return {
            "formulas": [[region.x_formula, region.multiplier_formula[:size]] for region in solution.bases.regions],
            "units": np.append(solution.optimal_partitions.problem.frame.unit, 1),
            "positive": PIVOT,
            "completions": {
                supports: [letters, step(primal, scales.variables), step(dual, scales.rows / scales.cost)]
                for supports, (letters, primal, dual) in self.completions.items()
            },
        }
