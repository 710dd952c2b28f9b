"""The regions on which some bases are optimal, with their facets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mpviz.engine.kkt_systems import Formulas
from mpviz.geometry.arrays import Array, Indices, Mask, generic_direction, or_one, row_norms
from mpviz.geometry.facets import facets_of_many, nearest_ends
from mpviz.geometry.tolerances import FAR, FEASIBLE, SAME, THIN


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

    def intervals(self, direction: int = 1) -> list[tuple[float, float]]:
        """With one parameter: where each cell begins and ends, in direction·φ."""
        slopes, owners = direction * self.facets[:, 0], np.repeat(np.arange(len(self)), np.diff(self.ends))
        roots, low, high = -self.facets[:, 1] / slopes, np.full(len(self), -FAR), np.full(len(self), FAR)
        low[owners[slopes < 0]], high[owners[slopes > 0]] = roots[slopes < 0], roots[slopes > 0]
        return list(zip(low.tolist(), high.tolist(), strict=True))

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


def cells_of(systems: Formulas) -> Cells:
    """For bases that have already won their ties, and whose neighbours are known."""
    return Sides(systems).cells()[0]


class Sides:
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
