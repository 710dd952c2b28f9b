"""A quick sieve for overlapping regions in the unit square: most are nowhere the cheapest, and a grid shows it."""

from collections.abc import Callable, Sequence

import numpy as np

from mpviz.geometry.arrays import Array, with_one
from mpviz.geometry.tolerances import BORDER, FEASIBLE, TIE

CELLS = 32
"""Along each side. A finer grid costs more than it saves."""

_NODES = with_one(np.indices((CELLS + 1, CELLS + 1)).reshape(2, -1).T / CELLS)
_FIRST_CORNERS = np.arange(len(_NODES)).reshape(CELLS + 1, CELLS + 1)[:-1, :-1].ravel()
_CORNERS = _FIRST_CORNERS + np.array([[0], [1], [CELLS + 1], [CELLS + 2]])
"""A column for each cell: the numbers of its four nodes."""


def contenders(sides: Sequence[Array], costs: Array, mind_the_time: Callable[[], None]) -> list[int]:
    """All regions that are the cheapest somewhere, and some others.

    Region i is where sides[i]·z ≤ 0 for z = (t, 1), and costs zᵀ·costs[i]·z. It is left out if, in every cell that
    it meets, one region holds the whole cell and is cheaper all over it.
    """
    meets = np.zeros((len(sides), CELLS**2), dtype=bool)
    holders, held_costs = np.zeros(CELLS**2, dtype=np.intp), np.full(_CORNERS.shape, np.inf)
    for region, rows in enumerate(sides):
        mind_the_time()
        heights = _NODES @ rows.T
        meets[region] = (heights <= BORDER)[_CORNERS].any(axis=0).all(axis=1)
        holds = heights.max(axis=1, initial=0)[_CORNERS].max(axis=0) <= FEASIBLE
        own_costs = _corner_costs(costs[region])
        cheaper = holds & (own_costs.sum(axis=0) < held_costs.sum(axis=0))
        holders[cheaper], held_costs[:, cheaper] = region, own_costs[:, cheaper]

    # In a cell of side h, a quadratic form G lies at most (G₀₀⁺ + G₁₁⁺)·h²/4 under its lowest corner.
    curvatures = costs[:, [0, 1], [0, 1]]
    sizes = np.abs(costs).max(axis=(1, 2))
    kept = []
    for region in np.flatnonzero(meets.any(axis=1)).tolist():
        mind_the_time()
        sag = np.maximum(curvatures[region] - curvatures[holders], 0).sum(axis=1) / (4 * CELLS**2)
        least_gap = (_corner_costs(costs[region]) - held_costs).min(axis=0) - sag
        beaten = least_gap > 10 * TIE * np.maximum(sizes[region], sizes[holders])
        if (meets[region] & ~beaten).any():
            kept.append(region)
    return kept


def _corner_costs(cost: Array) -> Array:
    return np.einsum("ij,ij->i", _NODES @ cost, _NODES)[_CORNERS]
