"""Decide which bases of a frontier are optimal on a full region, and which bases lie across their facets.

A basis that is optimal only on a facet is stepped through, not kept.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mpviz.engine.cells import Cells, Sides
from mpviz.engine.crossing import cross
from mpviz.engine.kkt_systems import KKTSystems
from mpviz.engine.pivoted import solve_many
from mpviz.engine.reduced import Reduced
from mpviz.engine.tie_break import first_signs, lexicographic_minimum
from mpviz.geometry.arrays import Array, Indices, Mask, generic_direction, row_norms
from mpviz.geometry.polyhedra import equal_rows
from mpviz.geometry.programs import nearest_point
from mpviz.geometry.tolerances import PARALLEL, SAME, THIN


class Findings(NamedTuple):
    tested: Sequence[int]
    cells: Cells
    neighbours: list[int]
    boundary: Array
    """Facets beyond which there is no optimum."""
    slivers: list["Sliver"]

    @property
    def beyond_slivers(self) -> list[int]:
        return [basis for sliver in self.slivers for basis in sliver.neighbours]


class Sliver(NamedTuple):
    """A basis that is optimal only on a piece of a hyperplane: a point of that, its normal, and the bases beyond."""

    point: Array
    normal: Array
    neighbours: list[int]


def examine(reduced: Reduced, bases: Sequence[int]) -> Findings:
    parts = [findings_of(systems) for systems in solve_many(reduced, bases)]
    if len(parts) == 1:
        return parts[0]
    return Findings(
        bases,
        Cells.joined([part.cells for part in parts]),
        [basis for part in parts for basis in part.neighbours],
        np.concatenate([part.boundary for part in parts]),
        [sliver for part in parts for sliver in part.slivers],
    )


def findings_of(systems: KKTSystems) -> Findings:
    return _Batch(systems).examine()


class _Batch(Sides):
    """It also breaks ties, and finds the neighbours."""

    systems: KKTSystems

    def examine(self) -> Findings:
        self._drop_by_tie_break()
        cells, full, nodes, rows, groups = self.cells()
        for facet, group in groups.items():
            rows[facet] = self._tightest(nodes[facet], group)
        own = rows < self.count
        slivers = [sliver for node in self._maybe_thin(self.may_be_optimal & ~full) if (sliver := self._sliver(node))]
        return Findings(self.bases, cells, *cross(self.systems, self.rows, nodes[own], rows[own]), slivers)

    def _drop_by_tie_break(self) -> None:
        """A basic variable that is zero everywhere must be made positive by the perturbation."""
        nodes, rows = ((self.lengths[:, : self.count] == 0) & self.may_be_optimal[:, None]).nonzero()
        if len(nodes):
            self.may_be_optimal[nodes[first_signs(self.systems.perturbation(nodes, rows)) < 0]] = False

    def _maybe_thin(self, empty: Mask) -> list[int]:
        """Of the bases with no interior, those that may have two opposite sides."""
        nodes = empty.nonzero()[0]
        if not len(nodes):
            return []
        keys = np.where(self.binding[nodes], self.rows[nodes] @ generic_direction(self.rows.shape[2]), np.nan)
        sizes = np.sort(np.abs(keys), axis=1)
        return nodes[(sizes[:, 1:] - sizes[:, :-1] <= PARALLEL * self.rows.shape[2]).any(axis=1)].tolist()

    def _perturbation(self, node: int, rows: Indices) -> Array:
        return self.systems.perturbation(np.full(len(rows), node), rows) / self.norms[node, rows, None]

    def _tightest(self, node: int, rows: Indices) -> int:
        """Of rows that reach zero together, the side of the domain, or else the first under the perturbation."""
        if len(rows) == 1 or rows.max() >= self.count:
            return int(rows.max())
        return int(rows[lexicographic_minimum(self._perturbation(node, rows))])

    def _sliver(self, node: int) -> Sliver | None:
        """The walk must cross both sides of a basis that is optimal on a piece of a hyperplane."""
        rows = np.flatnonzero(self.binding[node])
        sides = self.rows[node, rows]
        opposite = equal_rows(sides, -sides, PARALLEL)
        if not opposite.any():
            return None
        first, second = np.argwhere(opposite)[0]
        thin_sides = opposite[first] | opposite[second]
        lengths = row_norms(sides[:, :-1])
        margins = np.where(thin_sides, 2 * THIN, -20 * THIN)
        point = nearest_point(sides[:, :-1] / lengths[:, None], (margins - sides[:, -1]) / lengths)
        if point is None:
            return None
        slacks = -(sides[:, :-1] @ point + sides[:, -1]) / (1 + np.abs(point).max())
        lowest = [slacks[group].min() for group in (opposite[first], opposite[second])]
        if sum(lowest) < -THIN / 10:
            return None
        pair = [
            self._tightest(node, rows[group & (slacks <= least + SAME)])
            for group, least in zip((opposite[first], opposite[second]), lowest, strict=True)
        ]
        if max(pair) < self.count and abs(sum(lowest)) <= SAME:
            below, above = self._perturbation(node, np.array(pair))
            if lexicographic_minimum(np.array([-below, above])) == 1:
                return None
        own = np.array([row for row in pair if row < self.count], dtype=np.intp)
        beyond = cross(self.systems, self.rows, np.full(len(own), node), own)[0]
        return Sliver(point, -sides[first, :-1] / lengths[first], beyond)
