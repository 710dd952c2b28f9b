"""The feasible values of a problem's binary variables, by a search that drops a branch once its LP is infeasible."""

from collections.abc import Callable, Iterator

import numpy as np

from mpviz.errors import InputError, SolverError
from mpviz.geometry.arrays import Array
from mpviz.geometry.scaling import Scales
from mpviz.geometry.tolerances import PIVOT
from mpviz.model.own_units import own_units
from mpviz.model.pointwise import at_point, over_the_ranges
from mpviz.model.problem import Choice, Problem

MAX_CHOICES = 4096
MAX_BRANCHES = 25_000


class _Relaxation:
    def __init__(self, problem: Problem, units: Scales, point: Array | None) -> None:
        if point is None:
            self.program = over_the_ranges(problem, units, with_dual=False)
        else:
            self.program = at_point(problem, units, point, with_dual=False)
        self.columns = self.program.size - len(problem.c) + np.array(problem.binary)
        self.one = 1 / units.variables[list(problem.binary)]

    def witness(self, choice: Choice) -> Array | None:
        """Feasible values from 0 to 1 that start with the choice; NaN if the LP fails, and None if there are none."""
        rest = len(self.one) - len(choice)
        self.program.limit(self.columns, self.one * (*choice, *[0] * rest), self.one * (*choice, *[1] * rest))
        try:
            result = self.program.minimise(np.zeros(self.program.size))
        except SolverError:
            return np.full(len(self.one), np.nan)
        return result.x[self.columns] / self.one if result.status == "optimal" else None


def feasible_choices(
    problem: Problem, point: Array | None = None, tick: Callable[[int], object] | None = None
) -> Iterator[Choice]:
    """In rising order, the choices that are feasible at a point, or anywhere. `tick` is told of the open branches."""
    count = len(problem.binary)
    # A branch that is dropped wrongly leaves no trace for the self-check, so that takes two LPs in unrelated units.
    relaxations = [_Relaxation(problem, units, point) for units in (own_units(problem), problem.scales)]
    # Each branch comes with its parent's solution, which often proves it feasible with no further LP.
    branches: list[tuple[Choice, Array | None]] = [((), None)]
    found = tested = 0
    while branches:
        choice, witness = branches.pop()
        if witness is None or not abs(witness[len(choice) - 1] - choice[-1]) <= PIVOT:
            tested += 1
            if tick:
                tick(len(branches) + 1)
            if tested > MAX_BRANCHES:
                raise InputError(f"The search for binary choices passed its limit of {MAX_BRANCHES:,} branches.")
            witnesses = (relaxation.witness(choice) for relaxation in relaxations)
            if (witness := next((found for found in witnesses if found is not None), None)) is None:
                continue
        if len(choice) < count:
            branches += [((*choice, value), witness) for value in (1, 0)]
            continue
        found += 1
        if found > MAX_CHOICES:
            raise InputError(
                f"The {count} binary variables have too many feasible choices: the limit is {MAX_CHOICES:,}. "
                "Use fewer of them, or constraints that rule more out."
            )
        yield choice
