"""Any solution as one plain list of polyhedra with formulas, which is what exports and summaries need."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.geometry.scaling import Frame
from mpviz.model.lookup import Lookup
from mpviz.model.problem import ParametricProblem
from mpviz.model.region import Region
from mpviz.model.solution import RegionSolution, Solution
from mpviz.notation.formulas import Formula, formula_in
from mpviz.notation.problems import Notation
from mpviz.topics.dispatch.solution import DispatchSolution, OnDemand
from mpviz.topics.invariancy.solution import InvariancySolution
from mpviz.topics.mixed.solution import MixedRegion

MAX_DISPATCH_NUMBERS = 2_000_000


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
    """`source` is the solution whose `locate` counts the entries. `parameter_cost` adds to each entry's cost."""

    source: Solution
    entries: Sequence[Entry]
    parameter_cost: Array
    frame: Frame

    @property
    def problem(self) -> ParametricProblem:
        return self.source.problem

    def x_formula(self, entry: Entry, variable: int) -> Formula:
        return formula_in(self.problem, entry.x[variable])

    def value_formula(self, entry: Entry) -> Formula:
        return formula_in(self.problem, self.problem.sign * entry.value, self.problem.sign * self.parameter_cost)

    def inequalities(self, entry: Entry, notation: Notation) -> list[str]:
        """For a notation that knows the parameters alone."""
        scales = np.abs(entry.A).max(axis=1, keepdims=True, initial=0)
        return [notation.row(row[:-1], row[-1:]) for row in np.column_stack([entry.A, entry.b]) / scales]


def entry_of(region: Region, number: int) -> Entry:
    problem = region.problem
    active = [problem.constraint_names[row] for row in problem.reported_rows(region.active)]
    choice = problem.describe_choice(region.choice) if isinstance(region, MixedRegion) else ""
    return Entry(number, region.A, region.b, region.x_formula, region.value_parts[0], active, choice)


def plain_solution(solution: Solution) -> Solution:
    return solution.solution if isinstance(solution, Lookup) else solution


def listing_of(solution: Solution) -> Listing:
    solution = plain_solution(solution)
    if isinstance(solution, DispatchSolution):
        return _dispatch_listing(solution)
    source = solution.bases if isinstance(solution, InvariancySolution) else solution
    assert isinstance(source, RegionSolution)
    numbers = solution.owners.tolist() if isinstance(solution, InvariancySolution) else range(len(source.regions))
    entries = OnDemand(len(numbers), lambda index: entry_of(source.regions[index], numbers[index]))
    parameter_cost = source.regions[0].value_parts[1] if source.regions else source.problem.parameter_cost
    return Listing(source, entries, parameter_cost, source.problem.frame)


def _dispatch_listing(solution: DispatchSolution) -> Listing:
    fleet = solution.problem
    if fleet.curved.any():
        raise InputError("A fleet with cubic or general costs has no closed formulas to write.")
    if 2 * len(fleet) * len(solution.regions) > MAX_DISPATCH_NUMBERS:
        raise InputError(f"The formulas of this fleet hold more than the limit of {MAX_DISPATCH_NUMBERS:,} numbers.")

    def entry(index: int) -> Entry:
        region = solution.regions[index]
        alpha, beta, gamma = region.coefficients
        value = np.array([[gamma, beta / 2], [beta / 2, alpha]])
        return Entry(
            index, region.A, region.b, region.x_formula, value, [fleet.constraint_names[row] for row in region.active]
        )

    frame = Frame(np.zeros(1), np.abs(solution.breakpoints[solution.starts]).max(keepdims=True).clip(1))
    return Listing(solution, OnDemand(len(solution.regions), entry), np.zeros((2, 2)), frame)
