"""Cutting polyhedra that are given as a table of sides, with no points."""

import numpy as np

from mpviz.geometry.arrays import (
    Array,
    Indices,
    affine_chart,
    drop_noise,
    orthogonal_complement,
    row_norms,
)
from mpviz.geometry.polyhedra import as_pair, centre, is_empty
from mpviz.geometry.polytopes import Convex
from mpviz.geometry.tolerances import BORDER, PIVOT


def has_room(sides: Array) -> bool:
    """Whether a ball fits inside that is wider than a border's tolerance."""
    A, b = as_pair(sides)
    return not is_empty(A, b - BORDER * row_norms(sides) * A.any(axis=1))


class _Inequalities(Convex):
    """It keeps every side that it is given, and is cut in the order of the sides, as the textbook methods do."""

    def __init__(self, sides: Array) -> None:
        self.sides = sides

    def reaches(self, side: Array) -> bool:
        return has_room(np.vstack([self.sides, -side]))

    def _cut(self, side: Array, tag: int) -> Convex:
        return _Inequalities(np.vstack([self.sides, side]))

    _face = _cut

    def split(self, side: Array, tag: int) -> tuple[Convex, Convex | None]:
        return self._cut(side, tag), self._cut(-side, -tag) if self.reaches(side) else None

    def _next_side(self, sides: Array, tags: Indices) -> tuple[Array, int, Array, Indices]:
        return sides[0], 0, sides[1:], tags[1:]


def difference(piece: Array, taken: Array) -> list[Array]:
    """`Convex.difference` for tables of sides."""
    return [part.sides for part in _Inequalities(piece).difference(taken, np.zeros(len(taken), dtype=np.intp))]


def inner_point(sides: Array, random: np.random.Generator) -> Array | None:
    """A point very near the centre, moved so that it lies on no border by symmetry."""
    size = sides.shape[1] - 1
    ball = centre(*as_pair(sides)) if size else (np.empty(0), 0.0)
    return None if ball is None else ball[0] + 0.02 * ball[1] * random.uniform(-1, 1, size) / max(1, size)


def hyperplane_chart(side: Array) -> tuple[Array, Array]:
    """A matrix that takes (t, 1) to the points (point, 1) where a side is zero, and the unit normal out of it."""
    length = np.linalg.norm(side[:-1])
    outward = side[:-1] / length
    along = orthogonal_complement(outward[None])
    return affine_chart(-outward * side[-1] / length, along), outward


def restrict(sides: Array, chart: Array) -> Array:
    """The sides within a hyperplane, without those that are parallel to it."""
    inside = drop_noise(sides @ chart, 10.0)
    return inside[np.abs(inside[:, :-1]).max(axis=1, initial=0) > PIVOT * np.linalg.norm(sides[:, :-1], axis=1)]
