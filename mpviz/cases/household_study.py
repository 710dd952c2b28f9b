"""Questions that Wei et al. ask of a solved household."""

import numpy as np

from mpviz.cases.household import Household
from mpviz.geometry.arrays import Array
from mpviz.geometry.polygons import corners
from mpviz.geometry.programs import solve_qp
from mpviz.model.pointwise import window
from mpviz.model.solution import RegionSolution


def last_new_region(endless: RegionSolution) -> float | None:
    """The k beyond which no new region begins, for a household solved with no upper end to k (section 4.2)."""
    if not endless.complete:
        return None
    lower, upper = window(endless.problem)
    # In (1/k, price/k) the whole range is bounded, and the region that begins last ends nearest to 0.
    reach = np.abs([lower[1], upper[1], 1]).max() / lower[0]
    scaled = [(region.A_scaled, region.b_scaled) for region in endless.regions]  # type: ignore[attr-defined]
    polygons = corners(scaled, np.array([0, -reach]), np.array([1 / lower[0], reach]))
    return float(1 / min(polygon[:, 0].max() for polygon in polygons if len(polygon)))


def pointwise_costs(home: Household, k: Array, peak_price: float) -> Array:
    """The daily cost from one ordinary QP for each k, with no use of regions."""
    finite, costs = np.isfinite(home.b), np.full(len(k), np.nan)
    for index, weight in enumerate(k):
        optimum = solve_qp(weight * home.Q, home.c + home.C[:, 0] * peak_price, home.A[finite], home.b[finite])
        if optimum:
            costs[index] = home.cost(optimum.x, np.array([weight, peak_price]))
    return costs
