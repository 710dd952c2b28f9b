"""The KKT conditions solved for a stack of bases at once: each by its own inverse, or all by pivots from one tableau.

Each row has one basic variable: its multiplier if it is in the basis, else its slack. The basis is optimal where all
of them are non-negative.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from mpviz.engine.bases import membership
from mpviz.engine.reduced import Reduced
from mpviz.engine.tableau import BlockPivots, Tableau, directions, invert
from mpviz.engine.tie_break import perturbation
from mpviz.geometry.arrays import Array, Indices, Mask
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.tolerances import DRIFT, PIVOT, ROUND_OFF, SINGULAR

REACH = 32
"""The most rows in which the bases of a stack differ from their tableau. The work grows with the cube of that."""
_TRIALS = 3
"""Random right sides, whose solutions tell how accurate a tableau is, and how strongly each row answers an error."""


def gains(columns: Array, in_basis: Mask) -> Array:
    """How strongly each column's basic variable answers (f, b), at least 1. Its round-off grows with that."""
    squares = columns * columns
    squares[..., columns.shape[-1] - in_basis.shape[-1] :] *= in_basis
    return np.sqrt(np.maximum(squares.sum(axis=-1), 1))


def tableau_rows(columns: Array, in_basis: Mask) -> Array:
    """How each column's basic variable grows with every row's non-basic variable."""
    entries = columns[..., columns.shape[-1] - in_basis.shape[-1] :] * directions(in_basis)
    entries[np.abs(entries) <= PIVOT * gains(columns, in_basis)[..., None]] = 0
    return entries


def relative_diagonal(reduced: Reduced, moves: Array, gain: Array) -> Array:
    """The tableau's diagonal, from how y moves in each column. As squared lengths they are accurate even near zero."""
    curved = moves @ reduced.curvature[0].T
    return np.einsum("...i,...i->...", curved, curved) / gain**2


class KKTSystems(ABC):
    """For each basis: `y` and the `basic` variables as formulas in (φ, 1), and how they answer a pivot.

    A node is a place in `bases`. `noise` is the size below which an entry of `basic` is round-off, and was set to 0.
    """

    reduced: Reduced
    bases: Sequence[int]
    in_basis: Mask
    regular: Mask

    @abstractmethod
    def columns(self, nodes: Indices, rows: Indices) -> Array:
        """The column of the symmetric tableau for each pair of a node and a row."""

    @abstractmethod
    def tableau(self, node: int) -> Tableau: ...

    def entries(self, nodes: Indices, rows: Indices) -> Array:
        return tableau_rows(self.columns(nodes, rows), self.in_basis[nodes])

    def diagonal(self, nodes: Indices, rows: Indices) -> Array:
        columns = self.columns(nodes, rows)
        moves = columns[:, : len(self.reduced.Q)]
        return relative_diagonal(self.reduced, moves, gains(columns, self.in_basis[nodes]))

    def perturbation(self, nodes: Indices, rows: Indices) -> Array:
        return perturbation(self.entries(nodes, rows), self.in_basis[nodes], rows)

    def _set_formulas(self, y: Array, basic: Array, gain: Array, magnitude: Array) -> None:
        """`magnitude` is the largest number in each KKT system, for each entry of (φ, 1)."""
        round_off = ROUND_OFF * magnitude[:, None]
        self.noise: Array = ROUND_OFF * np.abs(self.reduced.right_side) + gain[..., None] * round_off
        self.basic: Array = np.where(np.abs(basic) <= self.noise, 0.0, basic)
        self.y: Array = np.where(np.abs(y) <= round_off / 10, 0.0, y)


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
        inverse, self.regular = _invert_by_elimination(kkt[0], size) if reduced.is_large and count == 1 else invert(kkt)
        self._inverse = inverse
        unknowns = inverse @ known
        unknowns += inverse @ (known - kkt @ unknowns)

        self._response = -(reduced.sparse_A @ inverse[0, :size])[None] if count == 1 else -reduced.A @ inverse[:, :size]
        self._response[nodes, members] = inverse[nodes, slots]
        basic = reduced.right_side - reduced.A @ unknowns[:, :size]
        basic[nodes, members] = unknowns[nodes, slots]
        self._gain = np.sqrt(np.maximum(np.einsum("bij,bij->bi", self._response, self._response), 1))
        magnitude = np.maximum(np.abs(unknowns), np.abs(known)).max(axis=1, initial=0)
        self._set_formulas(unknowns[:, :size], basic, self._gain, magnitude)

    def columns(self, nodes: Indices, rows: Indices) -> Array:
        response, size = self._response[nodes, rows], len(self.reduced.Q)
        columns = np.concatenate([response[:, :size], response[:, :size] @ -self.reduced.A.T], axis=1)
        pairs, members = np.nonzero(self.in_basis[nodes])
        columns[pairs, size + members] = response[pairs, self._places[nodes[pairs], members]]
        return columns

    def diagonal(self, nodes: Indices, rows: Indices) -> Array:
        moves = self._response[nodes, rows, : len(self.reduced.Q)]
        return relative_diagonal(self.reduced, moves, self._gain[nodes, rows])

    def tableau(self, node: int) -> Tableau:
        size, basis = len(self.reduced.Q), self.bases[node]
        total = size + basis.bit_count()
        response = np.empty((total, size + len(self.reduced.A)))
        response[:, :size], response[:, size:] = self._inverse[node, :size, :total].T, self._response[node, :, :total].T
        return Tableau(self.reduced.A, basis, self.in_basis[node], response)


class Pivoted(KKTSystems):
    """A basis counts as `regular` only if its residual shows that the pivots have lost no digit that matters."""

    def __init__(self, reduced: Reduced, start: Tableau, bases: Sequence[int]) -> None:
        self.reduced, self.bases, self._pivots = reduced, bases, BlockPivots(start, bases)
        self.in_basis, nodes = self._pivots.in_basis, np.arange(len(bases))
        size, width = len(reduced.Q), reduced.dimension + 1
        known = np.vstack([np.vstack([-reduced.cost, reduced.right_side]).T, _random_sides(size + len(reduced.A))])
        unknowns = self._pivots.apply(nodes, np.broadcast_to(start.solve(known), (len(bases), *known.shape)))
        residuals = known - self._left_sides(unknowns)

        trials = unknowns[:, width:]
        largest = np.abs(trials).max(axis=(1, 2))
        drift = np.abs(residuals[:, width:]).max(axis=(1, 2))
        self.regular = self._pivots.regular & (drift <= DRIFT * np.clip(largest / 1e3, 1, 1e5))
        gain = np.sqrt(np.maximum(np.einsum("bij,bij->bj", trials, trials)[:, size:] / _TRIALS, 1))

        corrections = start.solve(residuals[:, :width].reshape(-1, known.shape[1]))
        formulas = unknowns[:, :width] + self._pivots.apply(nodes, corrections.reshape(len(bases), width, -1))
        sizes = np.maximum(np.abs(formulas), np.abs(known[:width]))
        sizes[..., size:] *= self.in_basis[:, None]
        self._set_formulas(formulas[..., :size].mT, formulas[..., size:].mT, gain, sizes.max(axis=2))

    def _left_sides(self, unknowns: Array) -> Array:
        """Qy + Aᵀλ and Ay + s."""
        reduced, size = self.reduced, len(self.reduced.Q)
        y, basic = unknowns[..., :size].reshape(-1, size), unknowns[..., size:]
        multipliers = basic * self.in_basis[:, None]
        slacks, multipliers = (part.reshape(len(y), -1) for part in (basic - multipliers, multipliers))
        gradient = reduced.times_Q(y) + multipliers @ reduced.sparse_A
        return np.hstack([gradient, y @ reduced.sparse_A.T + slacks]).reshape(unknowns.shape)

    def columns(self, nodes: Indices, rows: Indices) -> Array:
        return self._pivots.columns(nodes, rows)

    def tableau(self, node: int) -> Tableau:
        return self._pivots.tableau(node)


def _invert_by_elimination(kkt: Array, size: int) -> tuple[Array, Mask]:
    """The null-space method: each held row removes a variable, so a large KKT matrix needs two far smaller inverses."""
    from scipy.linalg import lu

    Q, held, inverse = kkt[:size, :size], kkt[size:, :size], np.zeros((1, *kkt.shape))
    if not 0 < len(held) <= size:
        return invert(kkt[None])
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


@cache
def _random_sides(length: int) -> Array:
    return np.random.default_rng(0).normal(size=(_TRIALS, length))


def solve_one(reduced: Reduced, basis: int) -> KKTSystems:
    """One basis: by pivots if they are accurate enough, else afresh. A large problem keeps its tableau."""
    systems: KKTSystems | None = None
    start = reduced.latest.tableau
    if start and 2 * (start.basis ^ basis).bit_count() <= len(start.response):
        systems = Pivoted(reduced, start, [basis])
    if systems is None or not systems.regular[0]:
        systems = Inverted(reduced, [basis])
    if reduced.is_large and systems.regular[0]:
        reduced.latest.tableau = systems.tableau(0)
    return systems


def solve_many(reduced: Reduced, bases: Sequence[int]) -> Iterator[KKTSystems]:
    """Stacks that hold each basis once as regular, unless it is singular."""
    if not reduced.is_large:
        yield Inverted(reduced, bases)
        return
    waiting = list(bases)
    while waiting:
        checkpoint()
        start = reduced.latest.tableau
        near = [basis for basis in waiting if start and (start.basis ^ basis).bit_count() <= REACH]
        if not (start and near):
            yield solve_one(reduced, waiting.pop(0))
            continue
        waiting = [basis for basis in waiting if (start.basis ^ basis).bit_count() > REACH]
        yield (systems := Pivoted(reduced, start, near))
        for node in np.flatnonzero(~systems.regular).tolist():
            checkpoint()
            yield (fresh := Inverted(reduced, [near[node]]))
            if fresh.regular[0]:
                reduced.latest.tableau = fresh.tableau(0)
