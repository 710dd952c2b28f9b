"""Decide which bases of a frontier are optimal on a full region, and which bases lie across their facets.

Across a facet, one row enters or leaves the basis. If that would make the KKT system singular, it trades
places with a second row instead. A basis that is optimal only on a facet is stepped through, not kept.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mpviz.geometry.arrays import Array, Indices, Mask, row_norms
from mpviz.geometry.polyhedra import equal_rows, needed_rows
from mpviz.geometry.programs import nearest_point
from mpviz.geometry.tolerances import CURVATURE, FEASIBLE, PARALLEL, SAME, THIN
from mpviz.solvers.dictionaries import Dictionaries, first_signs, lexicographic_minimum
from mpviz.solvers.presolve import Reduced


class Cell(NamedTuple):
    """A full-dimensional region of the reduced problem: facets·(φ, 1) ≥ 0."""

    basis: int
    in_basis: Mask
    y: Array
    basic: Array
    facets: Array


@dataclass
class Findings:
    cells: list[Cell] = field(default_factory=list)
    neighbours: list[int] = field(default_factory=list)
    walls: list[Array] = field(default_factory=list)
    """Facets beyond which there is no optimum."""


def examine(reduced: Reduced, bases: Sequence[int]) -> Findings:
    return _Frontier(reduced, bases).examine()


class _Frontier:
    def __init__(self, reduced: Reduced, bases: Sequence[int]) -> None:
        self.reduced, self.bases = reduced, bases
        self.dictionaries = dictionaries = Dictionaries(reduced, bases)
        self.count = len(reduced.A)
        domain = np.broadcast_to(reduced.domain, (len(bases), *reduced.domain.shape))
        rows = np.concatenate([dictionaries.basic, domain], axis=1)
        self.norms = row_norms(rows)
        self.rows = rows = rows / self.norms[..., None]
        rising, falling = np.maximum(rows[..., :-1], 0), np.minimum(rows[..., :-1], 0)
        lowest = rows[..., -1] + rising @ reduced.lower + falling @ reduced.upper
        highest = rows[..., -1] + rising @ reduced.upper + falling @ reduced.lower
        self.alive = dictionaries.regular & (highest >= -THIN).all(axis=1)
        self.binding = lowest < -FEASIBLE
        self.binding[:, self.count :] = True
        self.binding &= rows[..., :-1].any(axis=2)
        self._drop_lost_ties()

    def _drop_lost_ties(self) -> None:
        """A basic variable that is zero everywhere must be made positive by the perturbation."""
        nodes, rows = np.nonzero(~self.dictionaries.basic.any(axis=2) & self.alive[:, None])
        if len(nodes):
            self.alive[nodes[first_signs(self.dictionaries.perturbation(nodes, rows)) < 0]] = False

    def examine(self) -> Findings:
        found, dictionaries = Findings(), self.dictionaries
        nodes, rows = np.nonzero(self.binding & self.alive[:, None])
        repeats = self._repeats(nodes, rows)
        distinct = np.ones(len(rows), dtype=bool)
        distinct[[index for group in repeats.values() for index in group]] = False
        places = np.flatnonzero(distinct)
        sides = self.rows[nodes[places], rows[places]]
        lengths = row_norms(sides[:, :-1])
        A, b, hair = -sides[:, :-1] / lengths[:, None], sides[:, -1] / lengths, THIN / lengths
        ends = np.searchsorted(nodes[places], np.arange(len(self.bases) + 1)).tolist()
        needed = np.zeros(len(places), dtype=bool)
        full, crossings = [], []
        for node in np.flatnonzero(self.alive).tolist():
            own = slice(ends[node], ends[node + 1])
            if (mask := needed_rows(A[own], b[own], hair[own])) is None:
                crossings += [(node, row) for row in self._sides_if_thin(node)]
            else:
                full.append(node)
                needed[own] = mask

        places, sides = places[needed], sides[needed]
        ends = np.searchsorted(nodes[places], np.arange(len(self.bases) + 1)).tolist()
        for node in full:
            parts = dictionaries.in_basis[node], dictionaries.y[node], dictionaries.basic[node]
            found.cells.append(Cell(self.bases[node], *parts, sides[ends[node] : ends[node + 1]]))
        leaving = rows[places]
        for index in np.flatnonzero(np.isin(places, list(repeats))) if repeats else ():
            place = places[index]
            leaving[index] = self._tightest(nodes[place], rows[[place, *repeats[place]]])
        extra = np.array(crossings, dtype=np.intp).reshape(-1, 2)
        nodes, rows = np.append(nodes[places], extra[:, 0]), np.append(leaving, extra[:, 1])
        self._cross(nodes[rows < self.count], rows[rows < self.count], found)
        return found

    def _repeats(self, nodes: Indices, rows: Indices) -> dict[int, list[int]]:
        """Among the listed rows, those that repeat another of the same basis, by the place of that one."""
        sides = self.rows[nodes, rows]
        order = np.lexsort((sides @ np.cos(np.arange(1, sides.shape[1] + 1) * 1.7), nodes))
        same = (np.abs(np.diff(sides[order], axis=0)) <= SAME).all(axis=1) & (np.diff(nodes[order]) == 0)
        groups: dict[int, list[int]] = {}
        head = previous = -2
        for index in np.flatnonzero(same).tolist():
            head = head if index == previous + 1 else int(order[index])
            groups.setdefault(head, []).append(int(order[index + 1]))
            previous = index
        return groups

    def _perturbation(self, node: int, rows: Indices) -> Array:
        return self.dictionaries.perturbation(np.full(len(rows), node), rows) / self.norms[node, rows, None]

    def _tightest(self, node: int, rows: Indices) -> int:
        """Of rows that reach zero together, the side of the domain, or else the first under the perturbation."""
        if len(rows) == 1 or rows.max() >= self.count:
            return int(rows.max())
        return int(rows[lexicographic_minimum(self._perturbation(node, rows))])

    def _sides_if_thin(self, node: int) -> list[int]:
        """The two sides of a basis that is optimal on a piece of a hyperplane, which the walk must cross."""
        rows = np.flatnonzero(self.binding[node])
        sides = self.rows[node, rows]
        opposite = equal_rows(sides, -sides, PARALLEL)
        if not opposite.any():
            return []
        first, second = np.argwhere(opposite)[0]
        walls = opposite[first] | opposite[second]
        lengths = row_norms(sides[:, :-1])
        margins = np.where(walls, 2 * THIN, -20 * THIN)
        point = nearest_point(-sides[:, :-1] / lengths[:, None], (sides[:, -1] + margins) / lengths)
        if point is None:
            return []
        heights = (sides[:, :-1] @ point + sides[:, -1]) / (1 + np.abs(point).max())
        lowest = [heights[group].min() for group in (opposite[first], opposite[second])]
        pair = [
            self._tightest(node, rows[group & (heights <= height + SAME)])
            for group, height in zip((opposite[first], opposite[second]), lowest, strict=True)
        ]
        if max(pair) < self.count and abs(sum(lowest)) <= SAME:
            below, above = self._perturbation(node, np.array(pair))
            if lexicographic_minimum(np.array([-below, above])) == 1:
                return []
        return pair

    def _cross(self, nodes: Indices, rows: Indices, found: Findings) -> None:
        bases, diagonal = self.bases, self.dictionaries.diagonal(nodes, rows)
        single = diagonal > CURVATURE / 10
        found.neighbours += [
            bases[node] ^ 1 << row for node, row in zip(nodes[single].tolist(), rows[single].tolist(), strict=True)
        ]
        # Near singularity both kinds of pivot are tried; the wrong one yields an empty region.
        doubtful = diagonal < 10 * THIN
        if doubtful.any():
            nodes, rows, single = nodes[doubtful], rows[doubtful], single[doubtful]
            raising = self.dictionaries.tableau(nodes, rows) > 0
            raising[np.arange(len(rows)), rows] = False
            pairs, partners = np.nonzero(raising)
            swaps = zip(nodes[pairs].tolist(), rows[pairs].tolist(), partners.tolist(), strict=True)
            found.neighbours += [bases[node] ^ 1 << row ^ 1 << partner for node, row, partner in swaps]
            stuck = ~single & ~raising.any(axis=1)
            found.walls += list(self.rows[nodes[stuck], rows[stuck]])
