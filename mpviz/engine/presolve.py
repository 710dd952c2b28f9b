"""Reduce a Problem to inequalities alone, in balanced units, and keep the way back.

Every formula here is a matrix that acts on (φ, 1), where φ are the free parameters in the problem's frame.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mpviz.engine.reduced import Reduced
from mpviz.geometry.arrays import (
    Array,
    Indices,
    affine_chart,
    drop_noise,
    for_products,
    has_full_rank,
    independent_rows,
    orthogonal_complement,
    pivot_order,
    product,
    row_norms,
    split_space,
)
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.polyhedra import as_sides, equal_pairs, equal_rows, projected_flat, relative_interior
from mpviz.geometry.scaling import Scales
from mpviz.geometry.tolerances import CURVATURE, FAR, PARALLEL, RANK, THIN
from mpviz.model.pointwise import Balanced
from mpviz.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Presolved:
    """A reduced problem, and how its answers become the user's."""

    problem: Problem
    reduced: Reduced
    to_user: Array
    """(θ, 1) = to_user·(φ, 1)."""
    from_user: Array
    """(φ, 1) = from_user·(θ, 1)."""
    flat: Array
    """flat·(θ, 1) = 0 wherever there is an optimum."""
    directions: Array
    offset: Array
    """Balanced x = directions·y + offset·z."""
    rows: Indices
    """The user's row for each reduced row."""
    row_factors: Array
    """Balanced multiplier over reduced multiplier."""
    constant_rows: Indices
    constant_slacks: Array
    """The user's rows in which no free variable is left, and their slacks."""
    equalities: Indices
    to_equalities: Array
    """The user's rows that were eliminated, and their balanced multipliers from the remaining gradient."""
    scales: Scales
    balanced: Balanced

    @cached_property
    def sparse_directions(self) -> Any:
        """None if x is y."""
        return None if self.directions.shape[1] == len(self.directions) else for_products(self.directions)

    def restricted(self, origin: Array, along: Array) -> "Presolved":
        """The same problem on the flat φ = origin + along·ψ, whose columns are orthonormal."""
        count = along.shape[1]
        inward = affine_chart(origin, along)
        outward = affine_chart(np.zeros(count), along.T)
        across = orthogonal_complement(along.T).T
        flat = product(np.column_stack([across, -across @ origin]), self.from_user)

        def on_flat(formula: Array) -> Array:
            return drop_noise(formula @ inward, 10 * np.abs(formula) @ np.abs(inward))

        reduced = replace(
            self.reduced,
            cost=on_flat(self.reduced.cost),
            right_side=on_flat(self.reduced.right_side),
            domain=tidy_domain(on_flat(self.reduced.domain)),
            lower=np.full(count, -FAR),
            upper=np.full(count, FAR),
        )
        return replace(
            self,
            reduced=reduced,
            to_user=product(self.to_user, inward),
            from_user=product(outward, self.from_user),
            flat=np.vstack([self.flat, flat]),
            offset=on_flat(self.offset),
            constant_slacks=on_flat(self.constant_slacks),
        )


def presolve(problem: Problem, scales: Scales) -> Presolved:
    frame, data = scales.frame, Balanced.of(problem, scales)
    free = problem.point_max > problem.point_min
    keep = np.append(free, True)
    to_user, from_user = frame.chart[:, keep], frame.inverse_chart
    cost, right_side = product(data.cost, to_user), _in_frame(data.right_side, to_user)
    user_rows = np.flatnonzero(np.isfinite(problem.b))

    first, second = _opposite_pairs(data.A, right_side)
    checkpoint()
    equalities = np.vstack([data.A_eq, data.A[first]])
    targets = np.vstack([_in_frame(data.right_side_eq, to_user), right_side[first]])
    inverse, directions, offset, conditions = _eliminate(equalities, targets)
    eliminated = np.concatenate([len(problem.b) + np.arange(len(problem.b_eq)), user_rows[first], user_rows[second]])

    slacks = right_side
    if len(equalities):
        cost = drop_noise(cost + data.Q @ offset, np.abs(cost) + np.abs(data.Q) @ np.abs(offset))
        slacks = drop_noise(right_side - data.A @ offset, np.abs(right_side) + np.abs(data.A) @ np.abs(offset))
    checkpoint()
    Q, A = _restated(data, directions)
    if not has_full_rank(Q + A.T @ A) and not _strictly_convex(Q):
        checkpoint()
        # Along a direction that neither Q nor A sees, the cost must be level or there is no optimum.
        if directions.shape[1] < len(directions):
            directions = drop_noise(np.linalg.qr(directions)[0], 1.0)
        seen_by = np.vstack([data.Q, data.A]) @ directions
        seen, unseen = split_space(seen_by)
        if unseen.size:
            # These directions are known the less exactly, the nearer the others come to being unseen too.
            weakest = np.linalg.svd(seen_by @ seen, compute_uv=False).min(initial=1)
            size = np.abs(cost).max(axis=0) / np.clip(100 * weakest, PARALLEL, 1)
            conditions = np.vstack([conditions, drop_noise(product(directions, unseen).T @ cost, size)])
            directions, unseen = product(directions, seen), product(directions, unseen)
            offset = drop_noise(offset - unseen @ (unseen.T @ offset), np.abs(offset).max(axis=0))
        Q, A = _restated(data, directions)
    checkpoint()
    moving = np.linalg.norm(A, axis=1) > RANK
    lengths = row_norms(A[moving])[:, None]
    sides, limits = problem.parameter_set
    ranges = product(as_sides(sides, limits), to_user)
    domain = tidy_domain(np.vstack([ranges, -slacks[~moving], -conditions, conditions]))
    domain, lower, upper = _tightened(domain)
    reduced = Reduced(
        Q=Q,
        cost=product(directions.T, cost),
        A=A[moving] / lengths,
        right_side=slacks[moving] / lengths,
        domain=domain,
        lower=lower,
        upper=upper,
    )
    return Presolved(
        problem=problem,
        reduced=reduced,
        to_user=to_user,
        from_user=from_user[keep],
        flat=from_user[~keep],
        directions=directions,
        offset=offset,
        rows=user_rows[moving],
        row_factors=1 / lengths[:, 0],
        constant_rows=user_rows[~moving],
        constant_slacks=slacks[~moving],
        equalities=eliminated,
        to_equalities=np.vstack([-inverse.T, inverse.T[len(problem.b_eq) :]]),
        scales=scales,
        balanced=data,
    )


def solvable_part(presolved: Presolved) -> tuple[Presolved, Array] | None:
    """The problem on the smallest flat that holds every point with an optimum, and a point well inside."""
    reduced = presolved.reduced
    count, (rows, size) = reduced.dimension, reduced.A.shape
    level = reduced.curvature[1]
    duals = rows if level.size else 0
    # Variables (φ, y, λ): the primal is feasible, and Aᵀλ cancels the cost in every flat direction of Q.
    formulas = np.vstack([reduced.right_side, -reduced.domain, np.zeros((duals, count + 1))])
    on_variables = np.zeros((len(formulas), size + duals))
    on_variables[:rows, :size] = reduced.A
    on_variables[len(formulas) - duals :, size:] = -np.eye(duals)
    A, b = np.column_stack([-formulas[:, :-1], on_variables]), formulas[:, -1]
    slope = drop_noise(level.T @ reduced.cost, np.abs(reduced.cost).max(axis=0, initial=0))
    cancel = drop_noise(reduced.A @ level, 10.0).T[:, :duals]
    A_eq, b_eq = np.column_stack([slope[:, :-1], np.zeros((len(slope), size)), cancel]), -slope[:, -1]
    found = relative_interior(A, b, A_eq, b_eq)
    if found is None:
        return None
    point, tight = found
    equalities = np.vstack([as_sides(A, b)[tight], as_sides(A_eq, b_eq)])
    origin, along = projected_flat(equalities, point, count)
    if along.shape[1] == count:
        return presolved, point[:count]
    return presolved.restricted(origin, along), along.T @ point[:count]


def _restated(data: Balanced, directions: Array) -> tuple[Array, Array]:
    """Q and A along some directions. If there is one for each variable, they are the axes."""
    if directions.shape[1] == len(data.Q):
        return data.Q, drop_noise(data.A, 1.0)
    along, Q = for_products(directions), np.zeros((directions.shape[1],) * 2)
    if data.Q.any():
        Q = product(along.T, product(data.Q, along))
    return Q, drop_noise(np.ascontiguousarray(data.A @ along), 1.0)


def _in_frame(right_side: Array, to_user: Array) -> Array:
    """A limit that is round-off beside the usual x would otherwise part two rows that are meant to meet."""
    formulas = product(right_side, to_user)
    return drop_noise(formulas, np.abs(formulas).max(axis=0, initial=0).clip(max=1) / 10)


def _tightened(domain: Array) -> tuple[Array, Array, Array]:
    """The box of the rows that bound one parameter each, and the domain without the rows that this box satisfies."""
    slopes = domain[:, :-1]
    alone = (slopes != 0) & (np.count_nonzero(slopes, axis=1) == 1)[:, None]
    ends = -domain[:, -1:] / np.where(alone, slopes, 1)
    lower = np.where(alone & (slopes < 0), ends, -FAR).max(axis=0, initial=-FAR)
    upper = np.where(alone & (slopes > 0), ends, FAR).min(axis=0, initial=FAR)
    lower, upper = np.minimum(lower, upper), np.maximum(lower, upper)
    highest = domain[:, -1] + np.maximum(slopes * lower, slopes * upper).sum(axis=1)
    sides = (alone & ((ends == lower) | (ends == upper))).any(axis=1)
    return domain[sides | (highest >= -THIN)], lower, upper


def _strictly_convex(Q: Array) -> bool:
    return bool((np.linalg.eigvalsh(Q) > CURVATURE).all())


def _opposite_pairs(A: Array, right_side: Array) -> tuple[Indices, Indices]:
    """Rows that together state an equality, each equality once."""
    whole = np.column_stack([A, right_side])
    whole /= row_norms(whole)[:, None]
    first, second = equal_pairs(whole, -whole, CURVATURE)
    first, places = np.unique(first, return_index=True) if len(first) else (first, first)
    second, partners = second[places], np.full(len(A), -1)
    partners[first] = second
    leading = (first < second) & (partners[second] == first) & A[first].any(axis=1)
    return first[leading], second[leading]


def _eliminate(equalities: Array, targets: Array) -> tuple[Array, Array, Array, Array]:
    """A right inverse, the null space, a particular solution, and what dependent rows demand of z.

    The equalities are solved for the variables that pivoted QR picks. The others stay as they are, so their bounds stay
    bounds and exact ties stay exact.
    """
    size = equalities.shape[1]
    inverse, directions = np.zeros((size, len(equalities))), np.eye(size)
    if not (chosen := independent_rows(equalities)):
        return inverse, directions, np.zeros((size, targets.shape[1])), targets
    rows, solved = equalities[chosen], sorted(pivot_order(equalities[chosen].T)[0][: len(chosen)])
    square = np.linalg.inv(rows[:, solved]).astype(float, copy=False)
    inverse[np.ix_(solved, chosen)] = drop_noise(square, np.abs(square).max() / 10)
    directions[solved] = drop_noise(-square @ rows, 1.0)
    directions = np.delete(directions, solved, axis=1)
    offset = product(inverse, targets)
    unmet = drop_noise(targets - equalities @ offset, 10 * (np.abs(targets) + np.abs(equalities) @ np.abs(offset)))
    unmet[chosen] = 0
    return inverse, directions / row_norms(directions.T), offset, unmet


def tidy_domain(domain: Array) -> Array:
    """Normalise, and drop rows that always hold or repeat an earlier one."""
    domain = domain[domain[:, :-1].any(axis=1) | (domain[:, -1] > 0)]
    domain = domain / row_norms(domain)[:, None]
    return domain[~np.tril(equal_rows(domain, domain), -1).any(axis=1)]
