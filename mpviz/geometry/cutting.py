"""Cutting polyhedra that are given by their sides: sides·(point, 1) ≥ 0."""

from collections.abc import Iterator

import numpy as np

from mpviz.geometry.arrays import Array, affine_chart, drop_noise, row_norms, split_space
from mpviz.geometry.polyhedra import centre, is_empty
from mpviz.geometry.tolerances import BORDER, PIVOT


def has_room(sides: Array) -> bool:
    """Whether a ball a few hairs wide fits inside."""
    return not is_empty(-sides[:, :-1], sides[:, -1] - BORDER * row_norms(sides) * sides[:, :-1].any(axis=1))


def difference(piece: Array, taken: Array) -> Iterator[Array]:
    """Disjoint polyhedra that fill `piece` less `taken`: reverse each side in turn, and keep those before it."""
    for count, side in enumerate(taken):
        if has_room(rest := np.vstack([piece, taken[:count], -side])):
            yield rest


def inner_point(sides: Array, random: np.random.Generator) -> Array | None:
    """A point very near the centre, moved so that it lies on no border by symmetry."""
    size = sides.shape[1] - 1
    ball = centre(-sides[:, :-1], sides[:, -1]) if size else (np.empty(0), 0.0)
    return None if ball is None else ball[0] + 0.02 * ball[1] * random.uniform(-1, 1, size) / max(1, size)


def hyperplane_chart(side: Array) -> tuple[Array, Array]:
    """A matrix that takes (t, 1) to the points (point, 1) where a side is zero, and the unit normal out of it."""
    length = np.linalg.norm(side[:-1])
    outward = -side[:-1] / length
    along = split_space(outward[None])[1]
    return affine_chart(outward * side[-1] / length, along), outward


def restrict(sides: Array, chart: Array) -> Array:
    """The sides within a hyperplane, without those that are parallel to it."""
    inside = drop_noise(sides @ chart, 10.0)
    return inside[np.abs(inside[:, :-1]).max(axis=1, initial=0) > PIVOT * np.linalg.norm(sides[:, :-1], axis=1)]
