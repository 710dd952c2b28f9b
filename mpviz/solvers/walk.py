"""The default method: walk the graph of bases, a whole frontier at a time (after Arnström and Axehill, 2024).

The set on which a convex problem has an optimum is convex, so its regions are connected through their facets.
No step length is needed, because a neighbour is found by a pivot and not by a point beyond the facet.
"""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial

import numpy as np

from mpviz.geometry.arrays import Array, with_one
from mpviz.geometry.tolerances import BORDER, PARALLEL
from mpviz.model.problem import Problem
from mpviz.model.region import Region
from mpviz.model.search import Search
from mpviz.solvers.cells import Findings, examine
from mpviz.solvers.optimal_basis import optimal_basis
from mpviz.solvers.postsolve import to_regions
from mpviz.solvers.presolve import Reduced
from mpviz.solvers.start import first_region
from mpviz.solvers.trail import Trail

PROBES = 24
PART = 32
BATCH_ENTRIES = 400_000
"""Numbers in the largest stacked array of a batch; more would leave the processor's cache."""


def walk(problem: Problem, search: Search) -> Iterator[tuple[list[Region], int]]:
    """Yield batches of regions, each with the number of bases still waiting."""
    start = first_region(problem)
    if start is None:
        return
    presolved, found = start
    reduced = presolved.reduced
    rows, size = reduced.A.shape
    batch = int(np.clip(BATCH_ENTRIES // max(1, (rows + size) * 2 * size), 1, 512))
    seen, waiting, probes = {found.cells[0].basis}, deque[int](), _Probes(reduced)
    tested, parents = [found.cells[0].basis], dict[int, int]()
    while True:
        if search.watched:
            _record(Trail(presolved, search), tested[0], found, parents)
        probes.strike(found)
        fresh = [basis for basis in dict.fromkeys(found.neighbours) if basis not in seen]
        if not fresh and not waiting:
            fresh = probes.missed_basis(seen, search)
        seen.update(fresh)
        waiting.extend(fresh)
        yield to_regions(presolved, found.cells), len(waiting)
        if not waiting:
            return
        tested = [waiting.popleft() for _ in range(1 if search.watched else min(batch, len(waiting)))]
        found = _spread(reduced, tested, search.executor) if search.executor else examine(reduced, tested)


def _spread(reduced: Reduced, bases: list[int], executor: Executor) -> Findings:
    """Examine a frontier in parts, and put the results back in order."""
    found = Findings()
    for part in executor.map(partial(examine, reduced), [bases[i : i + PART] for i in range(0, len(bases), PART)]):
        found.cells += part.cells
        found.neighbours += part.neighbours
        found.walls += part.walls
    return found


def _record(trail: Trail, tested: int, found: Findings, parents: dict[int, int]) -> None:
    """A watched walk tests one basis at a time, so each neighbour's parent is known."""
    how = "One pivot across a facet gave this set." if tested in parents else "Solved a QP near the middle."
    if found.cells:
        trail.add("accepted", f"{how} Its region is full.", tested, parents.get(tested), found.cells[0].facets)
    else:
        outcome = "It is optimal only on a border, and is stepped through." if found.neighbours else "It has no region."
        trail.add("rejected", f"{how} {outcome}", tested, parents.get(tested))
    for basis in found.neighbours:
        parents.setdefault(basis, tested)


class _Probes:
    """Scattered points that must each end in a region or behind a wall, in case round-off cut the graph."""

    def __init__(self, reduced: Reduced) -> None:
        self.reduced = reduced
        lower, upper = reduced.lower.clip(-10, 10), reduced.upper.clip(-10, 10)
        points = with_one(np.random.default_rng(0).uniform(lower, upper, (PROBES, reduced.dimension)))
        self.open: Array = points[(points @ reduced.domain.T > 0).all(axis=1)]

    def strike(self, found: Findings) -> None:
        if len(self.open) and found.walls:
            self.open = self.open[(self.open @ np.array(found.walls).T > PARALLEL).all(axis=1)]
        if len(self.open) and found.cells:
            outside = np.concatenate([cell.facets for cell in found.cells]) @ self.open.T < -BORDER
            misses = np.vstack([np.zeros(len(self.open), dtype=int), outside.cumsum(axis=0)])
            ends = np.cumsum([0] + [len(cell.facets) for cell in found.cells])
            self.open = self.open[np.diff(misses[ends], axis=0).all(axis=0)]

    def missed_basis(self, seen: set[int], search: Search) -> list[int]:
        while len(self.open):
            point, self.open = self.open[0, :-1], self.open[1:]
            basis = optimal_basis(self.reduced, point)
            if basis in seen:
                search.shortfall = "round-off hid a region, since the problem is very ill-conditioned"
            elif basis is not None:
                return [basis]
        return []
