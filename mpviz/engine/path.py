"""With one parameter the regions are intervals in a row, and a homotopy passes through them in order.

It runs a few dozen pivots ahead. The bases that it meets are then solved together, refined and examined, and they count
as far as their intervals join up. So round-off in the pivots can cost time, but cannot spoil a region.
"""

from collections.abc import Iterator

import numpy as np

from mpviz.engine.cells import Cells, cells_of
from mpviz.engine.homotopy import Homotopy
from mpviz.engine.kkt_systems import REACH, Inverted, KKTSystems, Pivoted
from mpviz.engine.tableau import Tableau
from mpviz.geometry.arrays import Array
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.tolerances import BORDER, FAR, SAME, THIN


class Path:
    """Iterating gives the cells beyond the first, which is that of `start`, as φ rises (direction 1) or falls (−1).

    It ends early where there is no optimum, and where even a fresh tableau does not lead on.
    """

    def __init__(self, start: KKTSystems, first: Cells, direction: int) -> None:
        self._start, self._direction, reduced = start, direction, start.reduced
        self._limit = reduced.upper[0] if direction > 0 else -reduced.lower[0]
        self._reached = _intervals(first, direction)[1][0]
        self.basis = first.bases[0]
        """That of the last cell."""

    @property
    def is_complete(self) -> bool:
        return _is_at(self._limit, self._reached)

    @property
    def side(self) -> Array:
        """Where the last cell ends."""
        return np.array([self._direction, -self._reached])

    def __iter__(self) -> Iterator[Cells]:
        systems, node, reduced = self._start, 0, self._start.reduced
        idle = 0
        while not self.is_complete and systems.regular[node] and idle <= len(reduced.A):
            tableau = reduced.latest.tableau = systems.tableau(node)
            if not (bases := self._look_ahead(systems, node, tableau)):
                return
            ahead = Pivoted(reduced, tableau, bases)
            sound, cells = self._join(ahead)
            idle = 0 if cells else idle + 1  # round-off could make the pivots at one point go round in a circle
            yield cells
            if sound:
                systems, node = ahead, sound - 1
            if sound < len(bases):
                if isinstance(systems, Inverted):
                    return
                systems, node = Inverted(reduced, [systems.bases[node]]), 0

    def _look_ahead(self, systems: KKTSystems, node: int, tableau: Tableau) -> list[int]:
        """The next bases that are optimal on more than a point, and the one at which the homotopy stopped."""
        values = systems.basic[node].T * [[self._direction], [1]]
        homotopy, bases = Homotopy(systems.reduced, tableau, values, systems.noise[node].T, unit=1), []
        root, rows = homotopy.next_root()
        while homotopy.pivoted < REACH and not _is_at(self._limit, root):
            checkpoint()
            if not homotopy.cross(homotopy.first_of(rows), root):
                break
            before, (root, rows) = root, homotopy.next_root()
            if not _is_at(root, before):
                bases.append(homotopy.basis)
        if homotopy.pivoted and homotopy.basis not in bases[-1:]:
            bases.append(homotopy.basis)
        return bases

    def _join(self, ahead: KKTSystems) -> tuple[int, Cells]:
        """Go on while the bases are accurate and their cells join up. Returns how many bases those are, and the cells."""
        cells, joined = cells_of(ahead), 0
        lows, highs = _intervals(cells, self._direction)
        for node, (basis, regular) in enumerate(zip(ahead.bases, ahead.regular.tolist(), strict=True)):
            if not regular:
                return node, cells.first(joined)
            if cells.bases[joined : joined + 1] == [basis]:
                if not -THIN <= (lows[joined] - self._reached) / (1 + abs(self._reached)) <= BORDER:
                    return node, cells.first(joined)
                self.basis, self._reached = basis, highs[joined]
                joined += 1
        return len(ahead.bases), cells


def _is_at(end: float, place: float) -> bool:
    return place == np.inf or end - place <= SAME * (1 + abs(place))


def _intervals(cells: Cells, direction: int) -> tuple[list[float], list[float]]:
    """Where the cells begin and end, in τ = direction·φ."""
    slopes, owners = direction * cells.facets[:, 0], np.repeat(np.arange(len(cells)), np.diff(cells.ends))
    roots, low, high = -cells.facets[:, 1] / slopes, np.full(len(cells), -FAR), np.full(len(cells), FAR)
    low[owners[slopes < 0]], high[owners[slopes > 0]] = roots[slopes < 0], roots[slopes > 0]
    return low.tolist(), high.tolist()
