"""The check that every solve makes of its own result, on the problem as stated and without cvxpy.

Each region's formulas must satisfy the KKT conditions at its corners. Then probe points must each lie in a region
whose formulas do so there, or have a certificate that there is no optimum. docs/methods.md says what that proves.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from mpviz.errors import SolverError
from mpviz.geometry.arrays import Array, Indices, Mask, probe, row_norms
from mpviz.geometry.borders import borders
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.location import Locator
from mpviz.geometry.tolerances import CHECK_EQUATION, CHECK_SIGN, CHECK_STEP
from mpviz.model.certificates import Prover
from mpviz.model.kkt import Conditions
from mpviz.model.own_units import own_units
from mpviz.model.pointwise import anywhere
from mpviz.model.problem import QuadraticProblem
from mpviz.model.region import Region

SCATTERED = 24
_FURTHER = 16
_FAR_OUTSIDE = 1e-3
MAX_EXITS = 400
"""Probes beyond sides, with one or two free parameters."""
MAX_SOLID_EXITS = 40
"""With more, where most such probes need a certificate of their own."""


class SelfCheck:
    """Takes the regions of one solve as they come, and keeps the sound ones."""

    def __init__(self, problem: QuadraticProblem) -> None:
        self.problem, self.units = problem, own_units(problem)
        self.conditions = Conditions(problem, self.units)
        self.free = problem.point_max > problem.point_min
        self.random = np.random.default_rng(0)
        self.sound: list[Region] = []
        self.taken = 0
        self._exits: list[tuple[Array, Array]] = []

    @property
    def dropped(self) -> int:
        return self.taken - len(self.sound)

    def take(self, regions: Sequence[Region]) -> None:
        self.sound += self._sound(regions)
        self.taken += len(regions)

    def look_closer(self) -> None:
        """With three or more free parameters only two points of a region are tried. After a fault, try many more."""
        for _ in range(20 if self.free.sum() > 2 else 0):
            self.sound = self._sound(self.sound)

    def _sound(self, regions: Sequence[Region]) -> list[Region]:
        if not regions:
            return []
        A, b = np.concatenate([region.A for region in regions]), np.concatenate([region.b for region in regions])
        frame = self.units.frame
        A, b = (A * frame.unit)[:, self.free], b - A @ frame.origin
        kept, lengths = A.any(axis=1), row_norms(A)
        ends = np.append(0, kept.cumsum())[np.cumsum([0] + [len(region.b) for region in regions])]
        found = borders((A / lengths[:, None])[kept], (b / lengths)[kept], ends, self.random)
        corners = self._points(found.corners).clip(self.problem.point_min, self.problem.point_max)
        wrong = set(found.owners[self._violated(regions, found.owners, corners)].tolist())
        self._exits.append((found.exits, found.normals))
        return [region for index, region in enumerate(regions) if index not in wrong]

    def unexplained_point(self) -> Array | None:
        """A probe that has neither a right answer nor a certificate. A region that is wrong there is dropped."""
        points, further = self._probes()
        locator = Locator([(region.A, region.b) for region in self.sound], self.problem.frame)
        found = locator.locate(points)
        held = np.flatnonzero(found >= 0)
        members, owners = np.unique(found[held], return_inverse=True)
        wrong = held[self._violated([self.sound[index] for index in members], owners, points[held])]
        for place in wrong:
            region = self.sound[found[place]]
            if Locator([(region.A, region.b)], self.units.frame).excess(points[[place]]) > _FAR_OUTSIDE:
                return points[place]
        # A point just outside a region belongs to it, which is no fault where there is no optimum to miss.
        waiting, prover = np.append(np.flatnonzero(found < 0), wrong), Prover(self.problem, self.units)
        while len(waiting):
            checkpoint()
            first = waiting[0]
            if not (certificate := prover.certificate(further[first])):
                if first in wrong and locator.excess(points[[first]])[0, found[first]] < -CHECK_STEP:
                    del self.sound[found[first]]
                return points[first]
            waiting = waiting[1:][~certificate.holds_at(further[waiting[1:]])]
        return None

    def _violated(self, regions: Sequence[Region], owners: Indices, points: Array) -> Mask:
        residuals = self.conditions.residuals(regions, owners, points)
        return ~((residuals.signs <= CHECK_SIGN) & (residuals.equations <= CHECK_EQUATION))

    def _inner_points(self) -> list[Array]:
        """With no region to start from, scattered probes would miss a small set of optima. An LP looks for one."""
        tables = []
        for units in (self.units, self.problem.scales):
            with suppress(SolverError):
                tables.append(anywhere(self.problem, units).clip(self.problem.point_min, self.problem.point_max))
        return tables

    def _points(self, coordinates: Array) -> Array:
        whole = np.zeros((len(coordinates), len(self.free)))
        whole[:, self.free] = coordinates
        return self.units.frame.user_points(whole)

    def _probes(self) -> tuple[Array, Array]:
        """The points to locate, and where each needs its certificate if that fails.

        A proof has no margin at the very border of a region, so a probe beyond a side gets its own further out.
        """
        exits, steps = self._lone_sides()
        scattered = self._scattered()
        if not self.sound:
            scattered = np.vstack([*self._inner_points(), scattered])
        points, further = (np.vstack([self._points(exits + far * steps), scattered]) for far in (1, _FURTHER))
        sides, limits = self.problem.parameter_set
        inside = (points @ sides.T <= limits).all(axis=1) & (self.problem.weight(points) > 0)
        return points[inside], further[inside]

    def _scattered(self) -> Array:
        problem, frame, random = self.problem, self.units.frame, self.random
        lower, upper = (frame.points(end)[self.free] for end in (problem.point_min, problem.point_max))
        shape = SCATTERED // 3, len(lower)
        low, high = np.where(np.isinf(lower), -10, lower), np.where(np.isinf(upper), 10, upper)
        # Paths have their shortest pieces near 0, and people ask for the ends of the ranges.
        ends = np.where(random.random(shape) < 0.5, low, high)
        on_every_scale = np.where(random.random(shape) < 0.5, low, high) * 10 ** random.uniform(-7, 0, shape)
        spread = random.uniform(low, high, shape)
        points = self._points(np.vstack([[low, high, 0 * low], ends, spread, on_every_scale]))
        return points.clip(problem.point_min, problem.point_max)

    def _lone_sides(self) -> tuple[Array, Array]:
        """Points on sides that no other region shares, and a small step out of each."""
        size = int(self.free.sum())
        if not self._exits or not size:
            return np.empty((0, size)), np.empty((0, size))
        exits, normals = map(np.concatenate, zip(*self._exits, strict=True))
        # Two regions that meet side to side have the same point there, and leave no room for a hole.
        keys = exits @ probe(size)
        order = keys.argsort()
        same = np.diff(keys[order]) <= CHECK_STEP / 1e3 * np.abs(keys[order[1:]])
        same &= np.einsum("ij,ij->i", normals[order[1:]], normals[order[:-1]]) < -0.9
        alone = np.setdiff1d(order, np.append(order[1:][same], order[:-1][same]), assume_unique=True)
        most = MAX_EXITS if size <= 2 else min(MAX_SOLID_EXITS, 4 + self.taken // 16)
        chosen = self.random.permutation(alone)[:most]
        exits, normals = exits[chosen], normals[chosen]
        return exits, CHECK_STEP * (1 + np.abs(exits * normals).sum(axis=1, keepdims=True)) * normals
