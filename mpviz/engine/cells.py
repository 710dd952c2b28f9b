"""Decide which bases of a frontier are optimal on a full region, and which bases lie across their facets.

A basis that is optimal only on a facet is stepped through, not kept.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mpviz.engine.crossing import cross
from mpviz.engine.kkt_systems import Formulas, KKTSystems
from mpviz.engine.pivoted import solve_many
from mpviz.engine.reduced import Reduced
from mpviz.engine.tie_break import first_signs, lexicographic_minimum
from mpviz.geometry.arrays import Array, Indices, Mask, generic_direction, or_one, row_norms
from mpviz.geometry.facets import facets_of_many, nearest_ends
from mpviz.geometry.polyhedra import equal_rows
from mpviz.geometry.programs import nearest_point
from mpviz.geometry.tolerances import FEASIBLE, PARALLEL, SAME, THIN


class Cell(NamedTuple):
    """A full-dimensional region of the reduced problem: facets·(φ, 1) ≤ 0."""

    basis: int
    in_basis: Mask
    y: Array
    basic: Array
    facets: Array


@dataclass
class Cells:
    """Cells in stacked arrays. Cell k has the facets from ends[k] to ends[k + 1]."""

    bases: list[int]
    in_basis: Mask
    y: Array
    basic: Array
    facets: Array
    ends: Indices

    def __len__(self) -> int:
        return len(self.bases)

    def __getitem__(self, index: int) -> Cell:
        parts = self.bases[index], self.in_basis[index], self.y[index], self.basic[index]
        return Cell(*parts, self.facets[self.ends[index] : self.ends[index + 1]])

    def __iter__(self) -> Iterator[Cell]:
        return map(self.__getitem__, range(len(self)))

    def first(self, count: int) -> "Cells":
        stacks = self.in_basis[:count], self.y[:count], self.basic[:count]
        return Cells(self.bases[:count], *stacks, self.facets[: self.ends[count]], self.ends[: count + 1])

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "Cells":
        bases, in_basis, y, basic, facets = zip(*cells, strict=True)
        stacks = np.array(in_basis), np.array(y), np.array(basic), np.concatenate(facets)
        return cls(list(bases), *stacks, np.cumsum([0, *map(len, facets)]))

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        if len(parts) == 1:
            return parts[0]
        in_basis, y, basic, facets = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("in_basis", "y", "basic", "facets")
        )
        counts = np.concatenate([[0], *(part.ends[1:] - part.ends[:-1] for part in parts)])
        return cls([basis for part in parts for basis in part.bases], in_basis, y, basic, facets, counts.cumsum())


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


def cells_of(systems: Formulas) -> Cells:
    """For bases that have already won their ties, and whose neighbours are known."""
    return _Sides(systems).cells()[0]


class _Sides:
    """Bases that are examined together. A node is a place in `bases`, and `rows[node]` are the sides of its region."""

    def __init__(self, systems: Formulas) -> None:
        self.systems, self.bases = systems, systems.bases
        reduced, bases = systems.reduced, systems.bases
        self.count = len(reduced.A)
        rows = np.empty((len(bases), self.count + len(reduced.domain), reduced.dimension + 1))
        rows[:, : self.count], rows[:, self.count :] = -systems.basic, reduced.domain
        self.lengths = np.sqrt(np.einsum("bij,bij->bi", rows, rows))
        self.norms = or_one(self.lengths)
        rows /= self.norms[..., None]
        self.rows = rows
        rising, falling = np.maximum(rows, 0), np.minimum(rows, 0)
        # The lowest and the highest value of each row over the box around the domain.
        extremes = rising @ reduced.corners + falling @ reduced.corners[:, ::-1]
        self.may_be_optimal = systems.regular & (extremes[..., 0].max(axis=1, initial=0) <= THIN)
        self.binding = extremes[..., 1] > FEASIBLE
        self.binding[:, self.count :] = True
        self.binding &= (rising - falling) @ reduced.moving > 0
        if reduced.dimension == 1 and reduced.is_large:
            self.binding = nearest_ends(rows, self.binding)

    def cells(self) -> tuple[Cells, Mask, Indices, Indices, dict[int, Indices]]:
        """The cells, and which nodes have one. Then each facet's node and row, and by facet any rows that repeat it."""
        systems, numbers = self.systems, np.arange(len(self.bases) + 1)
        nodes, rows = (self.binding & self.may_be_optimal[:, None]).nonzero()
        sides = self.rows[nodes, rows]
        repeats, places = self._repeats(nodes, sides), np.arange(len(rows))
        if repeats:
            places = np.delete(places, [index for group in repeats.values() for index in group])
            sides = sides[places]
        lengths = row_norms(sides[:, :-1])
        A, b, tolerance = sides[:, :-1] / lengths[:, None], sides[:, -1] / -lengths, THIN / lengths
        needed, full = facets_of_many(A, b, tolerance, nodes[places].searchsorted(numbers), self.may_be_optimal)

        places, kept = places[needed], full.nonzero()[0]
        ends = nodes[places].searchsorted(numbers[np.concatenate([full, [True]])])
        stacks = systems.in_basis[kept], systems.y[kept], systems.basic[kept]
        cells = Cells([self.bases[node] for node in kept.tolist()], *stacks, sides[needed], ends)
        repeated = np.flatnonzero(np.isin(places, list(repeats))).tolist() if repeats else []
        groups = {facet: rows[[places[facet], *repeats[places[facet]]]] for facet in repeated}
        return cells, full, nodes[places], rows[places], groups

    def _repeats(self, nodes: Indices, sides: Array) -> dict[int, list[int]]:
        """Among the listed rows, those that repeat another of the same basis, by the place of that one."""
        # Far out in a wide range, rows of unit length are all alike. Their normals and relative distances are not.
        sides = sides / row_norms(sides[:, :-1])[:, None]
        sides[:, -1] = np.arcsinh(sides[:, -1])
        keys = sides @ generic_direction(sides.shape[1])
        spread = np.sort(keys + 4 * sides.shape[1] * nodes)
        if not (spread[1:] - spread[:-1] <= 2 * SAME * sides.shape[1]).any():
            return {}
        order = np.lexsort((-keys, nodes))
        same = (np.abs(np.diff(sides[order], axis=0)) <= SAME).all(axis=1) & (np.diff(nodes[order]) == 0)
        groups: dict[int, list[int]] = {}
        head = previous = -2
        for index in np.flatnonzero(same).tolist():
            head = head if index == previous + 1 else int(order[index])
            groups.setdefault(head, []).append(int(order[index + 1]))
            previous = index
        return groups


class _Batch(_Sides):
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
