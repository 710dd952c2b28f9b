"""The feasible values of a problem's binary variables, by a search that drops a branch once its LP is infeasible."""

from collections.abc import Callable, Iterator

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.geometry.tolerances import PIVOT
from mpviz.model.pointwise import lifted_set
from mpviz.model.problem import Problem

Choice = tuple[int, ...]
MAX_CHOICES = 4096
MAX_BRANCHES = 25_000


def feasible_choices(
    problem: Problem, point: Array | None = None, tick: Callable[[int], object] | None = None
) -> Iterator[Choice]:
    """In rising order, the choices that are feasible at a point, or anywhere. `tick` is told of the open branches."""
    frame, count = problem.frame, len(problem.binary)
    if point is None:
        program = lifted_set(problem, frame.origin, np.diag(frame.unit), with_dual=False)
        program.limit(np.arange(len(frame.unit)), frame.points(problem.point_min), frame.points(problem.point_max))
    else:
        program = lifted_set(problem, point, np.empty((len(point), 0)), with_dual=False)
    columns = program.size - len(problem.c) + np.array(problem.binary)
    one = 1 / problem.scales.variables[list(problem.binary)]
    # Each branch comes with its parent's solution, which often proves it feasible with no further LP.
    branches: list[tuple[Choice, Array | None]] = [((), None)]
    found = tested = 0
    while branches:
        choice, witness = branches.pop()
        if witness is None or abs(witness[len(choice) - 1] - choice[-1]) > PIVOT:
            tested += 1
            if tick:
                tick(len(branches) + 1)
            if tested > MAX_BRANCHES:
                raise InputError(f"The search for binary choices passed its limit of {MAX_BRANCHES:,} branches.")
            open_count = count - len(choice)
            program.limit(columns, one * (*choice, *[0] * open_count), one * (*choice, *[1] * open_count))
            result = program.minimise(np.zeros(program.size))
            if result.status != "optimal":
                continue
            witness = result.x[columns] / one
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
