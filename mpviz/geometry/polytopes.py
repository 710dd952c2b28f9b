"""Polyhedra that are cut again and again. Each is sides·z ≤ 0 for z = (point, 1), with some of its points.

A bounded one in few dimensions carries all its vertices, so a cut is arithmetic (the double description method).
Any other carries a few outlying points, and asks daqp where they do not settle a question.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from itertools import product

import numpy as np

from mpviz.geometry.arrays import Array, Indices, Mask, generic_direction, with_one
from mpviz.geometry.polyhedra import as_pair, as_sides, box_rows, needed_rows
from mpviz.geometry.programs import nearest_point
from mpviz.geometry.tolerances import FEASIBLE, THIN

MAX_VERTEX_DIMENSION = 6
"""Above this, vertices are too many to be worth keeping."""


class Convex(ABC):
    """Each side has a tag, which the caller chooses; the sides of the first box have 0."""

    sides: Array
    tags: Indices
    points: Array
    flat: bool

    @abstractmethod
    def reaches(self, side: Array) -> bool:
        """Whether some point lies clearly beyond a side."""

    @abstractmethod
    def _cut(self, side: Array, tag: int) -> "Convex":
        """The part within a side that passes through the interior."""

    @abstractmethod
    def _face(self, side: Array, tag: int) -> "Convex | None":
        """The points on a side that has the rest of the set beyond it."""

    def _halves(self, side: Array, tag: int) -> "tuple[Convex, Convex]":
        return self._cut(side, tag), self._cut(-side, -tag)

    def split(self, side: Array, tag: int) -> "tuple[Convex | None, Convex | None]":
        """The parts within and beyond a side. A set that lies on the side counts as within."""
        if not self.reaches(side):
            return self, None
        return self._halves(side, tag) if self.reaches(-side) else (None, self)

    def within(self, sides: Array, tags: Indices, *, keep_faces: bool = False) -> "Convex | None":
        """The intersection, or None if it has a lower dimension than this set and faces are not to be kept."""
        part: Convex | None = self
        while part is not None and len(sides):
            side, tag, sides, tags = part._next_side(sides, tags)
            if part.reaches(side):
                if part.reaches(-side):
                    part = part._cut(side, tag)
                elif keep_faces:
                    part = part._face(side, tag)
                else:
                    return None
        return part

    def difference(self, sides: Array, tags: Indices) -> "list[Convex]":
        """Disjoint parts that fill this set less a polyhedron: reverse each side in turn, and keep those before it."""
        parts: list[Convex] = []
        rest: Convex | None = self
        while rest is not None and len(sides):
            side, tag, sides, tags = rest._next_side(sides, tags)
            if len(sides):
                rest, beyond = rest.split(side, tag)
            else:  # what is within the last side is not needed
                beyond = rest._cut(-side, -tag) if rest.reaches(side) else None
            if beyond:
                parts.append(beyond)
        return parts

    def outside(self, inner: "Convex") -> "list[Convex]":
        """`difference` for a part of this set, whose shared sides cut nothing."""
        new = ~(inner.tags[:, None] == self.tags).any(axis=1)
        return self.difference(inner.sides[new], inner.tags[new])

    def _next_side(self, sides: Array, tags: Indices) -> tuple[Array, int, Array, Indices]:
        """The side that cuts most away, and the others. Taking it first leaves few cuts and large parts."""
        heights = sides @ self.points.T
        low, high = heights.min(axis=1), heights.max(axis=1)
        first = int((high / (high - low + THIN)).argmax())
        others = high > THIN if isinstance(self, Polytope) else np.ones(len(low), dtype=bool)
        others[first] = False
        return sides[first], int(tags[first]), sides[others], tags[others]

    @cached_property
    def inside(self) -> Array:
        """A point of the relative interior, off any line of symmetry."""
        weights = 2 + generic_direction(len(self.points))
        return weights @ self.points / weights.sum()


class Polytope(Convex):
    """Sides have unit normals. `points` are the vertices, and `touches` has a 1 where a vertex lies on a side."""

    def __init__(self, sides: Array, tags: Indices, points: Array, touches: Array, flat: bool = False) -> None:
        self.sides, self.tags, self.points, self.touches, self.flat = sides, tags, points, touches, flat

    def reaches(self, side: Array) -> bool:
        return bool((self.points @ side).max() > THIN)

    def _cut(self, side: Array, tag: int) -> Convex:
        heights = self.points @ side
        return self._capped(side, tag, heights < -THIN, *self._section(side, heights))

    def _halves(self, side: Array, tag: int) -> tuple[Convex, Convex]:
        heights = self.points @ side
        section = self._section(side, heights)
        return self._capped(side, tag, heights < -THIN, *section), self._capped(-side, -tag, heights > THIN, *section)

    def _section(self, side: Array, heights: Array) -> tuple[Array, Array]:
        """The vertices of the section at height 0, and the sides that they touch."""
        size = self.points.shape[1] - 1
        within, beyond = (heights < -THIN).nonzero()[0], (heights > THIN).nonzero()[0]
        first, second = (self.touches[within] @ self.touches[beyond].T >= size - 1).nonzero()
        first, second = within[first], beyond[second]
        start, depth = self.points[first], heights[first]
        points = start + (self.points[second] - start) * (depth / (depth - heights[second]))[:, None]
        points[:, :-1] -= np.outer(points @ side, side[:-1])  # a far vertex leaves round-off that is not thin
        touches = self.touches[first] * self.touches[second]
        if len(within) + len(beyond) < len(heights):
            on = np.abs(heights) <= THIN
            points, touches = np.concatenate([self.points[on], points]), np.concatenate([self.touches[on], touches])
        if self.flat or self.touches.sum() > size * len(heights):  # then not every such pair is an edge
            corners = _largest_sets(touches)
            return points[corners], touches[corners]
        return points, touches

    def _capped(self, side: Array, tag: int, kept: Mask, points: Array, touches: Array) -> Convex:
        old = self.touches[kept]
        table = np.zeros((len(old) + len(points), len(self.sides) + 1))
        table[: len(old), :-1], table[len(old) :, :-1], table[len(old) :, -1] = old, touches, 1
        needed = table.any(axis=0) if self.flat else _largest_sets(table.T)
        sides, tags = np.concatenate([self.sides, side[None]]), np.concatenate([self.tags, [tag]])
        points = np.concatenate([self.points[kept], points])
        return Polytope(sides[needed], tags[needed], points, table[:, needed], self.flat)

    def _face(self, side: Array, tag: int) -> Convex | None:
        on = self.points @ side <= THIN
        if not on.any():
            return None
        touches = np.column_stack([self.touches[on], np.ones(on.sum())])
        return Polytope(np.vstack([self.sides, side]), np.append(self.tags, tag), self.points[on], touches, True)


def _largest_sets(members: Array) -> Mask:
    """The rows of a 0/1 table that no other row contains; of equal rows, the first."""
    shared = members @ members.T
    sizes = shared.diagonal()
    return np.where(shared == sizes[:, None], sizes, -1).argmax(axis=1) == np.arange(len(sizes))


class Polyhedron(Convex):
    def __init__(self, sides: Array, tags: Indices, known: Array, flat: bool = False) -> None:
        """`known` holds points of the set, to stand in if daqp finds none."""
        needed = None if flat else needed_rows(*as_pair(sides), np.full(len(sides), THIN / 10))
        self.sides, self.tags = (sides, tags) if needed is None else (sides[needed], tags[needed])
        self.flat, size = flat, sides.shape[1] - 1
        targets = 10 * np.cos(np.outer(np.arange(1, size + 2), np.arange(1, size + 1)) * 1.7 + 1)
        found = (self._nearest(self.sides, target) for target in (*targets, *-targets))
        self.points = np.vstack([known[:1], *(point for point in found if point is not None)])

    @staticmethod
    def _nearest(sides: Array, target: Array) -> Array | None:
        step = nearest_point(sides[:, :-1].copy(), FEASIBLE - sides @ with_one(target))
        return None if step is None else with_one(target + step)

    def _beyond(self, side: Array, height: float) -> Array | None:
        heights = self.points @ side
        if heights.max() > height:
            return self.points[heights.argmax()]
        reversed_side = np.append(-side[:-1], height - side[-1])
        return self._nearest(np.vstack([self.sides, reversed_side]), self.inside[:-1])

    def reaches(self, side: Array) -> bool:
        return self._beyond(side, THIN) is not None

    def _cut(self, side: Array, tag: int) -> Convex:
        known = np.atleast_2d(np.asarray(self._beyond(-side, THIN)))
        return Polyhedron(np.vstack([self.sides, side]), np.append(self.tags, tag), known, self.flat)

    def _face(self, side: Array, tag: int) -> Convex | None:
        if (point := self._beyond(-side, -THIN)) is None:
            return None
        side = np.append(side[:-1], side[-1] - max(0, point @ side))
        return Polyhedron(np.vstack([self.sides, side]), np.append(self.tags, tag), point[None], True)


def box(lower: Array, upper: Array) -> Convex:
    """A box whose ends may be infinite.

    >>> half, _ = box(np.zeros(2), np.ones(2)).split(np.array([-1, 1, 0]) / 2**0.5, 1)
    >>> sorted(half.points[:, :2].tolist())
    [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]]
    """
    A, b = box_rows(lower, upper)
    sides, tags = as_sides(A, b), np.zeros(len(b), dtype=np.intp)
    if len(lower) > MAX_VERTEX_DIMENSION or len(b) < 2 * len(lower):
        return Polyhedron(sides, tags, with_one(np.clip(0, lower, upper))[None])
    points = np.array([(*corner, 1.0) for corner in product(*zip(lower, upper, strict=True))])
    return Polytope(sides, tags, points, (points @ sides.T == 0).astype(float))
