"""One parameter: solve at a point, take its critical interval, and go on just past it (Wei et al., section 4.1).

The parts still uncovered are kept in a list, so an interval shorter than the step is found as well.
"""

from collections.abc import Iterator

import numpy as np

from mpviz.engine.findings import examine
from mpviz.engine.optimal_basis import optimal_basis
from mpviz.engine.postsolve import to_regions
from mpviz.engine.presolve import presolve
from mpviz.engine.start import first_region
from mpviz.geometry.tolerances import BORDER
from mpviz.model.problem import Problem
from mpviz.model.region import Region
from mpviz.model.search import Search

STEP = 1.37e-3


def sweep(problem: Problem, search: Search) -> Iterator[tuple[list[Region], int]]:
    start = first_region(presolve(problem, search.scales(problem)))
    if start is None:
        return
    presolved, found = start
    reduced = presolved.reduced
    if reduced.dimension == 0:
        yield to_regions(presolved, found.cells), 0
        return
    low, high = found.cells.intervals()[0]
    # A gap runs from an end that touches a known interval to its far end.
    gaps = [(high, reduced.upper[0]), (low, reduced.lower[0])]
    yield to_regions(presolved, found.cells), len(gaps)
    seen = {found.cells[0].basis}
    while gaps:
        near, far = gaps.pop()
        scale = 1 + abs(near)
        if abs(far - near) <= BORDER * scale:
            continue
        point = near + np.sign(far - near) * min(STEP * scale, 0.47 * abs(far - near))
        basis = optimal_basis(reduced, np.array([point]))
        cells = None if basis is None or basis in seen else examine(reduced, [basis]).cells
        if basis is None:
            gaps.append((near, point))
        elif cells:
            seen.add(basis)
            first, last = cells.intervals()[0][:: 1 if far > near else -1]
            gaps += [(last, far), (near, first)]
        else:
            gaps += [(point, far), (near, point)]
        yield to_regions(presolved, cells or []), len(gaps)
