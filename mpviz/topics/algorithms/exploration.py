"""Methods that explore the parameter space itself, by solving at points.

`geometric` is exact. The other three are the older strategies of Gupta et al.'s section 2.2, with their faults.
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from mpviz.engine.cells import Cell
from mpviz.engine.findings import examine
from mpviz.engine.optimal_basis import optimal_basis
from mpviz.engine.postsolve import to_regions
from mpviz.engine.presolve import Presolved, presolve, solvable_part, tidy_domain
from mpviz.engine.recorder import Recorder
from mpviz.engine.start import cell_near, first_region
from mpviz.engine.walk import walk
from mpviz.geometry.arrays import Array, with_one
from mpviz.geometry.cutting import difference, hyperplane_chart, inner_point, restrict
from mpviz.geometry.polyhedra import equal_rows
from mpviz.geometry.tolerances import BORDER
from mpviz.model.display import plural
from mpviz.model.problem import Problem
from mpviz.model.search import Batches, Search

STRIDES = (1e-3, 1e-5, 1e-6, 1e-7)


class _Explorer:
    def __init__(self, presolved: Presolved, search: Search) -> None:
        self.presolved, self.reduced, self.recorder = presolved, presolved.reduced, Recorder(presolved, search)
        self.random = np.random.default_rng(0)
        self.cells: dict[int, Cell | None] = {}
        self.reported: set[int] = set()
        self.waiting: deque[Cell] = deque()

    def cell(self, basis: int) -> Cell | None:
        if basis not in self.cells:
            self.cells[basis] = next(iter(examine(self.reduced, [basis]).cells), None)
        return self.cells[basis]

    def reach(self, cell: Cell, how: str, parent: int | None = None, point: Array | None = None) -> None:
        if cell.basis in self.reported:
            self.recorder.add("known", f"{how} Its region is already known.", cell.basis, parent, point=point)
        else:
            self.reported.add(cell.basis)
            self.waiting.append(cell)
            self.recorder.add("accepted", f"{how} Its region is new.", cell.basis, parent, cell.facets, point)

    def cross(self, cell: Cell, side: int, piece: Array, how: str, *, trusting: bool = False) -> list[Array]:
        """Step over a piece of a facet, from its centre. Returns what the region beyond leaves uncovered.

        A `trusting` step counts on the facet-to-facet property, and gives up where that fails.
        """
        chart, outward = hyperplane_chart(cell.facets[side])
        spot = inner_point(piece, self.random)
        if spot is None:
            return []
        foot, nearest = chart @ with_one(spot), None
        size = 1 + np.abs(foot[:-1]).max()
        for stride in STRIDES:
            point = foot[:-1] + stride * size * outward
            basis = optimal_basis(self.reduced, point)
            if basis is not None and basis != cell.basis and (beyond := self.cell(basis)):
                touches = (beyond.facets @ foot).max() <= BORDER * size
                nearest = beyond, point, 0.0 if touches else stride * size
                if touches:
                    break
        if nearest is None:
            self.recorder.add("rejected", f"{how} There is no optimum there.", None, cell.basis, point=foot[:-1])
            return []
        beyond, point, gap = nearest
        chart[:-1, -1] += gap * outward
        uncovered = difference(piece, restrict(beyond.facets, chart))
        if uncovered and trusting:
            reason = f"{how} No single region shares the whole facet, so the method cannot go on here."
            self.recorder.add("rejected", reason, None, cell.basis, point=point)
        else:
            self.reach(beyond, how, cell.basis, point)
        return uncovered

    def cut_up(self, part: Array) -> Iterator[tuple[Cell, int]]:
        """Find a region in a part, cut the rest along its sides, and go on in each piece. Yields the pieces found."""
        parts = [part]
        while parts:
            part = parts.pop()
            within = replace(self.reduced, domain=tidy_domain(part))
            spot = inner_point(part, self.random)
            found = None if spot is None else cell_near(within, spot, tries=3)
            if not found and (inside := solvable_part(replace(self.presolved, reduced=within))):
                same_size = inside[0].reduced.dimension == within.dimension
                found = cell_near(within, inside[1], tries=16) if same_size else None
            if found:
                cell = found.cells[0]
                parts += reversed(difference(within.domain, cell.facets))
                yield cell, len(parts)
            else:
                self.recorder.add("cut", "This piece holds no region.", sides=part)


Crossing = Callable[[_Explorer, Cell, int, Array], None]


def _from_region_to_region(problem: Problem, search: Search, crossing: Crossing) -> Batches:
    if (start := first_region(presolve(problem, search.scales(problem)))) is None:
        return
    explorer = _Explorer(start[0], search)
    explorer.reach(start[1].cells[0], "Solved a QP near the middle.")
    while explorer.waiting:
        cell = explorer.waiting.popleft()
        for side in np.flatnonzero(~equal_rows(cell.facets, explorer.reduced.domain).any(axis=1)).tolist():
            crossing(explorer, cell, side, restrict(cell.facets, hyperplane_chart(cell.facets[side])[0]))
        yield to_regions(explorer.presolved, [cell]), len(explorer.waiting)


def geometric(problem: Problem, search: Search) -> Batches:
    """Cross every facet again and again, until the regions beyond it cover all of it."""

    def cover(explorer: _Explorer, cell: Cell, side: int, facet: Array) -> None:
        pieces = explorer.cross(cell, side, facet, "Stepped over the middle of a facet.")
        while pieces:
            search.announce(len(search.regions), len(pieces))
            pieces += explorer.cross(cell, side, pieces.pop(), "Stepped over a part of the facet that was still bare.")

    return _from_region_to_region(problem, search, cover)


def facet_steps(problem: Problem, search: Search) -> Batches:
    """Cross each facet to the one region that shares all of it (after Tøndel et al.)."""

    def once(explorer: _Explorer, cell: Cell, side: int, facet: Array) -> None:
        explorer.cross(cell, side, facet, "Stepped over the middle of a facet.", trusting=True)

    return _admitting_misses(problem, search, once)


def hybrid(problem: Problem, search: Search) -> Batches:
    """Cross each facet once, and cut up a strip beyond it if that leaves a part bare (after Spjøtvold et al.)."""

    def with_strip(explorer: _Explorer, cell: Cell, side: int, facet: Array) -> None:
        if not explorer.cross(cell, side, facet, "Stepped over the middle of a facet."):
            return
        chart, outward = hyperplane_chart(cell.facets[side])
        height = np.append(outward, -outward @ chart[:-1, -1])
        walls = np.column_stack([facet[:, :-1] @ chart[:-1, :-1].T, facet[:, -1]])
        roof = height - 2 * search.strip_width * np.eye(len(height))[-1]
        strip = np.vstack([explorer.reduced.domain, walls, -height, roof])
        reason = "The region beyond covers only a part of the facet, so a strip along it is cut up."
        explorer.recorder.add("cut", reason, sides=strip)
        for piece, _ in explorer.cut_up(strip):
            explorer.recorder.add("cut", "A QP in the strip gave this piece.", piece.basis, cell.basis, piece.facets)
            if (whole := explorer.cell(piece.basis)) and whole.basis not in explorer.reported:
                explorer.reach(whole, "The piece is grown to its full size.", cell.basis)

    return _admitting_misses(problem, search, with_strip)


def artificial_cuts(problem: Problem, search: Search) -> Batches:
    """Split what is left along each new region's sides (after Bemporad et al. and Dua et al.)."""
    if (start := first_region(presolve(problem, search.scales(problem)))) is None:
        return
    presolved, found = start
    explorer = _Explorer(presolved, search)
    if presolved.reduced.dimension == 0:
        yield to_regions(presolved, found.cells), 0
        return
    for cell, pending in explorer.cut_up(presolved.reduced.domain):
        reason = "Solved a QP in the next piece, and cut the rest of it along the region's sides."
        if cell.basis in explorer.reported:
            reason = "This active set has a region already: an earlier cut split it for no reason."
        explorer.reported.add(cell.basis)
        explorer.recorder.add("accepted", reason, cell.basis, None, cell.facets)
        yield to_regions(presolved, [cell]), pending


def _admitting_misses(problem: Problem, search: Search, crossing: Crossing) -> Batches:
    """These strategies cannot tell whether they are done, so the exact method is asked."""
    known, missed = set(), 0
    for regions, pending in _from_region_to_region(problem, search, crossing):
        known |= {region.basis for region in regions}
        yield regions, pending
    for regions, pending in walk(problem, Search(scaling=search.scaling)):
        missed += sum(region.basis not in known for region in regions)
        search.announce(len(search.regions), pending)
    if missed:
        search.shortfall = f"the method missed {plural(missed, 'region')}, since facets do not match"
