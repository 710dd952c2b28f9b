"""Questions about a problem that need no regions: where it is feasible, and where it has an optimum.

A convex QP has an optimum exactly where it and its dual are both feasible. Each is a polyhedron in the
parameters and the variables together.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mpviz.geometry.arrays import Array, affine_chart, for_products, product
from mpviz.geometry.polygons import shadow
from mpviz.geometry.polyhedra import as_sides
from mpviz.geometry.programs import LinearProgram
from mpviz.geometry.scaling import Frame, Scales
from mpviz.geometry.sections import Section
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
    def of(cls, problem: QuadraticProblem, scales: Scales) -> "Balanced":
        data, count = problem.coefficients, len(problem.b)
        A, right_side = scales.rows[:, None] * data.A * scales.variables, scales.rows[:, None] * data.right_side
        finite = np.flatnonzero(np.isfinite(problem.b))
        return cls(
            Q=scales.cost * data.Q * scales.variables * scales.variables[:, None],
            cost=scales.cost * data.cost * scales.variables[:, None],
            A=A[finite],
            right_side=right_side[finite],
            A_eq=A[count:],
            right_side_eq=right_side[count:],
        )

    @cached_property
    def sparse_Q(self) -> Any:
        return for_products(self.Q)

    @cached_property
    def sparse_A(self) -> Any:
        return for_products(self.A)

    @cached_property
    def all_rows(self) -> tuple[Array, Array]:
        """The left and right sides of the inequalities, then the equalities."""
        if not len(self.A_eq):
            return self.A, self.right_side
        return np.vstack([self.A, self.A_eq]), np.vstack([self.right_side, self.right_side_eq])


def lifted_set(
    problem: QuadraticProblem, origin: Array, along: Array, *, with_dual: bool, scales: Scales | None = None
) -> LinearProgram:
    """The feasible (t, x…) for points origin + along·t that satisfy A_theta, with 0 ≤ t ≤ 1."""
    problem = problem.stable_form
    data = Balanced.of(problem, scales or problem.scales)
    count, size = along.shape[1], len(problem.c)
    chart = affine_chart(origin, along)
    sides, limits = problem.parameter_limits
    domain_slacks = product(-as_sides(sides, limits), chart)[: len(limits) if count else 0]
    duals = size + len(data.A) + len(data.A_eq) if with_dual else 0

    def rows(formula: Array, on_x: Array, on_duals: Array | None = None) -> tuple[Array, Array]:
        rest = np.zeros((len(formula), duals)) if on_duals is None else on_duals
        return np.column_stack([-formula[:, :-1], on_x, rest]), formula[:, -1]

    inequalities = [
        rows(product(data.right_side, chart), data.A),
        rows(domain_slacks, np.zeros((len(domain_slacks), size))),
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


def over_the_ranges(problem: QuadraticProblem, scales: Scales, *, with_dual: bool) -> LinearProgram:
    """`lifted_set` for all the parameters, in the coordinates of the frame."""
    frame = scales.frame
    program = lifted_set(problem, frame.origin, np.diag(frame.unit), with_dual=with_dual, scales=scales)
    program.limit(np.arange(len(frame.unit)), frame.points(problem.point_min), frame.points(problem.point_max))
    return program


def at_point(problem: QuadraticProblem, scales: Scales, point: Array, *, with_dual: bool) -> LinearProgram:
    return lifted_set(problem, point, np.empty((len(point), 0)), with_dual=with_dual, scales=scales)


def anywhere(problem: QuadraticProblem, scales: Scales) -> Array:
    """A table of one point that has an optimum, or of none."""
    program = over_the_ranges(problem, scales, with_dual=True)
    result = program.minimise(np.zeros(program.size))
    point = scales.frame.user_points(result.x[None, : len(problem.point_min)])
    return point if result.status == "optimal" else point[:0]


def outline(problem: QuadraticProblem, section: Section, *, solvable: bool) -> Array:
    """The polygon of a section in which the problem is feasible, or solvable."""
    return shadow(lifted_set(problem, section.origin, section.along, with_dual=solvable))


def window(problem: QuadraticProblem, reach: float = 4.0, frame: Frame | None = None) -> tuple[Array, Array]:
    """The ranges, with each infinite end brought in to `reach` of the parameter's own units."""
    frame = frame or problem.frame
    lower = np.where(np.isfinite(problem.point_min), problem.point_min, frame.origin - reach * frame.unit)
    upper = np.where(np.isfinite(problem.point_max), problem.point_max, frame.origin + reach * frame.unit)
    return lower, upper
