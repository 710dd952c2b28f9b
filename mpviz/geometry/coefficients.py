"""The numbers of a parametric QP as one table, and the units that bring chosen entries of it near 1."""

from typing import NamedTuple

import numpy as np

from mpviz.geometry.arrays import Array
from mpviz.geometry.tolerances import STAND_IN

_PULL = 1e-9
"""The weight that keeps a unit as the user has it, where no entry speaks for another."""


class Coefficients(NamedTuple):
    """The cost ½xᵀQx + xᵀ·cost·z and the rows Ax against right_side·z, for z = (θ, 1).

    The first `inequalities` rows say ≤, and the others =.
    """

    Q: Array
    cost: Array
    A: Array
    right_side: Array
    inequalities: int

    def sizes(self) -> Array:
        """The table |√diag Q, 0; costᵀ, 0; A, right_side|, which has a column for each entry of x and of z.

        A convex Q has no entry above the geometric mean of two on its diagonal, so that stands for all of it.
        """
        size, width = self.cost.shape
        table = np.zeros((1 + width + len(self.A), size + width))
        table[0, :size], table[1 : 1 + width, :size] = np.sqrt(np.abs(self.Q.diagonal())), self.cost.T
        table[1 + width :, :size], table[1 + width :, size:] = self.A, self.right_side
        return np.abs(table, out=table)

    def yardstick(self, lower: Array, upper: Array) -> Array:
        """The sizes of z that parameters are measured against: the constant 1, or with none the narrowest range."""
        reach, sizes = np.abs([lower, upper]).max(axis=0), np.zeros(len(lower) + 1)
        acting = np.logical_or(self.cost.any(axis=0), self.right_side.any(axis=0))
        reach = np.where(acting[:-1] & (reach > 0) & (reach < STAND_IN), reach, np.inf)
        if acting[-1] or np.isinf(reach).all():
            sizes[-1] = 1
        else:
            sizes[reach.argmin()] = reach.min()
        return sizes


def fit_logarithms(sizes: Array, weights: Array) -> tuple[Array, Array]:
    """Factors for the rows and the columns of a table, by weighted least squares on logarithms (Curtis and Reid, 1972).

    >>> sizes = np.array([[1, 1e-6], [1e4, 1e-2]])
    >>> rows, columns = fit_logarithms(sizes, np.ones((2, 2)))
    >>> (rows[:, None] * sizes * columns).round(3).tolist()
    [[1.0, 1.0], [1.0, 1.0]]
    """
    weights = np.where(sizes > 0, weights, 0)
    logs = weights * np.log(np.where(weights > 0, sizes, 1))
    # Each row's factor is a weighted mean, so only the columns' need a linear system.
    totals = weights.sum(axis=1) + _PULL
    shares, means = weights / totals[:, None], logs.sum(axis=1) / totals
    normal = np.diag(weights.sum(axis=0) + _PULL) - weights.T @ shares
    columns = np.linalg.solve(normal, weights.T @ means - logs.sum(axis=0))
    return np.exp(-means - shares @ columns), np.exp(columns)
