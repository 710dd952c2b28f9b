"""The check that every solve makes of its own result, on the problem as stated and without cvxpy.

Each region's formulas must satisfy the KKT conditions at its corners. Then probe points must each lie in a region
whose formulas do so there, or have a certificate that there is no optimum. docs/methods.md says what that proves.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from mpviz.errors import SolverError
from mpviz.geometry.arrays import Array, Indices, Mask, probe, row_norms, with_one
from mpviz.geometry.borders import borders
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.location import Locator
from mpviz.geometry.polyhedra import equal_rows
from mpviz.geometry.programs import nearest_point
from mpviz.geometry.tolerances import CHECK_CURVATURE, CHECK_EDGE, CHECK_EQUATION, CHECK_SIGN, CHECK_STEP
from mpviz.model.certificates import Prover
from mpviz.model.kkt import Conditions
from mpviz.model.own_units import own_units
from mpviz.model.pointwise import anywhere
from mpviz.model.problem import QuadraticProblem
from mpviz.model.region import Region

SCATTERED = 24
CLOSER_LOOKS = 2000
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
        self.taken = self.dropped = 0
        self._largest_cost = self._largest_term = 0.0
        self._exits: list[tuple[Array, Array]] = []

    def take(self, regions: Sequence[Region]) -> None:
        self.sound += self._sound(regions)
        self.taken += len(regions)

    def look_closer(self) -> None:
        """With three or more free parameters only two points of a region are tried. After a fault, try more."""
        if self.sound and self.free.sum() > 2:
            for _ in range(min(20, CLOSER_LOOKS // len(self.sound))):
                self.sound = self._sound(self.sound)

    def _sound(self, regions: Sequence[Region]) -> list[Region]:
        if not regions:
            return []
        found = borders(*self._sides(regions), self.random)
        self._exits.append((found.exits, found.normals))
        failed = self._violated(regions, found.owners, self._within_ranges(found.corners))
        doubted = {index for index in set(found.owners[failed].tolist()) if not self._passes_inside(regions[index])}
        return [region for index, region in enumerate(regions) if index not in doubted]

    def _passes_inside(self, region: Region) -> bool:
        """The tip of a sharp corner is thinner than a border's tolerance, so a second test leaves that much out.

        A region that is all border is not needed, and goes without counting as a fault.
        """
        A, b, ends = self._sides([region])
        whole = np.column_stack([A, b])
        flat = equal_rows(whole, -whole, CHECK_CURVATURE).any(axis=1)
        inner = b - CHECK_STEP * (1 + np.abs(b)) * ~flat
        if nearest_point(A, inner) is None:
            return False
        corners = np.vstack([borders(A, inner, ends, self.random).corners for _ in range(8 if A.shape[1] > 2 else 1)])
        points = self._within_ranges(corners)
        inside = (self.units.frame.points(points)[:, self.free] @ A.T <= b + flat * CHECK_STEP).all(axis=1)
        failed = self._violated([region], np.zeros(inside.sum(), dtype=np.intp), points[inside]).any()
        self.dropped += int(failed)
        return bool(inside.any()) and not failed

    def _sides(self, regions: Sequence[Region]) -> tuple[Array, Array, Indices]:
        """The regions' unit rows over the free parameters, and where each region's start."""
        A, b = np.concatenate([region.A for region in regions]), np.concatenate([region.b for region in regions])
        frame = self.units.frame
        A, b = (A * frame.unit)[:, self.free], b - A @ frame.origin
        kept, lengths = A.any(axis=1), row_norms(A)
        ends = np.append(0, kept.cumsum())[np.cumsum([0] + [len(region.b) for region in regions])]
        return (A / lengths[:, None])[kept], (b / lengths)[kept], ends

    def _within_ranges(self, coordinates: Array) -> Array:
        return self._points(coordinates).clip(self.problem.point_min, self.problem.point_max)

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
                    self.dropped += 1
                return points[first]
            waiting = waiting[1:][~certificate.holds_at(further[waiting[1:]])]
        return None

    def loses_digits(self) -> bool:
        """Whether every value is a small difference of huge terms with an ill-conditioned Q, so that no solver helps.

        That is what eliminating the states of an unstable plant does. A value that is zero throughout is let pass.
        """
        error = np.finfo(float).eps * self._largest_term
        if not 10 * error < self._largest_cost < 10 * error / CHECK_SIGN:
            return False
        Q = self.conditions.data.Q
        lengths = np.sqrt(np.diag(Q)[curved := np.diag(Q) > 0])
        return (
            np.linalg.eigvalsh(Q[np.ix_(curved, curved)] / lengths / lengths[:, None]).min(initial=1) < CHECK_EQUATION
        )

    def _violated(self, regions: Sequence[Region], owners: Indices, points: Array) -> Mask:
        residuals = self.conditions.residuals(regions, owners, points)
        self._largest_cost = max(self._largest_cost, np.abs(residuals.costs).max(initial=0))
        z = with_one(np.abs(points))
        terms = np.einsum("ni,ni->n", z @ np.abs(self.problem.parameter_cost), z)
        self._largest_term = max(self._largest_term, terms.max(initial=0))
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
        points, further = (
            np.vstack([self._points(exits + far * steps), scattered]) for far in (CHECK_STEP, CHECK_EDGE)
        )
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
        return self._within_ranges(np.vstack([[low, high, 0 * low], ends, spread, on_every_scale]))

    def _lone_sides(self) -> tuple[Array, Array]:
        """Points on sides that no other region shares, and a step out of each that has the size of the point."""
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
        most = MAX_EXITS if size <= 2 else min(MAX_SOLID_EXITS, 2 + self.taken // 32)
        chosen = self.random.permutation(alone)[:most]
        exits, normals = exits[chosen], normals[chosen]
        return exits, (1 + np.abs(exits * normals).sum(axis=1, keepdims=True)) * normals
