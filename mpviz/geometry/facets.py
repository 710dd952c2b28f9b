"""The facets of many polyhedra at once. Polygons are clipped in stacked arrays; the rest go to daqp one by one."""

import numpy as np

from mpviz.geometry.arrays import Array, Indices, Mask, row_norms
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.polyhedra import needed_rows
from mpviz.geometry.programs import nearest_point
from mpviz.geometry.tolerances import THIN

_STACK = 60_000
"""Pairs of sides that are clipped at once; more would leave the processor's cache."""
_FEW = 24
_CLEAR = 100 * THIN
_NARROWING = 100


def nearby_sides(sides: Array, wanted: Mask) -> Mask:
    """Of the wanted sides of a stack of intervals or polygons, drop most of those that stay clear of the others' set.

    Clipping takes the square of the number of sides, and in a large problem few of them are facets.
    """
    if sides.shape[2] not in (2, 3) or sides.shape[1] <= _FEW or wanted.sum(axis=1).max() <= _FEW:
        return wanted
    if sides.shape[2] == 2:
        slopes = sides[..., 0]
        distances = -sides[..., 1] / np.where(wanted, np.abs(slopes), 1)
        nearby = np.zeros_like(wanted)
        for facing in (wanted & (slopes > 0), wanted & (slopes < 0)):
            least = np.where(facing, distances, np.inf).min(axis=1, keepdims=True)
            nearby |= facing & (distances <= least + _CLEAR * (1 + np.abs(least)))
        return nearby
    return _near_polygons(sides, wanted)


def _near_polygons(sides: Array, wanted: Mask) -> Mask:
    """Seen from an inner point, a side a·x ≤ b is the point a/b, and the facets are the corners of those points' hull.

    A few rounds of Quickhull give a polygon of such points that encloses most of the others.
    """
    columns = np.flatnonzero(wanted.any(axis=0))
    sides, chosen = sides[:, columns], wanted[:, columns]
    lengths = row_norms(sides[..., :2])
    A, b, clear = sides[..., :2] / lengths[..., None], -sides[..., 2] / lengths, _CLEAR / lengths
    inside = np.array([_inner_point(A[node, own], b[node, own], clear[node, own]) for node, own in enumerate(chosen)])
    room = b + 2 * clear - (A @ inside[..., None])[..., 0]  # widened, so that a sliver has an inside too
    points = A / np.where(chosen, room, np.inf)[..., None]
    nodes, corners = np.arange(len(b))[:, None], np.zeros((len(b), 0, 2))
    normals = np.broadcast_to([[1.0, 0], [0, 1], [-1, 0], [0, -1]], (len(b), 4, 2))
    for _ in range(3):
        furthest = points[nodes, (normals @ points.mT).argmax(axis=2)]
        if corners.size:
            furthest = np.where(normals.any(axis=2, keepdims=True), furthest, corners)
            furthest = np.stack([corners, furthest], axis=2).reshape(len(b), -1, 2)
        corners = furthest
        normals = (np.roll(corners, -1, axis=1) - corners)[..., ::-1] * [1, -1]
    # Each edge of the hull is a corner of the polygon. A side may go if it is clear of them all after narrowing.
    limits = np.einsum("bij,bij->bi", normals, corners)
    narrowed = A / np.where(chosen, np.maximum(room - _NARROWING * clear, clear / 1e3), np.inf)[..., None]
    outside = ((normals @ narrowed.mT) > limits[..., None] * (1 - _CLEAR)).any(axis=1)
    nearby = np.zeros_like(wanted)
    nearby[:, columns] = chosen & (outside | ~np.isfinite(inside[:, :1]))
    return nearby


def _inner_point(A: Array, b: Array, clear: Array) -> Array:
    """NaN if there is none even after widening."""
    for margin in (1e4, 1e2, -1):
        if (point := nearest_point(A, b - margin * clear)) is not None:
            return point
    return np.full(2, np.nan)


def facets_of_many(A: Array, b: Array, tolerance: Array, ends: Indices, wanted: Mask) -> tuple[Mask, Mask]:
    """`needed_rows` for each wanted polyhedron, whose rows run from ends[k] to ends[k + 1].

    Returns which rows are needed, and which polyhedra have an interior.
    """
    needed, full, unsettled = np.zeros(len(b), dtype=bool), np.zeros(len(wanted), dtype=bool), wanted.copy()
    counts = ends[1:] - ends[:-1]
    if A.shape[1] <= 2 and len(b):
        members = (wanted & (counts > 0)).nonzero()[0]
        members = members[counts[members].argsort()]
        step = max(1, _STACK // int(counts.max()) ** 2)
        for start in range(0, len(members), step):
            group = members[start : start + step]
            slots = np.arange(counts[group[-1]])
            rows, real = (ends[group, None] + slots).clip(max=len(b) - 1), slots < counts[group, None]
            edges, roomy = _edges(A[rows], b[rows], tolerance[rows], real)
            needed[rows[edges]], full[group] = True, roomy
            unsettled[group] = ~roomy & edges.any(axis=1)
    bounds = ends.tolist()
    for index in unsettled.nonzero()[0].tolist():
        checkpoint()
        own = slice(bounds[index], bounds[index + 1])
        mask = needed_rows(A[own], b[own], tolerance[own])
        needed[own], full[index] = False if mask is None else mask, mask is not None
    return needed, full


def _edges(A: Array, b: Array, tolerance: Array, real: Mask) -> tuple[Mask, Mask]:
    """Clip each side's line by all other sides. Returns which keep a stretch, and which polygons are no slivers."""
    x, y = A[..., 0], A[..., 1] if A.shape[2] == 2 else np.zeros_like(b)
    b = b - tolerance
    # Entry (j, i) speaks of side j along the line of side i, which is b·normal + t·(−y, x).
    sides = np.stack([x, y, b], axis=2) * real[..., None]
    sides[..., 2] += ~real
    slope = x[:, None] * sides[..., 1:2] - y[:, None] * sides[..., :1]
    room = sides @ np.stack([-b * x, -b * y, np.ones_like(b)], axis=1)
    own = np.arange(b.shape[1])
    room[:, own, own] = 1
    slope += 1e-200  # a parallel side then gives an end that is as good as infinite
    room /= slope
    gate = np.copysign(np.inf, -slope)
    high, low = np.maximum(room, gate).min(axis=1), np.minimum(room, gate).max(axis=1)
    edges = real & (low <= high) & (high > -1e100)
    middle = np.where(edges, np.minimum(np.maximum(0, low + 1), high).clip(-1e9, 1e9), 0)
    middle = (middle + np.where(edges, np.maximum(middle - 2, low), 0)) / 2
    shares = edges / edges.sum(axis=1, keepdims=True).clip(1)
    centre_x, centre_y = (shares * (b * x - middle * y)).sum(axis=1), (shares * (b * y + middle * x)).sum(axis=1)
    clear = b - x * centre_x[:, None] - y * centre_y[:, None] > 100 * tolerance
    return edges, edges.any(axis=1) & (clear | ~real).all(axis=1)
