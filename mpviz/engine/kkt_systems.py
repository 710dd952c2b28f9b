"""The KKT conditions solved for a stack of bases at once, here each by its own inverse. `pivoted` has the other way.

Each row has one basic variable: its multiplier if it is in the basis, else its slack. The basis is optimal where all
of them are non-negative.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mpviz.engine.bases import membership
from mpviz.engine.reduced import Reduced
from mpviz.engine.tableau import Tableau, directions, invert
from mpviz.engine.tie_break import perturbation
from mpviz.geometry.arrays import Array, Indices, Mask
from mpviz.geometry.tolerances import PIVOT, ROUND_OFF, SINGULAR

ELIMINATING_FROM = 100
"""Rows of a KKT matrix. A smaller one is inverted as it is, in far less time than scipy.linalg takes to load."""


def gains(columns: Array, in_basis: Mask) -> Array:
    """How strongly each column's basic variable answers (f, b), at least 1. Its round-off grows with that."""
    size = columns.shape[-1] - in_basis.shape[-1]
    moves, basic = columns[..., :size], columns[..., size:]
    return np.sqrt(np.maximum(np.vecdot(moves, moves) + np.vecdot(basic * in_basis, basic), 1))


def tableau_rows(columns: Array, in_basis: Mask) -> Array:
    """How each column's basic variable grows with every row's non-basic variable."""
    entries = columns[..., columns.shape[-1] - in_basis.shape[-1] :] * directions(in_basis)
    entries[np.abs(entries) <= PIVOT * gains(columns, in_basis)[..., None]] = 0
    return entries


def relative_diagonal(reduced: Reduced, moves: Array, gain: Array | float) -> Array:
    """The tableau's diagonal, from how y moves in each column. As squared lengths they are accurate even near zero."""
    curved = moves @ reduced.curvature[0].T
    return np.einsum("...i,...i->...", curved, curved) / gain**2


class Sizes(NamedTuple):
    """The largest numbers in the KKT systems, for each entry of (φ, 1). Round-off is a share of them."""

    primal: Array
    """In the equations of the held rows."""
    whole: Array

    @classmethod
    def of(cls, primal: Array, dual: Array) -> "Sizes":
        """Nearly dependent rows have huge multipliers, whose round-off hardly reaches y. Others count in full."""
        whole = np.maximum(primal, dual)
        return cls(np.minimum(whole, 100 * (1 + primal)), whole)


class Formulas:
    """For each of some bases: `y` and the `basic` variables as formulas in (φ, 1). A node is a place in `bases`.

    `noise` is the size below which an entry of `basic` is round-off, and was set to 0.
    """

    reduced: Reduced
    bases: Sequence[int]
    in_basis: Mask
    regular: Mask

    def _set_formulas(self, y: Array, basic: Array, gain: Array, cost_gain: Array, sizes: Sizes) -> None:
        """`cost_gain` is the part of each row's gain that answers f."""
        primal, whole = ROUND_OFF * sizes.primal[:, None], ROUND_OFF * sizes.whole[:, None]
        noise = np.maximum(gain[..., None] * primal, np.maximum(cost_gain, self.in_basis)[..., None] * whole)
        self.noise: Array = noise + ROUND_OFF * np.abs(self.reduced.right_side)
        self.basic: Array = np.where(np.abs(basic) <= self.noise, 0.0, basic)
        self.y: Array = np.where(np.abs(y) <= primal / 10, 0.0, y)


class KKTSystems(Formulas, ABC):
    """They also tell how the formulas answer a pivot."""

    @abstractmethod
    def columns(self, nodes: Indices, rows: Indices) -> Array:
        """The column of the symmetric tableau for each pair of a node and a row."""

    @abstractmethod
    def _tableau(self, node: int) -> Tableau: ...

    @cached_property
    def _tableaux(self) -> dict[int, Tableau]:
        return {}

    def move_to(self, node: int) -> Tableau:
        """The tableau of a node. It becomes the problem's latest, from which the next bases are reached."""
        if node not in self._tableaux:
            self._tableaux[node] = self._tableau(node)
        self.reduced.latest.tableau = self._tableaux[node]
        return self._tableaux[node]

    def entries(self, nodes: Indices, rows: Indices) -> Array:
        return tableau_rows(self.columns(nodes, rows), self.in_basis[nodes])

    def diagonal(self, nodes: Indices, rows: Indices) -> Array:
        columns = self.columns(nodes, rows)
        moves = columns[:, : len(self.reduced.Q)]
        return relative_diagonal(self.reduced, moves, gains(columns, self.in_basis[nodes]))

    def perturbation(self, nodes: Indices, rows: Indices) -> Array:
        return perturbation(self.entries(nodes, rows), self.in_basis[nodes], rows)


class Inverted(KKTSystems):
    """The quickest way for a small problem, and a fresh start for a large one."""

    def __init__(self, reduced: Reduced, bases: Sequence[int]) -> None:
        self.reduced, self.bases = reduced, bases
        count, (rows, size) = len(bases), reduced.A.shape
        self.in_basis = membership(bases, rows)
        nodes, members = np.nonzero(self.in_basis)
        self._places = places = size - 1 + self.in_basis.cumsum(axis=1)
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
        eliminating = count == 1 and total >= ELIMINATING_FROM and size < total <= 2 * size
        inverse, self.regular = _invert_by_elimination(kkt[0], size) if eliminating else invert(kkt)
        self._inverse = inverse
        unknowns = inverse @ known
        unknowns += inverse @ (known - kkt @ unknowns)

        self._response = -(reduced.sparse_A @ inverse[0, :size])[None] if count == 1 else -reduced.A @ inverse[:, :size]
        self._response[nodes, members] = inverse[nodes, slots]
        basic = reduced.right_side - reduced.A @ unknowns[:, :size]
        basic[nodes, members] = unknowns[nodes, slots]
        to_cost, to_rows = self._response[..., :size], self._response[..., size:]
        squares = np.einsum("bij,bij->bi", to_cost, to_cost)
        self._gain = np.sqrt(np.maximum(squares + np.einsum("bij,bij->bi", to_rows, to_rows), 1))
        found, given = np.abs(unknowns), np.abs(known)
        primal = np.concatenate([found[:, :size], given[:, size:]], axis=1).max(axis=1, initial=0)
        sizes = Sizes.of(primal, np.maximum(found, given).max(axis=1, initial=0))
        self._set_formulas(unknowns[:, :size], basic, self._gain, np.sqrt(squares), sizes)

    def columns(self, nodes: Indices, rows: Indices) -> Array:
        response, size = self._response[nodes, rows], len(self.reduced.Q)
        columns = np.concatenate([response[:, :size], response[:, :size] @ -self.reduced.A.T], axis=1)
        pairs, members = np.nonzero(self.in_basis[nodes])
        columns[pairs, size + members] = response[pairs, self._places[nodes[pairs], members]]
        return columns

    def diagonal(self, nodes: Indices, rows: Indices) -> Array:
        moves = self._response[nodes, rows, : len(self.reduced.Q)]
        return relative_diagonal(self.reduced, moves, self._gain[nodes, rows])

    def _tableau(self, node: int) -> Tableau:
        size, basis = len(self.reduced.Q), self.bases[node]
        total = size + basis.bit_count()
        response = np.empty((total, size + len(self.reduced.A)))
        response[:, :size], response[:, size:] = self._inverse[node, :size, :total].T, self._response[node, :, :total].T
        return Tableau(self.reduced.A, basis, self.in_basis[node], response)


def _invert_by_elimination(kkt: Array, size: int) -> tuple[Array, Mask]:
    """The null-space method: each held row removes a variable, so a large KKT matrix needs two far smaller inverses."""
    from scipy.linalg import lu

    Q, held, inverse = kkt[:size, :size], kkt[size:, :size], np.zeros((1, *kkt.shape))
    # Partial pivoting puts first the variables that the rows are best solved for.
    order = lu(held.T, p_indices=True, check_finite=False)[0].argsort()
    solved, free = order[: len(held)], order[len(held) :]
    (square,), regular = invert(held[None, :, solved])
    null = np.zeros((size, len(free)))
    null[solved], null[free, np.arange(len(free))] = -square @ held[:, free], 1
    curved = Q @ null
    (hessian,), convex = invert((null.T @ curved)[None])
    moves = null @ hessian
    to_rows = -moves @ (curved[solved].T @ square)
    to_rows[solved] += square
    inverse[0, :size, :size], inverse[0, :size, size:], inverse[0, size:, :size] = moves @ null.T, to_rows, to_rows.T
    if Q.any():
        inverse[0, size:, size:] = -square.T @ (Q[solved] @ to_rows)
    regular &= convex & (np.abs(inverse).max() < SINGULAR)
    return inverse * regular, regular
