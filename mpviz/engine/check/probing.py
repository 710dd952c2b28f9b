"""Where the self-check looks for holes: beyond sides that no other region shares, and at scattered points."""

from contextlib import suppress

import numpy as np

from mpviz.errors import SolverError
from mpviz.geometry.arrays import Array, generic_direction
from mpviz.geometry.scaling import Scales
from mpviz.geometry.tolerances import CHECK_EDGE, CHECK_STEP
from mpviz.model.pointwise import anywhere
from mpviz.model.problem import QuadraticProblem

SCATTERED = 8
"""Points of each of three kinds."""
REACH = 1e8
"""Further out, the round-off of one coordinate drowns the others, and nothing can be proved."""
MAX_SIDES = 400
"""With one or two free parameters."""
MAX_SOLID_SIDES = 40
"""With more, where nearly every side on the edge of the feasible set needs a certificate of its own."""


class Probing:
    """Coordinates are those of the check's frame, for the parameters that are not pinned."""

    def __init__(self, problem: QuadraticProblem, units: Scales, random: np.random.Generator) -> None:
        self.problem, self.units, self.random = problem, units, random
        self.free = problem.point_max > problem.point_min
        self.exits = [np.empty((0, int(self.free.sum())))]
        self.normals = self.exits.copy()

    def add_sides(self, exits: Array, normals: Array) -> None:
        self.exits.append(exits)
        self.normals.append(normals)

    def points(self, coordinates: Array) -> Array:
        whole = np.zeros((len(coordinates), len(self.free)))
        whole[:, self.free] = coordinates
        return self.units.frame.user_points(whole)

    def points_within_ranges(self, coordinates: Array) -> Array:
        return self.points(coordinates).clip(self.problem.point_min, self.problem.point_max)

    def probes(self, regions: int) -> tuple[Array, Array]:
        """The points to locate, and where each needs its certificate if that fails.

        A proof has no margin at the very border of a region, so a probe beyond a side gets its own further out.
        """
        exits, normals = self._lone_sides(regions)
        steps = (1 + np.abs(exits * normals).sum(axis=1, keepdims=True)) * normals
        scattered = self._scattered() if regions else np.vstack([*self._inner_points(), self._scattered()])
        near = np.vstack([self.points(exits + CHECK_STEP * steps), scattered])
        further = np.vstack([self.points(exits + CHECK_EDGE * steps), scattered])
        sides, limits = self.problem.parameter_set
        inside = (near @ sides.T <= limits).all(axis=1) & (self.problem.weight(near) > 0)
        inside &= (np.abs(self.units.frame.points(near)) <= REACH).all(axis=1)
        return near[inside], further[inside]

    def _lone_sides(self, regions: int) -> tuple[Array, Array]:
        exits, normals = np.concatenate(self.exits), np.concatenate(self.normals)
        # Two regions that meet side to side have the same point there, and leave no room for a hole.
        keys = exits @ generic_direction(exits.shape[1])
        order = keys.argsort()
        first, second = order[:-1], order[1:]
        same = keys[second] - keys[first] <= CHECK_STEP / 1e3 * np.abs(keys[second])
        same &= np.einsum("ij,ij->i", normals[first], normals[second]) < -0.9
        alone = np.ones(len(keys), dtype=bool)
        alone[first[same]] = alone[second[same]] = False
        most = MAX_SIDES if exits.shape[1] <= 2 else min(MAX_SOLID_SIDES, 2 + regions // 32)
        chosen = self.random.permutation(np.flatnonzero(alone))[:most]
        return exits[chosen], normals[chosen]

    def _scattered(self) -> Array:
        problem, frame = self.problem, self.units.frame
        lower, upper = (frame.points(end)[self.free] for end in (problem.point_min, problem.point_max))
        low, high = np.where(lower < -REACH, -10, lower), np.where(upper > REACH, 10, upper)
        sides, decades, shares = self.random.random((3, SCATTERED, len(lower)))
        # People ask for the ends of the ranges, and paths have their shortest pieces near 0.
        ends = np.where(sides < 0.5, low, high)
        on_every_scale, spread = ends * 1e-7**decades, low + shares * (high - low)
        return self.points_within_ranges(np.vstack([[low, high, 0 * low], ends, spread, on_every_scale]))

    def _inner_points(self) -> list[Array]:
        """With no region to start from, scattered probes would miss a small set of optima. An LP looks for one."""
        tables = []
        for units in (self.units, self.problem.scales):
            with suppress(SolverError):
                tables.append(anywhere(self.problem, units).clip(self.problem.point_min, self.problem.point_max))
        return tables
