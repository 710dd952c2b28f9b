"""Questions that Wei et al. ask of a solved household."""

import numpy as np

from mpviz.geometry.arrays import Array
from mpviz.geometry.programs import solve_qp
from mpviz.geometry.tolerances import BORDER
from mpviz.model.region_solution import RegionSolution
from mpviz.topics.household.problem import Household


def last_new_region(endless: RegionSolution, peak_price: float) -> float | None:
    """The k beyond which the region never changes (section 4.2), for a household solved with no upper end to k."""
    starts = []
    for region in endless.regions:
        slopes, limits = region.A[:, 0], region.b - region.A[:, 1] * peak_price
        if (slopes <= 0).all() and (limits[slopes == 0] >= -BORDER).all():
            starts.append(float((limits[slopes < 0] / slopes[slopes < 0]).max()))
    return min(starts, default=None)


def pointwise_costs(home: Household, k: Array, peak_price: float) -> Array:
    """The daily cost from one ordinary QP for each k, with no use of regions."""
    finite, costs = np.isfinite(home.b), np.full(len(k), np.nan)
    for index, weight in enumerate(k):
        optimum = solve_qp(weight * home.Q, home.c + home.C[:, 0] * peak_price, home.A[finite], home.b[finite])
        if optimum:
            costs[index] = home.cost(optimum.x, np.array([weight, peak_price]))
    return costs
