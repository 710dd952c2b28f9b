"""The KKT conditions solved for a stack of bases at once.

Each row has one basic variable: its multiplier if it is in the basis, else its slack. The basis is optimal where all
of them are non-negative.

Ties are broken by letting each slack and multiplier go below zero by its own infinitesimal, the slack of the
last row by the largest. The perturbed problem is never degenerate, so its regions tile the parameter set
(Columbano, Fukuda and Jones, 2009), and no number in the answer is changed.
"""

from collections.abc import Sequence

import numpy as np

from mpviz.engine.bases import membership
from mpviz.engine.presolve import Reduced
from mpviz.geometry.arrays import Array, Indices, Mask
from mpviz.geometry.tolerances import PIVOT, ROUND_OFF

_SINGULAR = 1e14


def first_signs(vectors: Array) -> Array:
    """The sign of the first non-zero entry of each row."""
    return np.sign(vectors[np.arange(len(vectors)), (vectors != 0).argmax(axis=1)])


def lexicographic_minimum(vectors: Array) -> int:
    """The row that comes first in dictionary order, with entries that differ by round-off taken as equal."""
    best = np.arange(len(vectors))
    for column in vectors.T[vectors.any(axis=0)]:
        entries = column[best]
        best = best[entries <= entries.min() + PIVOT * abs(entries.min())]
        if len(best) == 1:
            break
    return int(best[0])


class KKTSystems:
    """For each basis: `y` and the `basic` variables as formulas in (φ, 1), and how they answer a pivot."""

    def __init__(self, reduced: Reduced, bases: Sequence[int]) -> None:
        self.reduced = reduced
        count, (rows, size) = len(bases), reduced.A.shape
        self.in_basis = membership(bases, rows)
        nodes, members = np.nonzero(self.in_basis)
        self._places = places = size + np.cumsum(self.in_basis, axis=1) - 1
        slots = places[nodes, members]

        # Smaller bases are padded with an identity block, so that one call inverts them all.
        total = int(slots.max(initial=size - 1)) + 1
        kkt = np.zeros((count, total, total))
        kkt[:, :size, :size] = reduced.Q
        kkt[:, np.arange(size, total), np.arange(size, total)] = 1
        kkt[nodes, slots, slots] = 0
        kkt[nodes, slots, :size] = kkt[nodes, :size, slots] = reduced.A[members]
        known = np.zeros((count, total, reduced.dimension + 1))
        known[:, :size] = -reduced.cost
        known[nodes, slots] = reduced.right_side[members]
        inverse, self.regular = _invert(kkt)
        unknowns = inverse @ known
        unknowns += inverse @ (known - kkt @ unknowns)

        self._response = reduced.A @ inverse[:, :size]
        self._response[nodes, members] = -inverse[nodes, slots]
        basic = reduced.right_side - reduced.A @ unknowns[:, :size]
        basic[nodes, members] = unknowns[nodes, slots]

        magnitude = ROUND_OFF * np.maximum(np.abs(unknowns), np.abs(known)).max(axis=1, keepdims=True, initial=0)
        self.gain: Array = np.sqrt(np.einsum("bij,bij->bi", self._response, self._response)).clip(1)
        noise = ROUND_OFF * np.abs(reduced.right_side) + self.gain[..., None] * magnitude
        basic[np.abs(basic) <= noise] = 0
        self.basic: Array = basic
        y = unknowns[:, :size]
        self.y: Array = np.where(np.abs(y) <= magnitude / 10, 0.0, y)

    def tableau(self, nodes: Indices, rows: Indices) -> Array:
        """How the basic variable of each (basis, row) pair grows with every row's non-basic variable."""
        response, size = self._response[nodes, rows], len(self.reduced.Q)
        entries = response[:, :size] @ self.reduced.A.T
        pairs, members = np.nonzero(self.in_basis[nodes])
        entries[pairs, members] = response[pairs, self._places[nodes[pairs], members]]
        entries[np.abs(entries) <= PIVOT * self.gain[nodes, rows, None]] = 0
        return entries

    def diagonal(self, nodes: Indices, rows: Indices) -> Array:
        """The tableau's relative diagonal entries. As squared lengths they are accurate even near zero."""
        moves = self._response[nodes, rows, : len(self.reduced.Q)] @ self.reduced.curvature[0].T
        return np.einsum("ij,ij->i", moves, moves) / self.gain[nodes, rows] ** 2

    def perturbation(self, nodes: Indices, rows: Indices) -> Array:
        """What each basic variable gains from the infinitesimals, the largest first."""
        in_basis, entries = self.in_basis[nodes], -self.tableau(nodes, rows)
        own = np.arange(in_basis.shape[1]) == rows[:, None]
        return np.hstack([np.where(in_basis, own, entries), np.where(in_basis, entries, own)])[:, ::-1]


def _invert(matrices: Array) -> tuple[Array, Mask]:
    try:
        inverses = np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        singular = np.linalg.slogdet(matrices)[0] == 0
        inverses = np.full_like(matrices, np.inf)
        inverses[~singular] = np.linalg.inv(matrices[~singular])
    regular = np.abs(inverses).max(axis=(1, 2), initial=0) < _SINGULAR
    inverses[~regular] = 0
    return inverses.astype(float, copy=False), regular
