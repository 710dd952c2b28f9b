"""Scattered points. Their bases start the walk in many places, and each must end in a region or have no optimum."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from mpviz.engine.bases import basis_of
from mpviz.engine.findings import Findings, Sliver
from mpviz.engine.optimal_basis import optimal_basis
from mpviz.engine.reduced import Reduced
from mpviz.geometry.arrays import Array, with_one
from mpviz.geometry.programs import held_rows
from mpviz.geometry.tolerances import BORDER, PARALLEL

COUNT = 24
JUMPS = np.outer([1e-7, 1e-5], [1, -1]).ravel()
SEED_ENTRIES = 40_000
"""Entries of A over all the QPs that are solved for a start; a large problem gets fewer starts."""


@cache
def _scatter(dimension: int) -> Array:
    return np.random.default_rng(0).random((COUNT, dimension))


class Probes:
    def __init__(self, reduced: Reduced) -> None:
        self.reduced = reduced
        lower, upper = (np.minimum(np.maximum(end, reduced.lower), reduced.upper) for end in (-10, 10))
        points = with_one(lower + (upper - lower) * _scatter(reduced.dimension))
        self.open: Array = points[(points @ reduced.domain.T < 0).all(axis=1)]
        self._surrounded: set[bytes] = set()

    def likely_bases(self) -> list[int]:
        """What daqp finds at the points if Q ≻ 0. One that loses a tie is rejected like any other candidate."""
        reduced = self.reduced
        if not reduced.strictly_convex or not reduced.A.size:
            return []
        points = self.open[: max(2, SEED_ENTRIES // reduced.A.size)]
        # In u = Ry + R⁻ᵀ·cost the QP asks for the point of a polyhedron nearest the origin.
        inverse = np.linalg.inv(reduced.curvature[0])
        rows = reduced.A @ inverse
        limits = points @ (reduced.right_side + rows @ (inverse.T @ reduced.cost)).T
        return [basis_of(held) for limit in limits if (held := held_rows(rows, limit)) is not None]

    def strike(self, found: Findings) -> None:
        """Drop the points that these findings explain."""
        if len(self.open) and len(found.boundary):
            self.open = self.open[(self.open @ found.boundary.T < -PARALLEL).all(axis=1)]
        if len(self.open) and len(cells := found.cells):
            misses = np.zeros((len(cells.facets) + 1, len(self.open)), dtype=int)
            np.cumsum(cells.facets @ self.open.T > BORDER, axis=0, out=misses[1:])
            self.open = self.open[(misses[cells.ends[1:]] > misses[cells.ends[:-1]]).all(axis=0)]

    def surround(self, slivers: Sequence[Sliver]) -> None:
        """Add points on both sides of slivers that are not stepped through."""
        for point, normal, _ in slivers:
            size = 1 + np.abs(point).max()
            if (place := np.round(point / size / PARALLEL).tobytes()) not in self._surrounded:
                self._surrounded.add(place)
                self.open = np.vstack([self.open, with_one(point + np.outer(size * JUMPS, normal))])

    def missed_basis(self, seen: set[int]) -> list[int]:
        """The basis at a point that is still open, in case round-off cut the graph."""
        while len(self.open):
            point, self.open = self.open[0, :-1], self.open[1:]
            basis = optimal_basis(self.reduced, point)
            if basis is not None and basis not in seen:
                return [basis]
        return []
