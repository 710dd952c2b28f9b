"""How far the formulas of regions are from the KKT conditions at given points.

Each violation is divided by the sizes of the terms that it is the sum of. So it is the share by which the data or the
point would have to change for the answer to be exact, in any units (after Oettli and Prager, 1964).
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpviz.geometry.arrays import Array, Indices, for_products, with_one
from mpviz.geometry.scaling import Scales
from mpviz.model.pointwise import Balanced
from mpviz.model.problem import QuadraticProblem
from mpviz.model.region import Region

_BLOCK = 30_000
"""Numbers in one array; more would leave the processor's cache."""
_FLOOR = 1e-4
"""The share of the largest term of its kind that counts among a condition's own terms, which can all be zero."""
_VALUE_SHARE = 1e-3
"""The value must be so much more exact than the rest. It takes no solving, and its terms often nearly cancel."""


class Residuals(NamedTuple):
    """One number for each point."""

    signs: Array
    """The worst negative slack or multiplier."""
    equations: Array
    """The worst error in stationarity, an equality, a row with a multiplier, or the value."""
    costs: Array
    cost_terms: Array
    """What x costs, and the sum of the sizes of the terms in that."""


class Conditions:
    """The KKT conditions of a problem. Whole numbers count as given, and with a weight σ they are written in σx."""

    def __init__(self, problem: QuadraticProblem, units: Scales) -> None:
        self.problem, self.units = problem, units
        self.data = data = Balanced.of(problem, units)
        A, self.right_side = data.all_rows
        self.Q, self.A = data.sparse_Q, for_products(A)
        self.rows = np.flatnonzero(np.append(np.isfinite(problem.b), np.ones(len(problem.b_eq), dtype=bool)))
        self.sizes = abs(self.Q), np.abs(data.cost), abs(self.A), np.abs(self.right_side)
        self.curvature = float(np.abs(data.Q).max())

    def residuals(self, regions: Sequence[Region], owners: Indices, points: Array) -> Residuals:
        """Point n is judged by the formulas of regions[owners[n]]."""
        if not len(points):
            return Residuals(*np.zeros((4, 0)))
        step, order = max(48, _BLOCK // sum(self.A.shape)), owners.argsort(kind="stable")
        found = np.empty((4, len(points)))
        for start in range(0, len(points), step):
            run = order[start : start + step]
            own = owners[run]
            found[:, run] = self._at(points[run], own - own[0], regions[own[0] : own[-1] + 1])
        return Residuals(*found)

    def completed(self, regions: Sequence[Region]) -> Sequence[Region]:
        """Regions of a problem whose `stable_form` this is, with the further variables and multipliers that fit best.

        Running an unstable plant forwards would magnify every error, so all the equations are solved together.
        Where the cost is linear in the further variables, only the active rows can hold them, so those join in.
        """
        if not regions or regions[0].problem is self.problem:
            return regions
        data, units, size = self.data, self.units, len(regions[0].x_formula)
        inverses: dict[tuple[float, ...], Array] = {}
        factors, inequalities = (units.cost / units.rows)[:, None], self.rows[: len(data.A)]
        can_hold = data.A[:, size:].any(axis=1) & ~data.Q[:, size:].any()
        result = []
        for region in regions:
            x, multipliers = region.x_formula / units.variables[:size, None], region.multiplier_formula
            signed = (multipliers * factors[: len(multipliers)])[inequalities]
            gradient = data.Q[:, :size] @ x + data.cost + data.A.T @ signed
            # Huge multipliers carry huge round-off, which must not leak into the states.
            weight = 1e3 ** -round(np.log10(1 + np.abs(signed).max(initial=0) / (1 + np.abs(x).max())) / 3)
            held = np.flatnonzero(can_hold & np.isin(inequalities, region.active))
            rows, sides = np.vstack([data.A_eq, data.A[held]]), np.vstack([data.right_side_eq, data.right_side[held]])
            if (key := (weight, *held.tolist())) not in inverses:
                zeros = np.zeros((len(rows), len(data.A_eq)))
                inverses[key] = np.linalg.pinv(
                    np.block([[weight * data.Q[:, size:], data.A_eq.T], [rows[:, size:], zeros]])
                )
            found = inverses[key] @ np.vstack([-weight * gradient, sides - rows[:, :size] @ x])
            more_x, more_multipliers = found[: len(data.Q) - size], found[len(data.Q) - size :] / weight
            whole = replace(
                region,
                x_formula=np.vstack([x, more_x]) * units.variables[:, None],
                multiplier_formula=np.vstack([multipliers, more_multipliers / factors[len(multipliers) :]]),
                value_formula=np.add(*region.value_parts) - self.problem.parameter_cost,
            )
            result.append(whole)
        return result

    def _at(self, points: Array, owners: Indices, regions: Sequence[Region]) -> Array:
        """Every table here has a column for each point."""
        data, count, problem, units = self.data, len(self.data.A), self.problem, self.units
        Q_size, cost_size, A_size, right_size = self.sizes
        z, weight, discrete = with_one(points).T, problem.weight(points), list(problem.discrete)
        z_size = np.abs(z)
        z_size[:-1] += _FLOOR / 10 * units.frame.unit[:, None]

        def evaluated(formulas: list[Array], rows: Indices | slice, unit: Array | float) -> tuple[Array, Array]:
            stack = (np.array(formulas).T[:, rows] * unit).take(owners, axis=2)
            return np.einsum("kin,kn->in", stack, z), np.einsum("kin,kn->in", np.abs(stack, out=stack), z_size)

        x, x_size = evaluated([region.x_formula for region in regions], slice(None), 1 / units.variables[:, None])
        factors = units.cost / units.rows[self.rows, None]
        signed, multiplier_size = evaluated([region.multiplier_formula for region in regions], self.rows, factors)
        multipliers = signed.copy()
        np.maximum(signed[:count], 0, out=multipliers[:count])

        curved, linear = self.Q @ x, data.cost @ z
        curved_size, linear_size = Q_size @ x_size, cost_size @ z_size
        gradient = np.abs(curved + linear + self.A.T @ multipliers)
        gradient[discrete] = 0
        gradient_size = curved_size + linear_size + A_size.T @ multiplier_size
        largest_x = x_size.max(axis=0)
        largest_gradient = gradient_size.max(axis=0) + self.curvature / 100 * largest_x
        gradient_size += _FLOOR * largest_gradient + 1e-300
        # What comes of counting a negative multiplier as 0 is a fault of its sign, and not of the equation.
        from_signs = A_size.T @ (multipliers - signed)

        slack = self.right_side @ (weight * z) - self.A @ x
        largest_x += np.minimum(weight, largest_gradient / self.curvature) if self.curvature else weight
        slack /= right_size @ (weight * z_size) + A_size @ x_size + (_FLOOR * largest_x + 1e-300)
        held = multiplier_size > 0
        held[count:] = True

        half, half_size = evaluated([region.value_formula for region in regions], slice(None), 1.0)
        value, formula_size = _dot(half, z), _dot(half_size, z_size)
        cost = _dot(curved / 2 + linear, x) / units.cost
        cost_terms = _dot(curved_size / 2 + linear_size, x_size) / units.cost
        floor = _FLOOR / units.cost * largest_x * largest_gradient + 1e-300
        in_point = problem.parameter_cost @ z * z

        signs = np.maximum((gradient / gradient_size).max(axis=0), -slack.min(axis=0, initial=0))
        errors = [
            ((gradient - from_signs) / gradient_size).max(axis=0),
            (np.abs(slack) * held).max(axis=0, initial=0),
            np.abs(value - cost) / (cost_terms + formula_size + floor) / _VALUE_SHARE,
        ]
        if discrete:
            values = x[discrete].T * units.variables[discrete]
            nearest = values.round().clip(*problem.discrete_limits.T)
            errors.append((np.abs(values - nearest) / np.abs(nearest).clip(1)).max(axis=1))
        whole_cost = cost / weight + in_point.sum(axis=0)
        whole_terms = (cost_terms + floor) / weight + np.abs(in_point).sum(axis=0)
        return np.array([signs, np.maximum.reduce(errors), whole_cost, whole_terms])


def _dot(left: Array, right: Array) -> Array:
    return np.einsum("in,in->n", left, right)
