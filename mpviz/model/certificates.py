"""Proofs that a problem has no optimum at a point. Solvers only propose them; each is then tested on the data.

Infeasible: weights y ≥ 0 on the rows with Aᵀy = 0 and yᵀb(θ) < 0 (Farkas).
Unbounded, if feasible: a direction d with Qd = 0, Ad ≤ 0 and c(θ)ᵀd < 0.
Both are affine in θ, so one proof holds on a whole half-space.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from mpviz.errors import SolverError
from mpviz.geometry.arrays import Array, Mask, or_one, row_norms, with_one
from mpviz.geometry.programs import LinearProgram, project_on_cone
from mpviz.geometry.scaling import Scales
from mpviz.geometry.tolerances import CHECK_CURVATURE, CHECK_EQUATION, CHECK_SIGN
from mpviz.model.pointwise import Balanced, at_point
from mpviz.model.problem import QuadraticProblem

_SAFETY = 1e3
"""A proof's margin must be this many times its error."""


class Certificate(NamedTuple):
    """There is no optimum where formula·z < −margin·|z|, for z = (point, 1)."""

    status: Literal["infeasible", "unbounded"]
    formula: Array
    margin: Array

    def holds_at(self, points: Array) -> Mask:
        z = with_one(points)
        return z @ self.formula < -np.abs(z) @ self.margin


class Prover:
    """Tests in the given units. Proposals are also sought in the problem's own, which does the test no harm."""

    def __init__(self, problem: QuadraticProblem, units: Scales) -> None:
        self.problem, self.units = problem, units
        self.rows = np.append(np.isfinite(problem.b), np.ones(len(problem.b_eq), dtype=bool))

    def certificate(self, point: Array) -> Certificate | None:
        """Of infeasibility if one is found."""
        for propose, test in ((_farkas_weights, self._farkas), (_falling_directions, self._ray)):
            for data, units in self._forms():
                with suppress(SolverError):
                    for proposal in propose(data, point):
                        found = test(proposal, data, units, point)
                        if found and found.holds_at(point):
                            return found
        return None

    def status(self, point: Array) -> str:
        """Of a point with no region. Very near a border a proof has no margin, and LPs in both units must agree."""
        found = self.certificate(point)
        if (found and found.status == "infeasible") or self._refuted(point, with_dual=False):
            return "infeasible"
        return "unbounded" if found or self._refuted(point, with_dual=True) else "not explored"

    def _refuted(self, point: Array, *, with_dual: bool) -> bool:
        with suppress(SolverError):
            programs = (at_point(self.problem, units, point, with_dual=with_dual) for _, units in self._forms())
            return not any(program.feasible() for program in programs)
        return False

    @cached_property
    def data(self) -> Balanced:
        return Balanced.of(self.problem, self.units)

    @cached_property
    def _balanced(self) -> Balanced:
        return Balanced.of(self.problem, self.problem.scales)

    def _forms(self) -> Iterator[tuple[Balanced, Scales]]:
        yield self._balanced, self.problem.scales
        yield self.data, self.units

    def _farkas(self, weights: Array, data: Balanced, units: Scales, point: Array) -> Certificate | None:
        weights[: len(data.A)] = weights[: len(data.A)].clip(0)
        own_weights, own_A = weights * (units.rows / self.units.rows)[self.rows], self.data.all_rows[0]
        if not np.abs(own_weights @ own_A).max() <= CHECK_EQUATION * (np.abs(own_weights) @ own_A.any(axis=1)):
            return None
        A, right_side = data.all_rows
        margin = CHECK_CURVATURE * np.abs(weights) @ np.abs(right_side)
        margin[-1] += _SAFETY * np.abs(weights @ A).max()
        return Certificate("infeasible", weights @ right_side, margin)

    def _ray(self, direction: Array, data: Balanced, units: Scales, point: Array) -> Certificate | None:
        own, own_direction = self.data, direction * units.variables / self.units.variables
        sizes = np.abs(own_direction)
        if not _height(own, own_direction) <= CHECK_EQUATION * sizes.max():
            return None
        bend, bend_terms = own_direction @ own.Q @ own_direction, sizes @ np.abs(own.Q) @ sizes
        if bend_terms > (_SAFETY * CHECK_CURVATURE * sizes.max()) ** 2 * np.abs(own.Q).max():
            # Curvature below round-off cannot be seen, and in least squares it comes with a slope of its square root.
            z = with_one(np.abs(point) + self.units.frame.unit)
            level = np.abs(own_direction @ own.cost) @ z <= CHECK_SIGN * (sizes @ np.abs(own.cost) @ z)
            if level or bend > CHECK_CURVATURE * bend_terms:
                return None
        error = CHECK_CURVATURE * np.abs(direction).max() + _SAFETY * _height(data, direction)
        return Certificate("unbounded", direction @ data.cost, error * np.abs(data.cost).max(axis=0))


def _height(data: Balanced, direction: Array) -> float:
    """How fast a direction leaves the feasible set."""
    return float(np.append(data.A @ direction, np.abs(data.A_eq @ direction)).max(initial=0))


def _farkas_weights(data: Balanced, point: Array) -> Iterator[Array]:
    A, right_side = data.all_rows
    b, equalities, used = right_side @ with_one(point), np.arange(len(A)) >= len(data.A), A.any(axis=1)
    for row in np.flatnonzero(~used & np.where(equalities, b != 0, b < 0)).tolist():
        yield -np.sign(b[row]) * np.eye(1, len(b), row)[0]
    if not used.any():
        return
    # The cone Ax ≤ bt holds no point with t > 0 exactly if (0, 1) projects on its tip, with multipliers y.
    violation = np.where(equalities, np.abs(b), -b)[used].max(initial=1)
    cone, equal = np.column_stack([A, -b / violation])[used], equalities[used]
    lengths, weights = row_norms(cone), np.zeros(len(b))
    cone /= lengths[:, None]
    if projection := project_on_cone(np.eye(1, cone.shape[1], A.shape[1])[0], cone, equal):
        weights[used] = projection.multipliers / lengths
        yield weights
        if projection.x[-1] > CHECK_SIGN:
            return
    # Close to the border of feasibility those multipliers are huge, and a vertex is more exact.
    most = np.full(len(cone), _SAFETY)  # large weights make the LP's absolute tolerance a small share of them
    program = LinearProgram(cone.T[:0], most[:0], cone[:, :-1].T, np.zeros(A.shape[1]), -most * equal, most)
    weights[used] = program.minimise(-cone[:, -1]).x / lengths
    yield weights


def _falling_directions(data: Balanced, point: Array) -> Iterator[Array]:
    slopes = data.cost @ with_one(point)
    lengths = or_one(np.sqrt(np.abs(np.diag(data.Q))))
    curvatures, axes = np.linalg.eigh(data.Q / lengths / lengths[:, None])
    curved = axes[:, curvatures > CHECK_CURVATURE * curvatures[-1]].T * lengths
    if len(curved) == len(slopes) or not slopes.any():
        return
    rows = np.vstack([data.A, data.A_eq, curved])
    used, slopes = rows.any(axis=1), slopes / np.abs(slopes).max()
    cone, equal = (rows / row_norms(rows)[:, None])[used], (np.arange(len(rows)) >= len(data.A))[used]
    if projection := project_on_cone(-slopes, cone, equal):
        yield projection.x
    zeros, box = np.zeros(len(cone)), np.ones(len(slopes))
    yield LinearProgram(cone[~equal], zeros[~equal], cone[equal], zeros[equal], -box, box).minimise(slopes).x
