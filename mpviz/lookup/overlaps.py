"""Overlapping regions, each with a quadratic cost, and the question which of two is cheaper on a set."""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from mpviz.geometry.arrays import Array, Indices, drop_noise, row_norms
from mpviz.geometry.polytopes import Convex, Polytope
from mpviz.geometry.tolerances import FEASIBLE, SAME, THIN, TIE
from mpviz.lookup.signs import stays_above

Tick = Callable[[str, int, int], None]
"""Is told the stage of a build, the work done and the work left. It stops the build by raising."""


class Piece(NamedTuple):
    """A polyhedron of the lifted space: where, in `shape`, a region costs no more than any of its `rivals`."""

    region: int
    shape: Convex
    rivals: tuple[int, ...] = ()


class Dominance(Enum):
    """Whether one region is the cheaper of two on all of a set, on none of it, or on a part."""

    DOMINATES = 1
    DOMINATED = 2
    NEITHER = 3


class Planes:
    """Numbers hyperplanes from 1, so that one which many regions share is known as one. A reversed side has −number."""

    def __init__(self, size: int) -> None:
        self._sides = [np.zeros(size + 1)]
        self._numbers: dict[bytes, int] = {}

    def tag(self, side: Array) -> int:
        grid = np.rint(np.append(side[:-1], np.arcsinh(side[-1])) / (10 * SAME)) + 0.0  # relative, far from 0
        if (number := self._numbers.get(grid.tobytes())) is None:
            number = self._numbers[grid.tobytes()] = len(self._sides)
            self._numbers[(0.0 - grid).tobytes()] = -number
            self._sides.append(side)
        return number

    def side(self, tag: int) -> Array:
        return self._sides[tag] if tag > 0 else -self._sides[-tag]


class Overlaps:
    """Region i is the part of `domain` where sides[i]·z ≤ 0, and costs zᵀ·costs[i]·z there."""

    def __init__(self, domain: Convex, sides: Sequence[Array], costs: Array, tick: Tick) -> None:
        self.domain, self.costs, self.tick = domain, costs, tick
        self.size = size = costs.shape[1] - 1
        self.planes = Planes(size)
        self.shapes: dict[int, Convex] = {}
        self.borders: dict[int, tuple[Array, Indices]] = {}
        # Unused rows are −1 ≤ 0, so that all regions are tested in one product.
        self._table = np.tile(-np.eye(size + 1)[-1], (len(sides), max(map(len, sides), default=0) + 1, 1))
        self._gaps: dict[tuple[int, int], Array] = {}
        for region, rows in enumerate(sides):
            tick("Preparing", region, len(sides) - region)
            self._add(region, rows)

    def _add(self, region: int, rows: Array) -> None:
        level = np.abs(rows[:, :-1]).max(axis=1, initial=0) <= FEASIBLE
        if (rows[level, -1] > THIN).any():
            return
        rows = drop_noise(rows[~level] / row_norms(rows[~level, :-1])[:, None], 10.0)
        tags = np.array([self.planes.tag(row) for row in rows], dtype=np.intp)
        # Far from 0, two regions' copies of one border differ by more than is thin.
        rows = np.reshape([self.planes.side(tag) for tag in tags.tolist()], rows.shape)
        if shape := self.domain.within(rows, tags, keep_faces=True):
            own = np.array([self.domain.reaches(row) for row in rows], dtype=bool)
            own &= shape.flat | np.isin(tags, shape.tags)
            self.shapes[region], self.borders[region] = shape, (rows[own], tags[own])
            self._table[region, : own.sum()] = rows[own]

    def holding(self, point: Array, regions: Indices) -> Indices:
        """Those of some regions that hold a point, cheapest first."""
        return self.by_cost(point, regions[(self._table[regions] @ point).max(axis=1) <= THIN])

    def by_cost(self, point: Array, regions: Indices) -> Indices:
        return regions[np.argsort(self.costs[regions] @ point @ point, kind="stable")]

    def near(self, shape: Convex, regions: Indices) -> Indices:
        """Some regions, without those that one of their own sides parts from a shape."""
        if not isinstance(shape, Polytope):
            return regions
        heights = (self._table[regions] @ shape.points.T).min(axis=2).max(axis=1)
        return regions[heights < (THIN if shape.flat else -THIN)]

    def gap(self, region: int, rival: int) -> Array:
        """What the rival costs more, as a quadratic form in units of the two costs."""
        if (region, rival) not in self._gaps:
            own, other = self.costs[region], self.costs[rival]
            gap = (other - own) / (max(np.abs(own).max(), np.abs(other).max()) or 1)
            gap[np.abs(gap) <= TIE / 100] = 0
            self._gaps[region, rival] = gap
        return self._gaps[region, rival]

    def straight_border(self, region: int, rival: int) -> tuple[Array, int] | None:
        """The side within which a region is cheaper, with its tag, if the two costs differ by an affine function."""
        gap = self.gap(region, rival)
        if gap[:-1, :-1].any() or not gap[-1, :-1].any():
            return None
        side = -np.append(gap[-1, :-1], gap[-1, -1] / 2) / np.linalg.norm(gap[-1, :-1])
        return side, self.planes.tag(side)

    def compare(self, shape: Convex, region: int, rival: int) -> Dominance:
        """How a region fares against a rival on a shape. Of two with the same cost, exactly one wins."""
        gap = self.gap(region, rival)
        if isinstance(shape, Polytope):
            wins, loses = stays_above(gap, shape, -TIE), stays_above(-gap, shape, -TIE)
        elif border := self.straight_border(region, rival):
            wins, loses = not shape.reaches(border[0]), not shape.reaches(-border[0])
        else:
            lowest, highest = np.linalg.eigvalsh(gap)[[0, -1]]
            wins, loses = lowest >= -TIE, highest <= TIE
        if wins and loses:
            wins = (self.shapes[region].flat, region) < (self.shapes[rival].flat, rival)
        if wins:
            return Dominance.DOMINATES
        return Dominance.DOMINATED if loses else Dominance.NEITHER

    def narrowed(self, piece: Piece, shape: Convex) -> Piece | None:
        """A piece on a part of its shape, without the rivals that it beats there. None if one beats it."""
        rivals = []
        for rival in piece.rivals:
            dominance = self.compare(shape, piece.region, rival)
            if dominance is Dominance.DOMINATED:
                return None
            if dominance is Dominance.NEITHER:
                rivals.append(rival)
        return Piece(piece.region, shape, tuple(rivals))
