"""The default method: walk the graph of bases, a whole frontier at a time (after Arnström and Axehill, 2024).

The set on which a convex problem has an optimum is convex, so its regions are connected through their facets.
No step length is needed, because a neighbour is found by a pivot and not by a point beyond the facet. A large
problem with one parameter has a frontier of two bases, so it is followed as a path instead.
"""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace

from mpviz.engine.bases import basis_of
from mpviz.engine.cells import Cells
from mpviz.engine.findings import Findings, examine, findings_of
from mpviz.engine.frontier import Frontier, batch_size
from mpviz.engine.optimal_basis import optimal_system
from mpviz.engine.path import Path
from mpviz.engine.pivoted import solve_one
from mpviz.engine.postsolve import to_regions
from mpviz.engine.presolve import Presolved, presolve
from mpviz.engine.probes import Probes
from mpviz.engine.recorder import Recorder
from mpviz.engine.reduced import Reduced
from mpviz.engine.start import first_region
from mpviz.geometry.arrays import Array, with_one
from mpviz.geometry.clock import Stopped
from mpviz.model.problem import Problem
from mpviz.model.region import Region
from mpviz.model.search import Batches, Search

SLIVERS = 50
"""How many slivers are stepped through, and a fifth of that more for each region. Where breakpoints crowd closer than
round-off, almost any basis passes for a sliver, so past this number the walk jumps to the other side instead."""
HOLD_SECONDS = 0.03
"""How long cells are gathered before they become regions, which is cheaper for many at once."""

Work = Generator[tuple[Cells | None, int], None, None]
"""Cells as they are found, each time with the amount of work that is waiting."""


def walk(problem: Problem, search: Search) -> Batches:
    """Yield batches of regions, each with the number of bases still waiting."""
    if (start := _start(problem, search)) is None:
        return
    presolved, probes, first = start
    if _is_path(presolved.reduced, search):
        yield from _in_batches(presolved, search, _along_the_line(presolved, search, first))
    else:
        yield from _in_batches(presolved, search, _across_facets(presolved, search, first, probes))


def walk_on(problem: Problem, search: Search, hole: Array, known: Sequence[Region]) -> Batches:
    """The regions that are reached from a point which the known ones leave bare."""
    if (start := _start(problem, search)) is None:
        return
    presolved, probes, _ = start
    system = optimal_system(presolved.reduced, (presolved.from_user @ with_one(hole))[:-1])
    seen = _bases_of(presolved, known)
    if system and system.bases[0] not in seen:
        first, probes.open = findings_of(system)._replace(tested=[*system.bases, *seen]), probes.open[:0]
        yield from _in_batches(presolved, search, _across_facets(presolved, search, first, probes))


def _in_batches(presolved: Presolved, search: Search, work: Work) -> Batches:
    held, pending = _HeldCells(presolved, search), 1
    try:
        for cells, pending in work:
            held.add(cells)
            if not pending or held.are_due():
                yield held.as_regions(), pending
    except (KeyboardInterrupt, Stopped):
        if regions := held.as_regions():
            yield regions, max(1, pending)
        raise
    finally:
        work.close()


def _across_facets(presolved: Presolved, search: Search, first: Findings, probes: Probes) -> Work:
    slivers = _SliverBudget(presolved.reduced)
    parents: dict[int, int] = {}
    found: Findings | None = first
    with closing(Frontier(presolved.reduced, search, seen=first.tested)) as frontier:
        while True:
            if found:
                probes.strike(found)
                if search.watched:
                    _record(Recorder(presolved, search), found, parents)

                # Queue the bases across their facets, and those beyond any sliver.
                frontier.add(found.neighbours)
                if slivers.allows(found):
                    frontier.add(found.beyond_slivers)
                else:
                    probes.surround(found.slivers)

                # Round-off can cut the graph, so a probe that no region explains starts the walk again.
                if not frontier and len(probes.open):
                    yield found.cells, 1
                    found = None
                    frontier.add(probes.missed_basis(frontier.seen))

            # Keep the bases that are optimal on a full region.
            frontier.hand_out()
            yield found and found.cells, len(frontier)
            if not frontier:
                return

            # Solve the KKT systems of the next bases. This gives None while an executor is still at work.
            found = frontier.examine_next()


def _is_path(reduced: Reduced, search: Search) -> bool:
    return reduced.dimension == 1 and reduced.is_large and not search.watched


def _along_the_line(presolved: Presolved, search: Search, first: Findings) -> Work:
    """Follow the path both ways. Where it stops short, the rest of the range is walked like any other problem."""
    reduced = presolved.reduced
    yield first.cells, 2
    start = solve_one(reduced, first.cells.bases[0])
    for direction, pending in ((1, 2), (-1, 1)):
        path = Path(start, first.cells, direction)
        for cells in path:
            yield cells, pending
        if path.is_complete:
            continue
        last = examine(reduced, [path.basis])
        if (direction * last.boundary[:, 0] > 0).any():
            continue
        rest = replace(presolved, reduced=reduced.beyond(path.side))
        last = last._replace(cells=last.cells.first(0))
        for more, waiting in _across_facets(rest, search, last, Probes(rest.reduced)):
            yield more, pending + waiting
    yield None, 0


def _start(problem: Problem, search: Search) -> tuple[Presolved, Probes, Findings] | None:
    """Findings with at least one cell, or None if there is no optimum anywhere. Good guesses are tried first."""
    presolved = presolve(problem, search.scales(problem))
    probes = Probes(presolved.reduced)
    guesses = []
    if not (search.watched or _is_path(presolved.reduced, search)):
        guesses = list(dict.fromkeys(_earlier_bases(presolved, search) or probes.likely_bases()))
    found = examine(presolved.reduced, guesses[: batch_size(presolved.reduced)]) if guesses else None
    if found is None or not found.cells:
        if (first := first_region(presolved)) is None:
            return None
        presolved, found = first
        probes = Probes(presolved.reduced)
    return presolved, probes, found._replace(neighbours=guesses + found.neighbours)


class _HeldCells:
    """Cells that wait to become regions."""

    def __init__(self, presolved: Presolved, search: Search) -> None:
        self._presolved, self._search = presolved, search
        self._cells: list[Cells] = []
        self._total, self._next_release = 0, 0 if search.progress else search.seconds + HOLD_SECONDS

    def add(self, cells: Cells | None) -> None:
        if cells:
            self._cells.append(cells)
            self._total += len(cells)

    def are_due(self) -> bool:
        search = self._search
        if search.watched or self._total > search.max_regions or search.seconds > search.time_limit:
            return True
        return search.seconds > self._next_release

    def as_regions(self) -> list[Region]:
        regions = to_regions(self._presolved, Cells.joined(self._cells)) if self._cells else []
        self._cells, self._next_release = [], self._search.seconds + HOLD_SECONDS
        return regions


class _SliverBudget:
    def __init__(self, reduced: Reduced) -> None:
        self._left: float = SLIVERS if reduced.dimension <= 2 else 10 * SLIVERS
        self._per_region = self._left / 5

    def allows(self, found: Findings) -> bool:
        """Book these findings, and say whether their slivers are stepped through."""
        self._left += len(found.cells) * self._per_region - len(found.slivers)
        return self._left > 0


def _earlier_bases(presolved: Presolved, search: Search) -> list[int]:
    """The bases of a similar problem's regions, in the reduced rows."""
    if not search.earlier or search.earlier[0].problem.stable_form.A.shape != presolved.problem.A.shape:
        return []
    size = presolved.reduced.A.shape[1]
    return _bases_of(presolved, [region for region in search.earlier if len(region.basis) <= size])


def _bases_of(presolved: Presolved, regions: Sequence[Region]) -> list[int]:
    places = {row: place for place, row in enumerate(presolved.rows.tolist())}
    return [basis_of(places[row] for row in region.basis if row in places) for region in regions]


def _record(recorder: Recorder, found: Findings, parents: dict[int, int]) -> None:
    """A watched walk tests one basis at a time, so each neighbour's parent is known."""
    tested = found.tested[0]
    how = "One pivot across a facet gave this set." if tested in parents else "Solved a QP near the middle."
    if found.cells:
        recorder.add("accepted", f"{how} Its region is full.", tested, parents.get(tested), found.cells.facets)
    else:
        outcome = "It is optimal only on a border, and is stepped through." if found.slivers else "It has no region."
        recorder.add("rejected", f"{how} {outcome}", tested, parents.get(tested))
    for basis in found.neighbours + found.beyond_slivers:
        parents.setdefault(basis, tested)
