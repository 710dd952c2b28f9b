"""The default method: walk the graph of bases, a whole frontier at a time (after Arnström and Axehill, 2024).

The set on which a convex problem has an optimum is convex, so its regions are connected through their facets.
No step length is needed, because a neighbour is found by a pivot and not by a point beyond the facet.
"""

from collections import deque
from collections.abc import Iterator
from functools import partial

from mpviz.engine.cells import Cells, Findings, examine
from mpviz.engine.postsolve import to_regions
from mpviz.engine.presolve import Presolved, Reduced, presolve
from mpviz.engine.probes import Probes
from mpviz.engine.recorder import Recorder
from mpviz.engine.sharing import Pipeline
from mpviz.engine.start import first_region
from mpviz.geometry.clock import Stopped
from mpviz.model.problem import Problem
from mpviz.model.region import Region
from mpviz.model.search import Search

BATCH_ENTRIES = 400_000
"""Numbers in the largest stacked array of a batch; more would leave the processor's cache."""
SHARE = 128
"""Bases in one task for an executor. Fewer than a quarter of that are not worth sending."""
SLIVERS = 50
"""How many slivers are stepped through, and a fifth of that more for each region. Where breakpoints crowd closer than
round-off, almost any basis passes for a sliver, so past this number the walk jumps to the other side instead."""
HOLD_SECONDS = 0.03
"""How long cells are gathered before they become regions, which is cheaper for many at once."""


def walk(problem: Problem, search: Search) -> Iterator[tuple[list[Region], int]]:
    """Yield batches of regions, each with the number of bases still waiting."""
    presolved = presolve(problem, search.scales(problem))
    probes = Probes(presolved.reduced)
    seeds = [] if search.watched else list(dict.fromkeys(_earlier_bases(presolved, search) or probes.likely_bases()))
    tested = seeds[: _batch_size(presolved.reduced)]
    found = examine(presolved.reduced, tested) if tested else None
    if found is None or not found.cells:
        start = first_region(presolved)
        if start is None:
            return
        presolved, found = start
        probes, tested = Probes(presolved.reduced), found.cells.bases
    found.neighbours[:0] = seeds

    held: list[Cells] = []
    reported, count, pending = -HOLD_SECONDS, 0, 0
    try:
        for cells, pending in _spread_out(presolved, found, set(tested), probes, search):
            held += [cells] if cells else []
            count += len(cells or ())
            if not pending or count > search.max_regions or search.watched or search.seconds > reported + HOLD_SECONDS:
                regions, held, reported = to_regions(presolved, Cells.joined(held)) if held else [], [], search.seconds
                yield regions, pending
    except (KeyboardInterrupt, Stopped):
        if held:
            yield to_regions(presolved, Cells.joined(held)), pending
        raise


def _spread_out(
    presolved: Presolved, first: Findings, seen: set[int], probes: Probes, search: Search
) -> Iterator[tuple[Cells | None, int]]:
    reduced, waiting, parents = presolved.reduced, deque[int](), dict[int, int]()
    batch = 1 if search.watched else min(_batch_size(reduced), SHARE) if search.executor else _batch_size(reduced)
    found: Findings | None = first
    patience = SLIVERS if reduced.dimension <= 2 else 10 * SLIVERS
    allowance: float = patience
    with Pipeline(partial(examine, reduced), None if search.watched else search.executor) as pipeline:
        while True:
            if found:
                if search.watched:
                    _record(Recorder(presolved, search), found, parents)
                probes.strike(found)
                allowance += len(found.cells) * patience / 5 - len(found.slivers)
                neighbours = found.neighbours
                if allowance > 0:
                    neighbours = neighbours + [basis for sliver in found.slivers for basis in sliver.neighbours]
                else:
                    probes.surround(found.slivers)
                fresh = [basis for basis in dict.fromkeys(neighbours) if basis not in seen]
                if not fresh and not waiting and not pipeline:
                    fresh = probes.missed_basis(seen)
                seen.update(fresh)
                waiting.extend(fresh)
            while waiting and pipeline.has_room and (len(waiting) >= batch or len(pipeline) < 2):
                bases = [waiting.popleft() for _ in range(min(batch, len(waiting)))]
                pipeline.add(bases, here=len(bases) < batch / 4)
            yield found.cells if found else None, len(waiting) + len(pipeline)
            if not pipeline:
                return
            found = pipeline.take()


def _batch_size(reduced: Reduced) -> int:
    rows, size = reduced.A.shape
    return min(512, max(1, BATCH_ENTRIES // max(1, (rows + size) * 2 * size)))


def _earlier_bases(presolved: Presolved, search: Search) -> list[int]:
    """The bases of a similar problem's regions, in the reduced rows."""
    if not search.earlier or search.earlier[0].problem.stable_form.A.shape != presolved.problem.A.shape:
        return []
    bits = {row: 1 << place for place, row in enumerate(presolved.rows.tolist())}
    size = presolved.reduced.A.shape[1]
    return [sum(bits.get(row, 0) for row in region.basis) for region in search.earlier if len(region.basis) <= size]


def _record(recorder: Recorder, found: Findings, parents: dict[int, int]) -> None:
    """A watched walk tests one basis at a time, so each neighbour's parent is known."""
    tested = found.tested[0]
    how = "One pivot across a facet gave this set." if tested in parents else "Solved a QP near the middle."
    if found.cells:
        recorder.add("accepted", f"{how} Its region is full.", tested, parents.get(tested), found.cells.facets)
    else:
        outcome = "It is optimal only on a border, and is stepped through." if found.slivers else "It has no region."
        recorder.add("rejected", f"{how} {outcome}", tested, parents.get(tested))
    for basis in found.neighbours + [basis for sliver in found.slivers for basis in sliver.neighbours]:
        parents.setdefault(basis, tested)
