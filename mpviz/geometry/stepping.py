"""Locating many points in polyhedra that tile a convex set: from a guess, step across the most violated side."""

from collections.abc import Callable

import numpy as np

from mpviz.geometry.arrays import Array, Indices, probe, with_one
from mpviz.geometry.programs import nearest_point
from mpviz.geometry.tolerances import BORDER, PARALLEL, THIN

OUTSIDE, UNSETTLED = -1, -2
MAX_STEPS = 60
GRID_CELLS = 20_000
_CANDIDATES = 12
_BLOCK = 150_000


class Stepper:
    """`rows`·(point, 1) ≤ 0 holds in polyhedron k for rows ends[k] to ends[k + 1]. `inner` has a point of each."""

    def __init__(self, rows: Array, ends: Indices, inner: Array) -> None:
        counts, size = np.diff(ends), rows.shape[1] - 1
        owners = np.repeat(np.arange(len(counts)), counts)
        slots = np.arange(len(rows)) - ends[owners]
        self.table = np.zeros((len(counts), counts.max(), size + 1))
        self.table[..., -1] = -np.inf
        self.table[owners, slots] = rows
        self.beyond = np.full(self.table.shape[:2], UNSETTLED)
        self.beyond[owners, slots] = _beyond(rows, owners, inner)
        self.cells = max(1, int(GRID_CELLS ** (1 / size)))
        self.guesses = np.full(self.cells**size, UNSETTLED)

    @classmethod
    def of(cls, rows: Array, ends: Indices) -> "Stepper | None":
        """None unless every polyhedron has an interior."""
        inner, bounds, A, b = [], ends.tolist(), np.ascontiguousarray(rows[:, :-1]), -rows[:, -1]
        for own in map(slice, bounds, bounds[1:]):
            found = (nearest_point(A[own], b[own] - margin) for margin in (1e-4, THIN / 2))
            inner.append(next((point for point in found if point is not None), None))
            if inner[-1] is None or own.start == own.stop:
                return None
        return cls(rows, ends, np.array(inner))

    def locate(self, points: Array, settle: Callable[[Indices], Indices]) -> Indices:
        """`settle` answers for the numbered points that lie on a border, or whose walk goes astray."""
        z = with_one(points)
        places = ((points + 1) * (self.cells / 2)).clip(0, self.cells - 1).astype(np.intp)
        cells = places @ self.cells ** np.arange(points.shape[1])
        # One point of each new cell goes first, and the others start where it ended.
        scouts = np.full(len(self.guesses), -1)
        scouts[cells] = np.arange(len(points))
        new = ((scouts >= 0) & (self.guesses < 0)).nonzero()[0]
        for wave in (new[::16], new):
            known = np.maximum.accumulate(np.where(self.guesses >= 0, np.arange(len(self.guesses)), 0))
            self.guesses[wave] = self._walk(z[scouts[wave]], self.guesses[known[wave]].clip(0))[1]
        found = self._walk(z, self.guesses[cells])[0]
        doubtful = (found == UNSETTLED).nonzero()[0]
        found[doubtful] = settle(doubtful)
        return found

    def _walk(self, z: Array, here: Indices) -> tuple[Indices, Indices]:
        """Each point's answer, and the last polyhedron that it visited."""
        found, last, numbers = np.full(len(z), UNSETTLED), here.copy(), np.arange(len(z))
        hair = BORDER * z.shape[1] * max(1, np.abs(z).max(initial=0))
        for _ in range(MAX_STEPS):
            if not len(numbers):
                break
            side, excess = self._worst_sides(z, here)
            beyond = self.beyond[here, side]
            found[numbers] = np.where(excess < -hair, here, np.where((excess > hair) & (beyond < 0), beyond, UNSETTLED))
            moving = ((excess > hair) & (beyond >= 0)).nonzero()[0]
            numbers, z, here = numbers[moving], z.take(moving, axis=0), beyond[moving]
            last[numbers] = here
        return found, last

    def _worst_sides(self, z: Array, here: Indices) -> tuple[Indices, Array]:
        heights, step = np.empty((len(z), self.table.shape[1])), max(1, _BLOCK // self.table[0].size)
        for run in (slice(start, start + step) for start in range(0, len(z), step)):
            np.einsum("nij,nj->ni", self.table.take(here[run], axis=0), z[run], out=heights[run])
        side = heights.argmax(axis=1)
        return side, heights[np.arange(len(z)), side]


def _beyond(rows: Array, owners: Indices, inner: Array) -> Indices:
    """For each side, the nearest polyhedron that has it reversed; or OUTSIDE if no polyhedron lies past it."""
    keys = rows @ probe(rows.shape[1])
    order = keys.argsort()
    first, last = (np.searchsorted(keys[order], shift - keys) for shift in (-PARALLEL, PARALLEL))
    beyond, nearest = np.full(len(rows), UNSETTLED), np.full(len(rows), np.inf)
    for offset in range(min(_CANDIDATES, (last - first).max())):
        open_rows = (first + offset < last).nonzero()[0]
        other = order[first[open_rows] + offset]
        distance = np.abs(inner[owners[other]] - inner[owners[open_rows]]).sum(axis=1)
        better = (np.abs(rows[other] + rows[open_rows]).max(axis=1) <= PARALLEL) & (distance < nearest[open_rows])
        beyond[open_rows[better]], nearest[open_rows[better]] = owners[other[better]], distance[better]
    alone, z = (beyond == UNSETTLED).nonzero()[0], with_one(inner)
    for start in range(0, len(alone), step := max(1, _BLOCK // len(z))):
        part = alone[start : start + step]
        beyond[part[(rows[part] @ z.T).max(axis=1) <= 0]] = OUTSIDE
    return beyond
