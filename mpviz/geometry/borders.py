"""Points on the borders of many polyhedra: where an affine inequality fails first, and where a neighbour may lack."""

from typing import NamedTuple

import numpy as np

from mpviz.geometry.arrays import Array, Indices, Mask
from mpviz.geometry.programs import nearest_point

_OPEN_END = 1e3
"""How far along an endless side its point is taken."""
_FLAT = 1e-13
_RAYS = 16
_STACK = 60_000


class Borders(NamedTuple):
    owners: Indices
    corners: Array
    """Points of the polyhedra that `owners` names: on a line or in the plane, all their corners."""
    exits: Array
    normals: Array
    """Points within sides, and the directions out of those sides."""


def borders(A: Array, b: Array, ends: Indices, random: np.random.Generator) -> Borders:
    """Polyhedron k has the unit rows of Ax ≤ b from ends[k] to ends[k + 1]."""
    counts, size = np.diff(ends), A.shape[1]
    bare = np.flatnonzero(counts == 0)
    parts = [Borders(bare, np.zeros((len(bare), size)), A[:0], A[:0])]
    if size == 1:
        parts.append(Borders(np.repeat(np.arange(len(counts)), counts), A * b[:, None], A * b[:, None], A))
    elif size == 2:
        members = np.flatnonzero(counts)
        step = max(1, _STACK // int(counts.max(initial=1)) ** 2)
        parts += [_of_polygons(A, b, ends, members[start : start + step]) for start in range(0, len(members), step)]
    elif size > 2:
        parts.append(_of_solids(A, b, ends, random))
    return Borders(*map(np.concatenate, zip(*parts, strict=True)))


def _padded(A: Array, b: Array, ends: Indices, members: Indices) -> tuple[Array, Array, Mask]:
    """The members' rows in stacked arrays, filled up with 0 ≤ 1, and which rows are their own."""
    counts = ends[members + 1] - ends[members]
    slots = np.arange(counts.max())
    rows, real = (ends[members, None] + slots).clip(max=len(b) - 1), slots < counts[:, None]
    return A[rows] * real[..., None], np.where(real, b[rows], 1), real


def _of_polygons(A: Array, b: Array, ends: Indices, members: Indices) -> Borders:
    normals, limits, real = _padded(A, b, ends, members)
    feet, along = normals * limits[..., None], normals[..., ::-1] * [-1, 1]
    # Entry (i, j) is about side j along the line foot + t·along of side i.
    slope, room = along @ normals.mT, limits[:, None] - feet @ normals.mT
    crossing = room / np.where(np.abs(slope) > _FLAT, slope, 1)
    high = np.where(slope > _FLAT, crossing, np.inf).min(axis=2)
    low = np.where(slope < -_FLAT, crossing, -np.inf).max(axis=2)
    noise = 1e3 * _FLAT * (1 + np.abs(limits[..., None]))
    real &= (low <= high) & ~((np.abs(slope) <= _FLAT) & (room < -noise)).any(axis=2)
    owners = np.broadcast_to(members[:, None], real.shape)[real]
    feet, along, low, high = feet[real], along[real], low[real], high[real]
    endless = np.isinf(low)
    low = np.where(endless, np.minimum(high, 0) - _OPEN_END, low)
    high = np.where(np.isinf(high), np.maximum(low, 0) + _OPEN_END, high)
    # Going round, each corner ends one side. Only an endless side has a start of its own.
    corners = np.vstack([feet + high[:, None] * along, (feet + low[:, None] * along)[endless]])
    middles = feet + (low + high)[:, None] / 2 * along
    return Borders(np.append(owners, owners[endless]), corners, middles, normals[real])


def _of_solids(A: Array, b: Array, ends: Indices, random: np.random.Generator) -> Borders:
    """The point of each that is nearest to a far target.

    A sample of them also give the point for the opposite target, and where a ray from between the two leaves.
    """
    targets = 10 * random.normal(size=(len(ends) - 1, A.shape[1]))
    owners, corners = _nearest_points(A, b, ends, np.flatnonzero(np.diff(ends)), targets)
    sample, opposite = _nearest_points(A, b, ends, random.permutation(owners)[:_RAYS], -targets)
    if not len(sample):
        return Borders(owners, corners, A[:0], A[:0])
    normals, limits, _ = _padded(A, b, ends, sample)
    start, ray = (corners[owners.searchsorted(sample)] + opposite) / 2, random.normal(size=opposite.shape)
    slope, room = (normals @ ray[..., None])[..., 0], limits - (normals @ start[..., None])[..., 0]
    lengths = np.where(slope > _FLAT, room.clip(0) / slope.clip(_FLAT), np.inf)
    side, length = lengths.argmin(axis=1), lengths.min(axis=1)
    hit = np.flatnonzero(np.isfinite(length))
    exits = start[hit] + length[hit, None] * ray[hit]
    return Borders(np.append(owners, sample), np.vstack([corners, opposite]), exits, normals[hit, side[hit]])


def _nearest_points(A: Array, b: Array, ends: Indices, members: Indices, targets: Array) -> tuple[Indices, Array]:
    """Those members in which daqp finds a point, and the point of each that is nearest to its target."""
    limits = b - np.einsum("ij,ij->i", A, np.repeat(targets, np.diff(ends), axis=0))
    spans = map(slice, ends[members].tolist(), ends[members + 1].tolist())
    steps = [nearest_point(A[span], limits[span]) for span in spans]
    members = members[np.array([step is not None for step in steps], dtype=bool)]
    return members, targets[members] + np.reshape([step for step in steps if step is not None], (-1, A.shape[1]))
