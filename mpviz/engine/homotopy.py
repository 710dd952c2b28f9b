"""Parametric principal pivoting: the optimal basis as one number τ rises.

The basic variables are level + τ·slope. When the first of them reaches zero, its row enters or leaves the basis. If
that would make the KKT system singular, it trades places with the row that the ratio test picks. Both choices are
lexicographic where they tie.

The first tableau is never changed. Each pivot adds a term of rank one or two to it, as in `tableau`, so a step costs
a few products of a matrix and a vector.
"""

import numpy as np

from mpviz.engine.bases import toggled
from mpviz.engine.kkt_systems import gains, relative_diagonal, tableau_rows
from mpviz.engine.reduced import Reduced
from mpviz.engine.tableau import Tableau
from mpviz.engine.tie_break import lexicographic_minimum, perturbation
from mpviz.geometry.arrays import Array, Indices
from mpviz.geometry.tolerances import NO_PIVOT, ROUND_OFF, SAME, SMALL_PIVOT


class Homotopy:
    """Each row of `unknowns` is a vector (y, basic) that the pivots carry along. The first two are slope and level.

    `noise` is the round-off in the basic variables of those two, and `values` are these without it. Two roots tie if
    they differ by a share SAME of their size plus `unit`.
    """

    def __init__(self, reduced: Reduced, start: Tableau, unknowns: Array, noise: Array, unit: float) -> None:
        self.reduced, self.start, self.unit = reduced, start, unit
        self.basis, self.in_basis = start.basis, start.in_basis.copy()
        self._size, length = len(reduced.Q), unknowns.shape[1]
        self.unknowns, self.values, self.noise = unknowns, unknowns[:2, self._size :], noise.copy()
        self.pivoted = 0
        """How many rows have been pivoted on, which is the rank of the change so far."""
        self._untouched = np.ones(length)
        self._left, self._right = np.empty((2, 32, length))

    def next_root(self) -> tuple[float, Indices]:
        """The τ at which the basis stops being optimal, and the rows whose basic variables are zero there."""
        slopes, levels = self.values
        falling = (slopes < 0).nonzero()[0]
        if not len(falling):
            return np.inf, falling
        roots = levels[falling] / -slopes[falling]
        root = float(roots.min())
        return root, falling[roots <= root + SAME * (self.unit + abs(root))]

    def perturbation(self, rows: Indices) -> Array:
        return perturbation(tableau_rows(self._columns(rows), self.in_basis), self.in_basis, rows)

    def first_of(self, rows: Indices) -> int:
        """Of rows that reach zero together, the first under the perturbation."""
        if len(rows) == 1:
            return int(rows[0])
        return int(rows[lexicographic_minimum(self.perturbation(rows) / -self.values[0, rows, None])])

    def cross(self, row: int, root: float) -> bool:
        """Go on to the next basis. False if there is no optimum beyond the root."""
        column = self._column(row)
        gain, diagonal = self._gain(column), float(column[self._size + row])
        small = abs(diagonal) < SMALL_PIVOT * gain**2
        if small and (not diagonal or relative_diagonal(self.reduced, column[: self._size], gain) <= NO_PIVOT):
            return self._exchange(row, root, column, gain)
        self._pivot([row], column[None], np.array([[1 / diagonal]]), gain)
        return True

    def _exchange(self, row: int, root: float, column: Array, gain: float) -> bool:
        size, rates = self._size, tableau_rows(column, self.in_basis)
        rates[row] = 0
        blocking = (rates > 0).nonzero()[0]
        if not len(blocking):
            return False
        rates, values, at = rates[blocking], self.values[:, blocking], np.array([root, 1])
        ratios, errors = at @ values / rates, np.abs(at) @ self.noise[:, blocking] / rates
        tied = (ratios - errors <= (ratios + errors).min()).nonzero()[0]
        first = 0
        if len(tied) > 1:
            shifts = self.perturbation(np.append(blocking[tied], row))
            first = first_blocking(shifts[:-1], values[0, tied] / self.values[0, row], shifts[-1], rates[tied])
        partner = int(blocking[tied[first]])
        other = self._column(partner)
        coupling = column[size + partner]
        inverse = np.array([[-other[size + partner] / coupling, 1], [1, 0]]) / coupling
        self._pivot([row, partner], np.array([column, other]), inverse, max(gain, self._gain(other)))
        return True

    def _pivot(self, rows: list[int], columns: Array, inverse: Array, gain: float) -> None:
        size, done, count = self._size, self.pivoted, len(rows)
        if done + count > len(self._left):
            self._left, self._right = (np.vstack([part, part]) for part in (self._left, self._right))
        unknowns = self.unknowns.copy()
        steps = unknowns.take([size + row for row in rows], axis=1) @ inverse
        for place, row in enumerate(rows):
            entry, held = size + row, self.in_basis[row]
            self._left[:done, entry] = self._right[:done, entry] = self._untouched[entry] = 0
            unknowns[:, entry] = columns[:, entry] = 0
            columns[place, entry] = -1 if held else 1
            self.in_basis[row], self.basis = not held, toggled(self.basis, row)
        self._left[done : done + count], self._right[done : done + count] = columns, np.dot(inverse, columns)
        self.pivoted += count
        unknowns -= np.dot(steps, columns)
        for noise, sizes in zip(self.noise, steps.tolist(), strict=False):
            np.maximum(noise, ROUND_OFF * gain * max(map(abs, sizes)), out=noise)
        basic = unknowns[:2, size:]
        self.unknowns, self.values = unknowns, basic * (np.abs(basic) > self.noise)

    def _gain(self, column: Array) -> float:
        return float(gains(column, self.in_basis))

    def _column(self, row: int) -> Array:
        entry, done = self._size + row, self.pivoted
        column = -self._left[:done, entry] @ self._right[:done]
        if self._untouched[entry]:
            column += self.start.column(row) * self._untouched
        return column

    def _columns(self, rows: Indices) -> Array:
        entries, done = self._size + rows, self.pivoted
        first = self.start.columns(rows) * self._untouched * self._untouched[entries, None]
        return first - self._left[:done, entries].T @ self._right[:done]


def first_blocking(shifts: Array, shares: Array, own_shift: Array, rates: Array) -> int:
    """Of rows that tie in the ratio test on a side, the first under the perturbation.

    That shifts each row's basic variable, and also the side, across which each falls by a share of the side's own.
    """
    moved = shares[:, None] * own_shift
    return lexicographic_minimum(
        np.where(np.abs(shifts - moved) <= SAME * np.abs(moved), 0, shifts - moved) / rates[:, None]
    )
