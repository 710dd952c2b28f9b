"""Locating many points in polyhedra that tile a convex set: from a guess, step across the most violated side."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from mpviz.geometry.arrays import Array, Indices, Mask, apply_each, generic_direction, with_one
from mpviz.geometry.programs import nearest_point
from mpviz.geometry.tolerances import BORDER, PARALLEL, THIN

GREEDY_STEPS, MAX_STEPS = 4, 100
POINTS_PER_CELL = 25
_UNSETTLED = -2
_CANDIDATES = 32


class Stepper:
    """rows·(point, 1) ≤ 0 holds in polyhedron k for its rows from ends[k] to ends[k + 1].

    `marks` has a row for each polyhedron, in which neighbours differ least.
    """

    def __init__(self, rows: Array, ends: Indices, marks: Mask) -> None:
        self.rows, self.ends, counts = rows, ends, np.diff(ends)
        owners = np.repeat(np.arange(len(counts)), counts)
        self.table = np.zeros((len(counts), counts.max(), rows.shape[1]))
        self.table[..., -1] = -1
        self.table[owners, np.arange(len(rows)) - ends[owners]] = rows
        self.beyond = _beyond(rows, owners, np.packbits(marks, axis=1))

    def locate(self, points: Array, settle: Callable[[Indices], Indices]) -> Indices:
        """`settle` answers for the numbered points that lie on a border, or whose walk goes astray."""
        z, guesses = with_one(points), np.zeros(len(points), dtype=np.intp)
        # On ever finer grids one point of each cell goes first, and the others start where it ended.
        finest = int((len(points) / POINTS_PER_CELL) ** (1 / points.shape[1]))
        for side in (side for side in (finest // 3, finest) if side > 1):
            cells = ((points + 1) * (side / 2)).clip(0, side - 1).astype(np.intp) @ side ** np.arange(points.shape[1])
            scouts = np.zeros(side ** points.shape[1], dtype=np.intp)
            scouts[cells] = np.arange(len(points))
            guesses = self._walk(z[scouts], guesses[scouts], MAX_STEPS // 4)[1][cells]
        found, _, exits = self._walk(z, guesses, MAX_STEPS)
        if (leaving := exits >= 0).any():
            found[leaving] = np.where(self._outer_sides[exits[leaving]], -1, _UNSETTLED)
        doubtful = (found == _UNSETTLED).nonzero()[0]
        found[doubtful] = settle(doubtful)
        return found

    def _walk(self, z: Array, here: Indices, steps: int) -> tuple[Indices, Indices, Indices]:
        """For each point: the polyhedron that clearly holds it, the last one visited, and any side with none beyond."""
        found, last, exits = np.full(len(z), _UNSETTLED), here.copy(), np.full(len(z), -1)
        tolerance, numbers = BORDER * z.shape[1] * max(1, np.abs(z).max(initial=0)), np.arange(len(z))
        random = np.random.default_rng(0)
        for step in range(steps):
            if not len(numbers):
                break
            heights = apply_each(self.table, here, z)
            if step >= GREEDY_STEPS:  # the most violated side can lead round in a circle, and chance breaks that
                heights = np.where(
                    heights > tolerance, heights * random.random(heights.shape[1]) ** 3 + 2 * tolerance, heights
                )
            slot = heights.argmax(axis=1)
            excess = heights[np.arange(len(z)), slot]
            found[numbers] = np.where(excess < -tolerance, here, _UNSETTLED)
            out = (excess > tolerance).nonzero()[0]
            sides = self.ends[here[out]] + slot[out]
            here = self.beyond[sides]
            exits[numbers[out]] = np.where(here < 0, sides, -1)
            out, here = out[here >= 0], here[here >= 0]
            numbers, z = numbers[out], z.take(out, axis=0)
            last[numbers] = here
        return found, last, exits

    @cached_property
    def _outer_sides(self) -> Mask:
        """The sides past which no polyhedron lies. One that did would have its inner point there."""
        outer, bounds = np.zeros(len(self.rows), dtype=bool), self.ends.tolist()
        A, b, inner = np.ascontiguousarray(self.rows[:, :-1]), -self.rows[:, -1], []
        for own in map(slice, bounds, bounds[1:]):
            point = nearest_point(A[own], b[own] - THIN / 2)
            if point is None:
                return outer
            inner.append(point)
        alone, z = (self.beyond < 0).nonzero()[0], with_one(np.array(inner))
        for part in np.array_split(alone, 1 + len(alone) * len(z) // 1_000_000):
            outer[part] = (self.rows[part] @ z.T).max(axis=1, initial=-1) <= 0
        return outer


def _beyond(rows: Array, owners: Indices, marks: np.ndarray) -> Indices:
    """For each side, the most similar polyhedron that has it reversed, or −1."""
    keys = rows @ generic_direction(rows.shape[1])
    order = keys.argsort()
    first, last = (np.searchsorted(keys[order], shift - keys) for shift in (-PARALLEL / 100, PARALLEL / 100))
    beyond, nearest, waiting = np.full(len(rows), -1), np.full(len(rows), np.inf), np.arange(len(rows))
    for offset in range(_CANDIDATES):
        waiting = waiting[(first[waiting] + offset < last[waiting]) & (nearest[waiting] > 1)]
        if not len(waiting):
            break
        other = owners[order[first[waiting] + offset]]
        distance = np.bitwise_count(marks[other] ^ marks[owners[waiting]]).sum(axis=1)
        better = (distance < nearest[waiting]) & (other != owners[waiting])
        beyond[waiting[better]], nearest[waiting[better]] = other[better], distance[better]
    return beyond
