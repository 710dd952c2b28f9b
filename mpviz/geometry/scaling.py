"""Units in which a parametric QP has entries near 1, whatever units it was written in.

The logarithms of the units are fitted to the logarithms of the non-zero entries (Curtis and Reid, 1972), so
rescaling a row or a variable changes the fit by exactly that factor. Reweighting makes the fit close to a
median, which a stand-in for infinity or a stray 1e-17 cannot drag away.
"""

from dataclasses import dataclass

import numpy as np

from mpviz.geometry.arrays import Array, row_norms, with_one

WIDE = 1e3
"""A range this many times wider than a parameter's natural unit is measured in that unit, not by its width."""


@dataclass(frozen=True, eq=False)
class Frame:
    """Coordinates (point − origin) / unit in which the parameter set and its regions have a size near 1."""

    origin: Array
    unit: Array

    def points(self, points: Array) -> Array:
        return (points - self.origin) / self.unit

    def user_points(self, points: Array) -> Array:
        return self.origin + points * self.unit

    def polyhedron(self, A: Array, b: Array) -> tuple[Array, Array]:
        norms = row_norms(A * self.unit)
        return A * self.unit / norms[:, None], (b - A @ self.origin) / norms


@dataclass(frozen=True, eq=False)
class Scales:
    """x is measured in units of `variables`; each row and the cost are multiplied by their factor."""

    variables: Array
    rows: Array
    cost: float
    frame: Frame


def balance(Q: Array, cost: Array, A: Array, right_side: Array, lower: Array, upper: Array) -> Scales:
    """Scales for ½xᵀQx + xᵀ·cost·(θ, 1) with rows Ax against right_side·(θ, 1), and lower ≤ θ ≤ upper."""
    right_side = np.where(np.isfinite(right_side), right_side, 0.0)
    variables, natural, cost_factor = _fit(Q, cost, A, right_side, np.column_stack([lower, upper]))
    for _ in range(2):
        rows = A * variables
        rows /= row_norms(rows)[:, None]
        curvature = np.diag(Q) * variables**2
        columns = np.maximum(np.abs(rows).max(axis=0, initial=0), np.sqrt(curvature / (curvature.max() or 1)))
        variables = variables / np.sqrt(np.where(columns > 0, columns, 1))
    frame = _frame(natural, lower, upper)
    if Q.any():
        cost_factor = 1 / float((np.diag(Q) * variables**2).max())
    return Scales(variables, 1 / row_norms(A * variables), cost_factor, frame)


def _frame(natural: Array, lower: Array, upper: Array) -> Frame:
    half_width = upper / 2 - lower / 2
    narrow = half_width <= WIDE * natural
    middle = np.where(narrow, lower, 0) / 2 + np.where(narrow, upper, 0) / 2
    unit = np.where(narrow & (half_width > 0), half_width, natural)
    return Frame(np.where(narrow, middle, np.clip(0, lower, upper)), unit)


def _fit(Q: Array, cost: Array, A: Array, right_side: Array, bounds: Array) -> tuple[Array, Array, float]:
    """Fit entry (i, j) of one table [Q cost; A right_side; 0 bounds] by a row factor times a column factor."""
    size, count = len(Q), len(bounds)
    reach = np.where(np.isfinite(bounds), np.abs(bounds), 0).max(axis=1, initial=0)
    ranges = np.column_stack([np.zeros((count, size)), np.eye(count), reach])
    table = np.abs(np.vstack([np.column_stack([Q, cost]), np.column_stack([A, right_side]), ranges]))
    present = table > 0
    logs = np.log(np.where(present, table, 1))
    trust = present.astype(float)
    trust[len(table) - count :] *= 1e-3
    # The cost rows share their factors with the variables' columns, up to one factor for the whole cost.
    tied = with_one(np.eye(size, size + count + 1))
    free = np.eye(size + count + 1, size + count + 2)
    weights = trust
    for _ in range(3):
        top, rest = weights[:size], weights[size:]
        totals = rest.sum(axis=1).clip(1e-300)
        means = (rest * logs[size:]).sum(axis=1) / totals
        across = tied.T @ top @ free
        normal = tied.T @ (top.sum(axis=1)[:, None] * tied) + across + across.T
        normal += free.T @ (np.diag(weights.sum(axis=0)) - rest.T @ (rest / totals[:, None])) @ free
        target = tied.T @ (top * logs[:size]).sum(axis=1)
        target += free.T @ ((weights * logs).sum(axis=0) - rest.T @ means)
        unknowns = np.linalg.solve(normal + 1e-9 * np.eye(len(normal)), -target)
        columns = free @ unknowns
        rows = np.concatenate([tied @ unknowns, -means - rest @ columns / totals])
        weights = trust / np.maximum(1, np.abs(logs + rows[:, None] + columns)) ** 2
    units = np.exp(columns - columns[-1])
    return units[:size], units[size:-1], float(np.exp(unknowns[-1] + 2 * columns[-1]))
