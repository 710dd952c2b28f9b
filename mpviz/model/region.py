"""A critical region: a polyhedron of parameters, and the formulas that hold on it."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mpviz.geometry.arrays import Array, drop_noise, with_one
from mpviz.geometry.polyhedra import unit_rows
from mpviz.geometry.programs import LinearProgram
from mpviz.model.problem import QuadraticProblem
from mpviz.model.scaled import ScaledProblem, to_scaled_polyhedron


@dataclass(frozen=True, eq=False)
class Region:
    """The points with A·point ≤ b. With z = (point, 1):

    - x = x_formula·z
    - multipliers = multiplier_formula·z, inequalities first; a negative one on an inequality counts as 0
    - value = zᵀ·value_formula·z + zᵀ·problem.parameter_cost·z, with its sign changed if the problem is `negated`

    `active` lists every inequality that holds with equality on the whole region, and `basis` those of them
    that the formulas were derived from.
    """

    A: Array = field(repr=False)
    b: Array = field(repr=False)
    active: tuple[int, ...]
    basis: tuple[int, ...] = field(repr=False)
    x_formula: Array = field(repr=False)
    multiplier_formula: Array = field(repr=False)
    value_formula: Array = field(repr=False)
    problem: QuadraticProblem = field(repr=False)

    @property
    def key(self) -> Hashable:
        """What makes this the same region in the solution of a slightly different problem."""
        return self.active, self.basis

    def x(self, points: ArrayLike) -> Array:
        """The region's formula for x, also at points outside it."""
        points = np.atleast_1d(np.asarray(points, dtype=float))
        return with_one(points) @ self.x_formula.T / self.problem.weight(points)[..., None]

    def multipliers(self, points: ArrayLike) -> Array:
        values = with_one(np.atleast_1d(np.asarray(points, dtype=float))) @ self.multiplier_formula.T
        return clip_multipliers(values, len(self.problem.b))

    def value(self, points: ArrayLike) -> Array:
        points = np.atleast_1d(np.asarray(points, dtype=float))
        z = with_one(points)
        in_x = np.sum(z @ self.value_formula * z, axis=-1) / self.problem.weight(points)
        return drop_noise(self.problem.sign * (in_x + np.sum(z @ self.problem.parameter_cost * z, axis=-1)), abs(in_x))

    def _repr_html_(self) -> str:
        from mpviz.model.summaries import region_summary  # it builds on this module

        return region_summary(self)


def clip_multipliers(values: Array, inequalities: int) -> Array:
    """An equality written as two inequalities has one signed multiplier; each row takes its positive part."""
    values[..., :inequalities] = np.maximum(values[..., :inequalities], 0)
    return values


@dataclass(frozen=True, eq=False)
class ScaledRegion(Region):
    """A region of a ScaledProblem: the formulas for x and the value are divided by σ (Wei et al., eq. 7).

    `A_scaled` and `b_scaled` give the same region in (σ′, θ′) = (1/σ, θ/σ).
    """

    problem: ScaledProblem = field(repr=False)

    @cached_property
    def _scaled(self) -> tuple[Array, Array]:
        A, b = to_scaled_polyhedron(self.A, self.b, self.problem.sigma_index)
        first = np.eye(A.shape[1])[self.problem.sigma_index]
        if self.problem.sigma[1] == np.inf and LinearProgram(A, b).minimise(first).value < 0:
            A, b = np.vstack([A, 0.0 - first]), np.append(b, 0)  # σ = ∞ maps to the side σ′ = 0
        return unit_rows(A[A.any(axis=1)], b[A.any(axis=1)])

    @property
    def A_scaled(self) -> Array:
        return self._scaled[0]

    @property
    def b_scaled(self) -> Array:
        return self._scaled[1]
