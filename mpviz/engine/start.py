"""A first region, from which the others are reached."""

from collections.abc import Iterator

import numpy as np

from mpviz.engine.findings import Findings, findings_of
from mpviz.engine.optimal_basis import optimal_system
from mpviz.engine.presolve import Presolved, solvable_part
from mpviz.engine.reduced import Reduced
from mpviz.errors import SolverError
from mpviz.geometry.arrays import Array


def first_region(presolved: Presolved) -> tuple[Presolved, Findings] | None:
    """The problem on the flat where it has optima, and one examined cell. None if it has no optimum anywhere."""
    reduced = presolved.reduced
    middle = (np.clip(-1, reduced.lower, reduced.upper) + np.clip(1, reduced.lower, reduced.upper)) / 2
    if found := cell_near(reduced, middle, tries=3):
        return presolved, found
    part = solvable_part(presolved)
    if part is None:
        return None
    presolved, inside = part
    if found := cell_near(presolved.reduced, inside, tries=16):
        return presolved, found
    raise SolverError("The problem has optima, but no region was found.")


def _points_near(centre: Array, tries: int) -> Iterator[Array]:
    """Points in no special position, ever closer to the centre."""
    random = np.random.default_rng(0)
    return (centre + random.uniform(-0.4, 0.4, len(centre)) * 0.3**attempt for attempt in range(tries))


def cell_near(reduced: Reduced, centre: Array, tries: int) -> Findings | None:
    for point in _points_near(centre, tries):
        system = optimal_system(reduced, point)
        if system and (found := findings_of(system)).cells:
            return found
    return None
