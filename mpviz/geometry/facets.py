"""The facets of many polyhedra at once. Polygons are clipped in stacked arrays; the rest go to daqp one by one."""

import numpy as np

from mpviz.geometry.arrays import Array, Indices, Mask
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.polyhedra import needed_rows

_STACK = 60_000
"""Pairs of sides that are clipped at once; more would leave the processor's cache."""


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
