"""Multipliers as shadow prices, signed as the user stated the objective and each constraint."""

import numpy as np

from mpviz.geometry.arrays import Array, independent_rows, row_norms
from mpviz.model.problem import QuadraticProblem
from mpviz.model.region import Region
from mpviz.notation.conditions import conditions_of


def stated_rows(problem: QuadraticProblem) -> list[int]:
    """The inequalities that a reader is told of, then the equalities."""
    helpers = conditions_of(problem).helpers.owners
    rows = [row for row in np.flatnonzero(np.isfinite(problem.b)).tolist() if row not in helpers]
    return [*problem.reported_rows(rows), *range(len(problem.b), len(problem.b) + len(problem.b_eq))]


def price_signs(problem: QuadraticProblem, rows: list[int]) -> Array:
    """A multiplier times this is the change of the user's objective for each unit added to the right side as shown."""
    is_lower_limit = conditions_of(problem).is_lower_limit
    return problem.sign * np.array([1.0 if is_lower_limit(row) else -1.0 for row in rows])


def has_several_prices(problem: QuadraticProblem, region: Region) -> bool:
    """Whether the tight rows depend on each other, so that other multipliers would balance the optimum as well."""
    data = problem.coefficients
    tight = (data.A * problem.scales.variables)[[*region.active, *range(len(problem.b), len(data.A))]]
    tight = np.delete(tight, list(problem.discrete), axis=1)
    tight = tight[tight.any(axis=1)]
    return len(independent_rows(tight / row_norms(tight)[:, None])) < len(tight)
