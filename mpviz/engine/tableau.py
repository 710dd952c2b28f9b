"""The tableau of one basis, and the principal pivots that take it to others.

The KKT conditions are Qy + Aᵀλ = f and Ay + s = b. A basis sets s to 0 on its own rows and λ to 0 on the others. That
leaves y and one basic variable for each row, which are a linear function of (f, b) and of the non-basic variables.
Counting the slack of a row in the basis downwards makes the matrix G of this function symmetric. Every vector here has
the entries of y first, and then one for each row.

To pivot on a set D of rows, let W be the columns D of G, with the signs of `directions` in place of G_DD. Then the rows
and columns D of G are cleared and W·G_DD⁻¹·Wᵀ is subtracted.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mpviz.engine.bases import membership
from mpviz.geometry.arrays import Array, Indices, Mask
from mpviz.geometry.tolerances import SINGULAR


def directions(in_basis: Mask) -> Array:
    """+1 where a column of G belongs to a rising multiplier, and −1 where it belongs to a falling slack."""
    return 1.0 - 2.0 * in_basis


def _inputs(A: Array, in_basis: Mask) -> Indices:
    return np.flatnonzero(np.append(np.ones(A.shape[1], dtype=bool), in_basis))


@dataclass(frozen=True, eq=False)
class Tableau:
    """Only the columns of G for f and for the rows in the basis are kept, as the rows of `response`.

    The others follow from these and A, so the memory is of the order of A's.
    """

    A: Array
    basis: int
    in_basis: Mask
    response: Array

    @cached_property
    def inputs(self) -> Indices:
        """The entry of (f, b) that each row of `response` answers."""
        return _inputs(self.A, self.in_basis)

    def solve(self, known: Array) -> Array:
        """y and the basic variables for each row (f, b) of `known`."""
        size = self.A.shape[1]
        unknowns = known[:, self.inputs] @ self.response
        unknowns[:, size:] += known[:, size:] * ~self.in_basis
        return unknowns

    def column(self, row: int) -> Array:
        size = self.A.shape[1]
        if self.in_basis[row]:
            return self.response[self.inputs.searchsorted(size + row)]
        return self._of_free_rows(self.A[row], self.A[row].nonzero()[0])

    def columns(self, rows: Indices) -> Array:
        size, held = self.A.shape[1], self.in_basis[rows]
        columns, free = np.empty((len(rows), self.response.shape[1])), self.A[rows[~held]]
        columns[held] = self.response[self.inputs.searchsorted(size + rows[held])]
        columns[~held] = self._of_free_rows(free, np.flatnonzero(free.any(axis=0)))
        return columns

    def _of_free_rows(self, rows: Array, variables: Indices) -> Array:
        """A multiplier acts as a cost along its row. Bounds and other sparse rows need only their own variables."""
        size = self.A.shape[1]
        if 3 * len(variables) < size:
            return -rows[..., variables] @ self.response[variables]
        return -rows @ self.response[:size]


class BlockPivots:
    """From one tableau to each of a stack of bases, by one pivot on all the rows in which that differs."""

    def __init__(self, start: Tableau, bases: Sequence[int]) -> None:
        self.start, self.bases = start, bases
        self.in_basis = membership(bases, len(start.A))
        changed = self.in_basis != start.in_basis
        rows = np.flatnonzero(changed.any(axis=0))
        self._entries, self._changed = start.A.shape[1] + rows, changed[:, rows]
        self._columns, self._directions = start.columns(rows), directions(start.in_basis[rows])

        # Smaller pivots are padded with an identity block, so that one call inverts them all.
        counts = self._changed.sum(axis=1)
        self._places = places = (~self._changed).argsort(axis=1, kind="stable")[:, : counts.max()]
        real = np.arange(counts.max()) < counts[:, None]
        real = real[:, :, None] & real[:, None]
        blocks = self._columns[:, self._entries].take(places[:, :, None] * len(rows) + places[:, None])
        self._inverses, self.regular = invert(np.where(real, blocks, np.eye(counts.max())))
        self._inverses *= real

    def apply(self, nodes: Indices, vectors: Array) -> Array:
        """What the vectors[k], which hold in the first tableau, become in bases[nodes[k]]."""
        count, width, length = vectors.shape
        vectors = vectors.reshape(count * width, length)
        steps = np.zeros((len(vectors), len(self._entries)))
        places = self._places[nodes, None] + len(self._entries) * np.arange(len(vectors)).reshape(count, width, 1)
        steps.put(places, vectors.take(self._entries, axis=1).take(places) @ self._inverses[nodes])
        result = steps @ self._columns
        np.subtract(vectors, result, out=result)
        pivoted = self._changed[nodes].repeat(width, axis=0)
        result[:, self._entries] = np.where(pivoted, -self._directions * steps, result.take(self._entries, axis=1))
        return result.reshape(count, width, length)

    def columns(self, nodes: Indices, rows: Indices) -> Array:
        """The column of G for each pair of a basis and a row."""
        distinct = np.bincount(rows).nonzero()[0]
        vectors = self.start.columns(distinct)[distinct.searchsorted(rows)]
        pivoted = np.flatnonzero(self.in_basis[nodes, rows] != self.start.in_basis[rows])
        vectors[pivoted] = 0
        vectors[pivoted, self.start.A.shape[1] + rows[pivoted]] = directions(self.start.in_basis[rows[pivoted]])
        return self.apply(nodes, vectors[:, None])[:, 0]

    def tableau(self, node: int) -> Tableau:
        start, in_basis = self.start, self.in_basis[node]
        if self.bases[node] == start.basis:
            return start
        inputs = _inputs(start.A, in_basis)
        vectors = start.response.take(start.inputs.searchsorted(inputs), axis=0, mode="clip")
        entered = start.A.shape[1] + np.flatnonzero(in_basis & ~start.in_basis)
        vectors[inputs.searchsorted(entered)] = 0
        vectors[inputs.searchsorted(entered), entered] = 1
        return Tableau(start.A, self.bases[node], in_basis, self.apply(np.array([node]), vectors[None])[0])


class Latest:
    """The tableau that was last used. It stays in its process, and any other would give the same answers."""

    tableau: Tableau | None = None

    def __getstate__(self) -> None:
        return None


def invert(matrices: Array) -> tuple[Array, Mask]:
    """The inverses of a stack of matrices, with zeros for a singular one, and which are regular."""
    try:
        inverses = np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        singular = np.linalg.slogdet(matrices)[0] == 0
        inverses = np.full_like(matrices, np.inf)
        inverses[~singular] = np.linalg.inv(matrices[~singular])
    regular = np.abs(inverses).max(axis=(1, 2), initial=0) < SINGULAR
    inverses[~regular] = 0
    return inverses.astype(float, copy=False), regular
