"""The single solves beside which Wei et al. draw their cost function."""

import numpy as np

from mpviz.geometry.arrays import Array
from mpviz.geometry.programs import solve_qp
from mpviz.topics.household.problem import Household


def pointwise_costs(home: Household, k: Array, peak_price: float) -> Array:
    """The daily cost from one ordinary QP for each k, with no use of regions."""
    finite, costs = np.isfinite(home.b), np.full(len(k), np.nan)
    for index, weight in enumerate(k):
        optimum = solve_qp(weight * home.Q, home.c + home.C[:, 0] * peak_price, home.A[finite], home.b[finite])
        if optimum:
            costs[index] = home.cost(optimum.x, np.array([weight, peak_price]))
    return costs
