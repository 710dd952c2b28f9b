"""Any solution as one plain list of polyhedra with formulas, which is what exports and summaries need."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.geometry.scaling import Frame
from mpviz.geometry.tolerances import BORDER
from mpviz.model.on_demand import OnDemand
from mpviz.model.problem import ParametricProblem
from mpviz.model.region import Region
from mpviz.model.region_solution import RegionSolution
from mpviz.model.solution import Lookup, Solution
from mpviz.notation.formulas import Formula, formula_in
from mpviz.notation.problems import Notation


class Entry(NamedTuple):
    """Where A·point ≤ b: x = x·z and the cost is zᵀ·value·z, for z = (point, 1), both divided by any σ."""

    region: int
    """The place in the solution's `regions`. An invariancy region can have several entries."""
    A: Array
    b: Array
    x: Array
    value: Array
    active: Sequence[str]
    choice: str = ""


@dataclass(frozen=True)
class Listing:
    """`parameter_cost` adds to each entry's cost. A point is forgiven `slack` beyond the `ranges`."""

    problem: ParametricProblem
    entries: Sequence[Entry]
    parameter_cost: Array
    frame: Frame
    ranges: tuple[Array, Array]
    slack: Array

    def x_formula(self, entry: Entry, variable: int) -> Formula:
        return formula_in(self.problem, entry.x[variable])

    def value_formula(self, entry: Entry) -> Formula:
        return formula_in(self.problem, self.problem.sign * entry.value, self.problem.sign * self.parameter_cost)

    def inequalities(self, entry: Entry, notation: Notation) -> list[str]:
        """`notation` names the parameters alone."""
        scales = np.abs(entry.A).max(axis=1, keepdims=True, initial=0)
        return [notation.row(row[:-1], row[-1:]) for row in np.column_stack([entry.A, entry.b]) / scales]


def entry_of(region: Region, number: int) -> Entry:
    problem = region.problem
    active = [problem.constraint_names[row] for row in problem.reported_rows(region.active)]
    choice = problem.describe_choice(region.choice) if region.choice else ""
    return Entry(number, region.A, region.b, region.x_formula, region.value_parts[0], active, choice)


@singledispatch
def listing_of(solution: Solution) -> Listing:
    """Raises InputError for a solution with no closed formulas."""
    raise InputError(f"A {type(solution).__name__} has no formulas to write.")


@listing_of.register
def _lookup_listing(lookup: Lookup) -> Listing:
    return listing_of(lookup.solution)


@listing_of.register(RegionSolution)
def region_listing(solution: RegionSolution, numbers: Sequence[int] | None = None) -> Listing:
    """`numbers` gives each entry's `region`, if that is not its own place."""
    problem, regions = solution.problem, solution.regions
    places = range(len(regions)) if numbers is None else numbers
    return Listing(
        problem,
        OnDemand(len(regions), lambda index: entry_of(regions[index], places[index])),
        regions[0].value_parts[1] if regions else problem.parameter_cost,
        problem.frame,
        (problem.point_min, problem.point_max),
        slack=BORDER / 100 * problem.frame.unit,
    )
