"""Which of many polyhedra holds a point."""

from collections.abc import Iterator, Sequence

import numpy as np

from mpviz.geometry.arrays import Array, Indices, with_one
from mpviz.geometry.scaling import Frame
from mpviz.geometry.tolerances import BORDER

_BLOCK = 1_000_000


class Locator:
    """The inequalities of all polyhedra in one table, in the coordinates of a frame."""

    def __init__(self, polyhedra: Sequence[tuple[Array, Array]], frame: Frame) -> None:
        self.frame, self.count = frame, len(polyhedra)
        size = len(frame.unit)
        # A row that always holds heads each polyhedron, so that none is without rows.
        always = (np.zeros((1, size)), np.ones(1))
        parts = [part for polyhedron in polyhedra for part in (always, polyhedron)] or [always]
        A, b = frame.polyhedron(np.concatenate([A for A, _ in parts]), np.concatenate([b for _, b in parts]))
        self.rows = np.column_stack([A, -b])
        self.starts = np.cumsum([0] + [len(b) + 1 for _, b in polyhedra])[:-1]

    def excess(self, points: Array) -> Array:
        """How far each point lies outside each polyhedron, relative to its size; negative inside."""
        if not self.count:
            return np.empty((len(points), 0))
        z = with_one(self.frame.points(points))
        violation = z @ self.rows.T
        if np.abs(z).max(initial=0) > 2:
            violation /= np.maximum(1, np.abs(z[:, :-1]) @ np.abs(self.rows[:, :-1]).T)
        return np.maximum.reduceat(violation, self.starts, axis=1)

    def blocks(self, count: int) -> Iterator[slice]:
        """Runs of points for which `excess` needs little memory."""
        step = max(1, _BLOCK // len(self.rows))
        return (slice(start, start + step) for start in range(0, count, step))

    def locate(self, points: Array) -> Indices:
        """The polyhedron that holds each point most deeply, or −1."""
        found = np.full(len(points), -1)
        if self.count:
            for block in self.blocks(len(points)):
                excess = self.excess(points[block])
                found[block] = np.where(excess.min(axis=1) <= BORDER, excess.argmin(axis=1), -1)
        return found
