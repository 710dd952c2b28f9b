"""With one parameter the regions are intervals in a row, and a homotopy passes through them in order.

It runs some pivots ahead. The bases that it meets are then examined together, and count as far as their residuals are
small and their intervals join up. Past that they are refined, and failing that the tableau is made afresh. So round-off
in the pivots can cost time, but cannot spoil a region.
"""

from collections.abc import Iterator

import numpy as np

from mpviz.engine.cells import Cells, cells_of
from mpviz.engine.homotopy import Homotopy
from mpviz.engine.kkt_systems import Formulas, Inverted, KKTSystems
from mpviz.engine.optimal_basis import optimal_system
from mpviz.engine.pivoted import REACH, TRIALS, Pivoted, Traced, solve_one, trial_sides
from mpviz.engine.tableau import Tableau
from mpviz.geometry.arrays import Array
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.tolerances import BORDER, SAME, THIN

STRIDE = 128
"""Pivots from one tableau, as long as they need no refinement."""
STALL = 24
"""Pivots at one point, after which the path jumps. Where many rows tie, exponentially many can follow."""
JUMPS = (1e-4, 1e-7)


class Path:
    """Iterating gives the cells beyond the first, which is that of `start`, as φ rises (direction 1) or falls (−1).

    It ends early where there is no optimum, and where even a fresh tableau does not lead on.
    """

    def __init__(self, start: KKTSystems, first: Cells, direction: int) -> None:
        self._start, self._direction, reduced = start, direction, start.reduced
        self._limit = reduced.upper[0] if direction > 0 else -reduced.lower[0]
        self._reached = first.intervals(direction)[0][1]
        self._is_blocked = False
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
        systems, node, reduced, refining = self._start, 0, self._start.reduced, False
        while not self.is_complete and systems.regular[node]:
            tableau = systems.move_to(node)
            met = self._look_ahead(systems, node, tableau, REACH if refining else STRIDE)
            bases, sound, cells = list(met), 0, None
            if bases:
                ahead = Pivoted(reduced, tableau, bases, breaks_ties=False) if refining else Traced(reduced, met)
                sound, cells = self._join(ahead)
                yield cells
            if self.is_complete:
                return

            # Go on from the last cell, and take more care if the pivots after it were not accurate.
            failed = sound < len(bases)
            if not (cells or failed):
                if self._is_blocked or not (jumped := self._jump()):
                    return
                (systems, cells), node = jumped, 0
                yield cells
            elif isinstance(ahead, Traced):
                systems, node, refining = solve_one(reduced, self.basis), 0, failed and sound < REACH // 2
            elif not failed:
                systems, node = ahead, bases.index(self.basis)
            elif cells or not isinstance(systems, Inverted):
                systems, node = Inverted(reduced, [self.basis]), 0
            else:
                return

    def _jump(self) -> tuple[KKTSystems, Cells] | None:
        """The next cell, from the optimum a little way ahead."""
        for share in JUMPS:
            place = self._reached + min(share * (1 + abs(self._reached)), (self._limit - self._reached) / 2)
            system = optimal_system(self._start.reduced, np.array([self._direction * place]))
            if system and (cells := self._join(system)[1]):
                return system, cells
        return None

    def _look_ahead(self, systems: KKTSystems, node: int, tableau: Tableau, pivots: int) -> dict[int, Array]:
        """The next bases that are optimal on more than a point, each with its unknowns."""
        formulas = np.vstack([systems.y[node], systems.basic[node]]).T
        unknowns = np.vstack([formulas, tableau.solve(trial_sides(*tableau.A.shape))])
        turn = np.append(self._direction, np.ones(TRIALS + 1))[:, None]
        homotopy, met = Homotopy(systems.reduced, tableau, turn * unknowns, systems.noise[node].T, unit=1), {}
        (root, rows), idle = homotopy.next_root(), 0
        while homotopy.pivoted < pivots and idle < STALL and not _is_at(self._limit, root):
            checkpoint()
            self._is_blocked = not homotopy.cross(homotopy.first_of(rows), root)
            if self._is_blocked:
                break
            before, (root, rows) = root, homotopy.next_root()
            idle = idle + 1 if _is_at(root, before) else 0
            if not idle:
                met[homotopy.basis] = turn * homotopy.unknowns
        return met

    def _join(self, ahead: Formulas) -> tuple[int, Cells]:
        """Go on while the bases are accurate and their cells join up. Returns how many those are, and the cells."""
        cells, joined = cells_of(ahead), 0
        intervals = cells.intervals(self._direction)
        for node, (basis, regular) in enumerate(zip(ahead.bases, ahead.regular.tolist(), strict=True)):
            if not regular:
                return node, cells.first(joined)
            if cells.bases[joined : joined + 1] == [basis]:
                low, high = intervals[joined]
                if not -THIN <= (low - self._reached) / (1 + abs(self._reached)) <= BORDER:
                    return node, cells.first(joined)
                self.basis, self._reached = basis, high
                joined += 1
        return len(ahead.bases), cells


def _is_at(end: float, place: float) -> bool:
    return place == np.inf or end - place <= SAME * (1 + abs(place))
