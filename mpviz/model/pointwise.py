"""Questions about a problem that need no regions: where it is feasible, and where it has an optimum.

A convex QP has an optimum exactly where it and its dual are both feasible. Each is a polyhedron in the
parameters and the variables together.
"""

from dataclasses import dataclass

import numpy as np

from mpviz.geometry.arrays import Array, product
from mpviz.geometry.polygons import shadow
from mpviz.geometry.programs import LinearProgram
from mpviz.model.problem import QuadraticProblem


@dataclass(frozen=True, eq=False)
class Balanced:
    """A problem's data in its balanced units, without the rows that are switched off."""

    Q: Array
    cost: Array
    A: Array
    right_side: Array
    A_eq: Array
    right_side_eq: Array

    @classmethod
    def of(cls, problem: QuadraticProblem) -> "Balanced":
        scales, finite = problem.scales, np.isfinite(problem.b)
        rows, equalities = np.split(scales.rows[:, None], [len(finite)])
        return cls(
            Q=scales.cost * problem.Q * scales.variables * scales.variables[:, None],
            cost=scales.cost * problem.linear_cost * scales.variables[:, None],
            A=(rows * problem.A * scales.variables)[finite],
            right_side=(rows * problem.right_side)[finite],
            A_eq=equalities * problem.A_eq * scales.variables,
            right_side_eq=equalities * problem.right_side_eq,
        )


def lifted_set(problem: QuadraticProblem, origin: Array, along: Array, *, with_dual: bool) -> LinearProgram:
    """The feasible (t, x…) for points origin + along·t that satisfy A_theta, with 0 ≤ t ≤ 1."""
    data = Balanced.of(problem)
    count, size = along.shape[1], len(problem.c)
    chart = np.vstack([np.column_stack([along, origin]), np.eye(count + 1)[-1]])
    finite = np.isfinite(problem.b_theta) & (count > 0)
    domain = product(np.column_stack([-problem.A_theta, problem.b_theta])[finite], chart)
    duals = size + len(data.A) + len(data.A_eq) if with_dual else 0

    def rows(formula: Array, on_x: Array, on_duals: Array | None = None) -> tuple[Array, Array]:
        rest = np.zeros((len(formula), duals)) if on_duals is None else on_duals
        return np.column_stack([-formula[:, :-1], on_x, rest]), formula[:, -1]

    inequalities = [
        rows(product(data.right_side, chart), data.A),
        rows(domain, np.zeros((len(domain), size))),
    ]
    equalities = [rows(product(data.right_side_eq, chart), data.A_eq)]
    lower = np.concatenate([np.zeros(count), np.full(size + duals, -np.inf)])
    if with_dual:
        gradient = np.column_stack([data.A.T, data.A_eq.T, data.Q])
        equalities.append(rows(product(-data.cost, chart), np.zeros((size, size)), gradient))
        lower[count + size : count + size + len(data.A)] = 0
    A, b = (np.concatenate(parts) for parts in zip(*inequalities, strict=True))
    A_eq, b_eq = (np.concatenate(parts) for parts in zip(*equalities, strict=True))
    upper = np.concatenate([np.ones(count), np.full(size + duals, np.inf)])
    return LinearProgram(A, b, A_eq, b_eq, lower, upper)


def is_feasible(problem: QuadraticProblem, point: Array) -> bool:
    return lifted_set(problem, point, np.empty((len(point), 0)), with_dual=False).feasible()


def is_solvable(problem: QuadraticProblem, point: Array) -> bool:
    return lifted_set(problem, point, np.empty((len(point), 0)), with_dual=True).feasible()


def outline(problem: QuadraticProblem, origin: Array, along: Array, *, solvable: bool) -> Array:
    """The polygon of t in the unit square for which the point origin + along·t is feasible, or solvable."""
    return shadow(lifted_set(problem, origin, along, with_dual=solvable))


def window(problem: QuadraticProblem, reach: float = 4.0) -> tuple[Array, Array]:
    """The ranges, with each infinite end brought in to `reach` of the parameter's own units."""
    frame = problem.frame
    lower = np.where(np.isfinite(problem.point_min), problem.point_min, frame.origin - reach * frame.unit)
    upper = np.where(np.isfinite(problem.point_max), problem.point_max, frame.origin + reach * frame.unit)
    return lower, upper
