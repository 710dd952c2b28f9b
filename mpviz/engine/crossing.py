"""The bases that lie across the sides of regions.

Across a side, its row enters or leaves the basis. If that would make the KKT system singular, it trades places with a
second row instead: the one whose basic variable then reaches zero first. Along one side that can be several in turn.
"""

import numpy as np

from mpviz.engine.bases import toggled
from mpviz.engine.homotopy import first_blocking
from mpviz.engine.kkt_systems import KKTSystems
from mpviz.engine.reduced import Reduced
from mpviz.geometry.arrays import Array, Indices, Mask, row_norms, with_one
from mpviz.geometry.tolerances import DATA_ROUND_OFF, FAR, NO_PIVOT, PARALLEL, PIVOT, SMALL_PIVOT, THIN

NEAR_MISSES = 3
"""Rows that are tried although they lose the ratio test, if they lose it by no more than the tolerances."""


def cross(systems: KKTSystems, sides: Array, nodes: Indices, rows: Indices) -> tuple[list[int], Array]:
    """The bases beyond some sides, and those sides that have none. `sides[node]` are all the sides of a region."""
    bases, diagonal = systems.bases, systems.diagonal(nodes, rows)
    single = diagonal > NO_PIVOT
    neighbours = [
        toggled(bases[node], row) for node, row in zip(nodes[single].tolist(), rows[single].tolist(), strict=True)
    ]
    # Near singularity both kinds of pivot are tried; the wrong one yields an empty region.
    doubtful = diagonal < SMALL_PIVOT
    if not doubtful.any():
        return neighbours, sides[0, :0]
    nodes, rows, single = nodes[doubtful], rows[doubtful], single[doubtful]
    rates = systems.entries(nodes, rows)
    rates[np.arange(len(rows)), rows] = 0
    stuck = ~(rates > 0).any(axis=1)
    boundary = sides[nodes, rows][stuck & ~single]
    if not stuck.all():
        nodes, rows = nodes[~stuck], rows[~stuck]
        pairs, partners = _ratio_test(systems, sides, nodes, rows, rates[~stuck], single[~stuck])
        swaps = zip(nodes[pairs].tolist(), rows[pairs].tolist(), partners.tolist(), strict=True)
        neighbours += [toggled(toggled(bases[node], row), partner) for node, row, partner in swaps]
    return neighbours, boundary


def _ratio_test(
    systems: KKTSystems, sides: Array, nodes: Indices, rows: Indices, rates: Array, spare: Mask
) -> tuple[Indices, Indices]:
    """Pairs of a side's place in `rows` and a row that may have the least ratio somewhere on that side.

    The pivots of a `spare` side only stand in for a single one, in case its region is lost in round-off.
    """
    own = sides[nodes, rows]
    own /= row_norms(own[:, :-1])[:, None]
    pairs, partners = np.nonzero(rates > 0)
    owners, rates, starts = nodes[pairs], rates[pairs, partners], pairs.searchsorted(np.arange(len(rows)))
    formulas, noise = systems.basic[owners, partners] / rates[:, None], systems.noise[owners, partners] / rates[:, None]

    # Each ratio is compared with the one that is least at the centre of its side.
    centres, spans = (part[pairs] for part in _enclosures(systems.reduced, sides, nodes, own))
    order = np.lexsort((_dot(formulas, centres), pairs))
    best, ranks, own, spare = order[starts][pairs], order.argsort() - starts[pairs], own[pairs], spare[pairs]
    excess, noise, sizes = formulas - formulas[best], noise + noise[best], np.abs(formulas) + np.abs(formulas[best])
    along = excess - own * _dot(excess[:, :-1], own[:, :-1])[:, None]
    swing = np.abs(_dot(along, spans)) if systems.reduced.dimension == 2 else _dot(np.abs(along), spans)
    least, extents = _dot(along, centres) - swing, np.abs(centres) + np.abs(spans)
    near_miss = (least <= _dot(noise + 10 * THIN * sizes, extents)) & (ranks <= NEAR_MISSES) & ~spare

    # Two ratios tie if they differ by a multiple of the side itself. In an ill-conditioned system the round-off can
    # hide a true difference, so there no tie is trusted.
    doubt = np.minimum(noise, PIVOT * (1 + sizes))
    doubt += np.abs(own) * _dot(doubt[:, :-1], np.abs(own[:, :-1]))[:, None]
    tied = (np.abs(along) <= doubt).all(axis=1) & ~spare
    kept = (least <= DATA_ROUND_OFF * _dot(sizes, extents)) | tied | near_miss
    for pair in np.flatnonzero(np.add.reduceat(tied, starts) > 1).tolist():
        places = np.flatnonzero(tied & (pairs == pair))
        kept[places] = _wins_tie(systems, nodes[pair], rows[pair], partners[places], rates[places])
    return pairs[kept], partners[kept]


def _dot(left: Array, right: Array) -> Array:
    return np.einsum("ni,ni->n", left, right)


def _wins_tie(systems: KKTSystems, node: int, row: int, partners: Indices, rates: Array) -> Mask:
    shifts = systems.perturbation(np.full(len(partners) + 1, node), np.append(partners, row))
    normal = systems.basic[node, row, :-1]
    shares = systems.basic[node, partners, :-1] @ normal / (normal @ normal)
    return np.arange(len(partners)) == first_blocking(shifts[:-1], shares, shifts[-1], rates)


def _enclosures(reduced: Reduced, sides: Array, nodes: Indices, own: Array) -> tuple[Array, Array]:
    """A centre (φ, 1) on each of the `own` sides, and how far the side reaches from there.

    In the plane that is the step to one end. Else it is the half widths of a box whose shadow holds the side.
    """
    if reduced.dimension == 1:
        return with_one(-own[:, 1:] * own[:, :1]), np.zeros_like(own)
    if reduced.dimension > 2:
        middle, half = reduced.corners.mean(axis=1), np.diff(reduced.corners)[:, 0] / 2
        return middle - (own @ middle)[:, None] * own * reduced.moving, np.tile(half, (len(own), 1))
    feet = with_one(-own[:, 2:] * own[:, :2])
    along = np.column_stack([-own[:, 1], own[:, 0], np.zeros(len(own))])
    slopes, heights = np.moveaxis(sides[nodes] @ np.stack([along, feet], axis=2), 2, 0)
    crossings = -heights / np.where(np.abs(slopes) > PARALLEL, slopes, 1)
    high = np.where(slopes > PARALLEL, crossings, FAR).min(axis=1, keepdims=True)
    low = np.where(slopes < -PARALLEL, crossings, -FAR).max(axis=1, keepdims=True)
    return feet + (low + high) / 2 * along, (high - low) / 2 * along
