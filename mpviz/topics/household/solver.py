"""A household is solved as any `ScaledProblem` is. Then its schedules must be ones that a real battery can follow.

Losses keep the problem convex only if the battery may charge and discharge at once. That burns energy, which pays where
one more kW of export costs money.
"""

from functools import partial

import numpy as np

from mpviz.engine.solve import Solver, solvers
from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.geometry.sections import Section
from mpviz.model.pointwise import window
from mpviz.model.region_solution import RegionSolution
from mpviz.model.search import Search
from mpviz.model.solution import Solution
from mpviz.notation.formulas import number
from mpviz.topics.household.problem import Household
from mpviz.topics.scaled.solver import scaled_solvers


class WasteError(InputError):
    """`k` is the least at which the optimum burns energy."""

    def __init__(self, home: Household, k: float) -> None:
        if home.export_price is not None and np.min(home.export_price) == 0:
            cause = "With an export price of 0, any k makes export cost money"
            remedy = "Give it a price above k times the largest export in kW"
        else:
            where = f"From k = {number(k, 3)} on" if k > home.k[0] else f"Already at k = {number(k, 3)}"
            cause = f"{where}, exporting one more kW costs money"
            remedy = "Keep k times the largest export in kW below the price of export"
        super().__init__(
            f"{cause}, so the model would charge and discharge at once to burn energy. "
            f"{remedy}, or take the battery as lossless."
        )
        self.k = k


@solvers.register
def _solvers(home: Household) -> dict[str, Solver]:
    return {name: partial(_solve, solver) for name, solver in scaled_solvers(home).items()}


def _solve(solver: Solver, home: Household, search: Search, name: str) -> Solution:
    solution = solver(home, search, name)
    assert isinstance(solution, RegionSolution)
    if home.efficiency < 1:
        for reach in (4, 1e4):  # into a range that has no end
            if (k := _least_wasteful_k(home, solution, *window(home, reach))) < np.inf:
                raise WasteError(home, k)
    return solution


def _least_wasteful_k(home: Household, solution: RegionSolution, lower: Array, upper: Array) -> float:
    section, least = Section(lower, np.diag(upper - lower), home.frame.unit), np.inf
    polygons = section.polygons([(region.A, region.b) for region in solution.regions])
    for region, polygon in zip(solution.regions, polygons, strict=True):
        if len(corners := section.points(polygon)):
            points = np.vstack([corners, (corners + corners.mean(axis=0)) / 2, corners.mean(axis=0)])
            if home.burns_energy(region.x(points), home.capacity).any():
                least = min(least, corners[:, 0].min())
    return least
