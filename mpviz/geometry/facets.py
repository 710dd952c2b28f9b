"""The facets of many polyhedra at once. Stacked arrays settle most of them, and the rest go to daqp one by one."""

import numpy as np

from mpviz.geometry.arrays import Array, Indices, Mask
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.polyhedra import needed_rows
from mpviz.geometry.tolerances import THIN
from mpviz.geometry.vertex_walks import walk_vertices

_STACK = 60_000
"""Numbers in one stacked array; more would leave the processor's cache."""
_FEW = 40
"""Sides of a polygon that are clipped, which takes the square of their number."""
_WALKING_FROM = 3000
"""daqp's time follows the sum of the squared numbers of sides. Walks win from this times the squared dimension."""


def nearest_ends(sides: Array, wanted: Mask) -> Mask:
    """Of the wanted sides of a stack of intervals, those that are the tightest on their side, or nearly so."""
    slopes, nearest = sides[..., 0], np.zeros_like(wanted)
    distances = -sides[..., 1] / np.where(wanted, np.abs(slopes), 1)
    for facing in (wanted & (slopes > 0), wanted & (slopes < 0)):
        least = np.where(facing, distances, np.inf).min(axis=1, keepdims=True)
        nearest |= facing & (distances <= least + 100 * THIN * (1 + np.abs(least)))
    return nearest


def facets_of_many(A: Array, b: Array, tolerance: Array, ends: Indices, wanted: Mask) -> tuple[Mask, Mask]:
    """`needed_rows` for each wanted polyhedron, whose rows run from ends[k] to ends[k + 1].

    Returns which rows are needed, and which polyhedra have an interior.
    """
    needed, full, unsettled = np.zeros(len(b), dtype=bool), np.zeros(len(wanted), dtype=bool), wanted.copy()
    counts, size = ends[1:] - ends[:-1], A.shape[1]
    most = int(counts[wanted].max(initial=0))
    clipping = size == 1 or (size == 2 and most <= _FEW)
    walking = most >= size**2 and counts @ counts >= _WALKING_FROM * size**2
    if most and (clipping or walking):
        members = (wanted & (counts > 0)).nonzero()[0]
        members = members[counts[members].argsort()]
        parts = len(members) * most * (most if clipping else size / 2) / _STACK
        for group in np.array_split(members, min(len(members), int(parts) + 1)) if parts >= 1 else [members]:
            slots = np.arange(counts[group[-1]])
            rows, real = np.minimum(ends[group, None] + slots, len(b) - 1), slots < counts[group, None]
            if clipping:
                facets, roomy = _edges(A[rows], b[rows], tolerance[rows], real)
                empty = ~facets.any(axis=1)
            else:
                limits, margins = np.where(real, (b - tolerance)[rows], 1), 100 * np.where(real, tolerance[rows], THIN)
                facets, roomy, empty = walk_vertices(A[rows] * real[..., None], limits, margins)
            needed[rows[facets & real]], full[group], unsettled[group] = True, roomy, ~roomy & ~empty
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
