"""The facets of a stack of polytopes, by the simplex method on all of them at once.

Each walks from vertex to vertex. A side that it meets is a facet, and a side whose slack can fall along no edge from a
vertex is redundant. So every step is a test of all the sides, where an LP for each would start again and again.
"""

from typing import Any, NamedTuple

import numpy as np

from mpviz.geometry.arrays import Array, Indices, Mask
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.tolerances import FEASIBLE, THIN

_CORNER = 100.0
"""The walks start with all coordinates this far below 0."""
_GROWTH = 1e5
"""A pivot that magnifies round-off by more leaves its polytope unsettled."""
_FALLING = FEASIBLE / 10
"""A slack that falls more slowly along an edge is level."""
_TINY = 1e-15
_STRAGGLERS = 16
"""The walks end when fewer than one in so many are left."""


class Verdicts(NamedTuple):
    """A polytope that is neither `roomy` nor `empty` is unsettled: it may be thin, unbounded or ill-conditioned."""

    facets: Mask
    roomy: Mask
    empty: Mask


def walk_vertices(A: Array, b: Array, margins: Array) -> Verdicts:
    """Polytope k is A[k]·x ≤ b[k], with rows that have unit length or say 0 ≤ 1.

    It is roomy if some point stays clear of its sides by their margins.
    """
    count, rows, size = A.shape
    verdicts = Verdicts(np.zeros((count, rows), dtype=bool), *np.zeros((2, count), dtype=bool))
    table = np.ones((count, size + 1, rows + 1))
    table[:, :size, :rows], table[:, size, :rows] = -A.mT, b + A @ np.full(size, _CORNER)
    numbers, table, tight = _first_vertices(table, verdicts.empty)
    if len(numbers):
        _visit(numbers, table, tight, margins, verdicts)
    return verdicts


def _first_vertices(table: Array, empty: Mask) -> tuple[Indices, Array, Indices]:
    """The dual simplex method. It marks the empty polytopes, and returns those with a vertex and their tight sides.

    table[k, j, i] is how the slack of side i grows along edge j, and the last j holds the slacks. The last i is a cost.
    """
    count, size = len(table), table.shape[1] - 1
    each, tight, stable = np.arange(count), np.full((count, size), -1), np.ones(count, dtype=bool)
    for _ in range(6 * size):
        side = table[:, size, :-1].argmin(axis=1)
        row = table[each, :, side]
        edge = ((row[:, :size] - FEASIBLE) / np.maximum(table[:, :size, -1], _TINY)).argmax(axis=1)
        pivots, violated = row[each, edge], row[:, size] < -FEASIBLE
        going = violated & (pivots > FEASIBLE) & stable
        if _STRAGGLERS * np.count_nonzero(going) < count:
            break
        stable &= ~going | _is_stable(row, pivots)
        tight[each[going], edge[going]] = side[going]
        _pivot(table, edge, row, table[each, edge], going & stable)
    # Only what holds without the sides of the starting corner counts.
    own, settled = tight >= 0, stable & ~going
    empty[:] = settled & (row[:, size] < -THIN / 10) & (own | (row[:, :size] >= -FEASIBLE)).all(axis=1)
    numbers = np.flatnonzero(settled & ~violated & own.all(axis=1))
    return numbers, table[numbers, :, :-1], tight[numbers]


def _visit(numbers: Indices, table: Array, tight: Indices, margins: Array, verdicts: Verdicts) -> None:
    """The primal simplex method, which lowers the slack of one undecided side after the other."""
    count, size, rows = len(numbers), table.shape[1] - 1, table.shape[2]
    each, facets = np.arange(count), np.zeros((count, rows), dtype=bool)
    # The ends of the first edges are on facets too, and their mean lies inside.
    rates = _approach(table[:, :size], table[:, size:])
    ends = rates.argmin(axis=2)
    fastest = np.take_along_axis(rates, ends[..., None], 2)
    facets[each[:, None], tight] = facets[each[:, None], ends] = True
    inside = table[:, size] - (1 / np.minimum(fastest, -1 / _CORNER).mT @ table[:, :size])[:, 0] / (size + 1)
    undecided, target, sound = ~facets, np.zeros(count, dtype=np.intp), (fastest < 0).all(axis=(1, 2))

    for visits in range(1, 4 * rows + 1):
        checkpoint()
        steepest = table[:, :size].min(axis=1)
        undecided &= (steepest < -_FALLING) | (table[:, size] <= FEASIBLE)
        target = np.where(undecided[each, target], target, (undecided / (_TINY + np.abs(steepest))).argmax(axis=1))
        going = sound & undecided[each, target]
        left = np.count_nonzero(going)
        if _STRAGGLERS * left < count or 3 * left < 2 * len(numbers):
            verdicts.facets[numbers] = facets
            room = inside / margins[numbers]  # huge if a vertex was so far out that its round-off matters
            verdicts.roomy[numbers] = sound & ~going & ((room > visits) & (room < 1e10)).all(axis=1)
            if _STRAGGLERS * left < count:
                return
            walking: tuple[Any, ...] = numbers, table, facets, undecided, inside, target, sound, going
            numbers, table, facets, undecided, inside, target, sound, going = (part[going] for part in walking)
            each = np.arange(left)

        edge = table[each, :size, target].argmin(axis=1)
        column = table[each, edge]
        side = _approach(column, table[:, size]).argmin(axis=1)
        row = table[each, :, side]
        # A side that is touched but cannot be approached is neither clearly a facet nor clearly redundant.
        sound &= ~going | (_is_stable(row, row[each, edge]) & (column[each, target] < -_FALLING))
        facets[each, side] |= going
        undecided[each, side] = False
        _pivot(table, edge, row, column, going & sound)
        inside += table[:, size]


def _approach(growth: Array, slacks: Array) -> Array:
    """The share of each slack that a unit step along an edge adds. The lowest belongs to the first side that is hit."""
    return (growth + _FALLING) / np.maximum(slacks, _TINY)


def _is_stable(row: Array, pivots: Array) -> Mask:
    return (_GROWTH * pivots) ** 2 > 1 + np.einsum("kj,kj->k", row[:, :-1], row[:, :-1])


def _pivot(table: Array, edge: Indices, row: Array, column: Array, going: Mask) -> None:
    """The polytopes that are not going on stay at their vertex."""
    each = np.arange(len(edge))
    factors = going / np.where(going, row[each, edge], 1)
    row[each, edge] -= 1
    table -= np.einsum("kj,ki->kji", row * factors[:, None], column)
