"""The bases that lie across the sides of regions.

Across a side, its row enters or leaves the basis. If that would make the KKT system singular, it trades places with a
second row instead: the one whose basic variable then reaches zero first. Along one side that can be several in turn.
"""

import numpy as np

from mpviz.engine.bases import toggled
from mpviz.engine.homotopy import first_blocking
from mpviz.engine.kkt_systems import KKTSystems
from mpviz.geometry.arrays import Array, Indices, Mask, row_norms
from mpviz.geometry.tolerances import CURVATURE, FAR, PARALLEL, PIVOT, THIN

NEAR_MISSES = 3
"""Rows that are tried although they lose the ratio test, if they lose it by no more than the tolerances."""


def cross(systems: KKTSystems, sides: Array, nodes: Indices, rows: Indices) -> tuple[list[int], Array]:
    """The bases beyond some sides, and those sides that have none. `sides[node]` are all the sides of a region."""
    bases, diagonal = systems.bases, systems.diagonal(nodes, rows)
    single = diagonal > CURVATURE / 10
    neighbours = [
        bases[node] ^ (1 << row) for node, row in zip(nodes[single].tolist(), rows[single].tolist(), strict=True)
    ]
    # Near singularity both kinds of pivot are tried; the wrong one yields an empty region.
    doubtful = diagonal < 10 * THIN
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
    centres, spans = _enclosures(systems, sides, nodes, rows)
    pairs, partners = np.nonzero(rates > 0)
    owners, rates, starts = nodes[pairs], rates[pairs, partners], pairs.searchsorted(np.arange(len(rows)))
    formulas = systems.basic[owners, partners] / rates[:, None]
    ratios, swings = np.einsum("ni,ni->n", formulas, centres[pairs]), np.einsum("ni,nij->nj", formulas, spans[pairs])
    order = np.lexsort((ratios, pairs))
    best, ranks = order[starts][pairs], order.argsort() - starts[pairs]
    gaps, reach = ratios - ratios[best], np.abs(swings - swings[best]).sum(axis=1)
    extents = (np.abs(centres) + np.abs(spans).sum(axis=2))[pairs]
    errors = np.einsum("ni,ni->n", systems.noise[owners, partners], extents) / rates
    errors += errors[best]
    sizes = np.einsum("ni,ni->n", np.abs(formulas), extents)
    sizes += sizes[best]
    # In an ill-conditioned system the round-off can hide a true difference, so there no tie is trusted.
    tied = gaps + reach <= np.minimum(errors, PIVOT * (1 + sizes)) * ~spare[pairs]
    near_miss = (gaps - reach <= errors + 10 * THIN * sizes) & (ranks <= NEAR_MISSES) & ~spare[pairs]
    kept = (gaps <= reach) | tied | near_miss
    for pair in np.flatnonzero(np.add.reduceat(tied, starts) > 1).tolist():
        places = np.flatnonzero(tied & (pairs == pair))
        kept[places] = _wins_tie(systems, nodes[pair], rows[pair], partners[places], rates[places])
    return pairs[kept], partners[kept]


def _wins_tie(systems: KKTSystems, node: int, row: int, partners: Indices, rates: Array) -> Mask:
    shifts = systems.perturbation(np.full(len(partners) + 1, node), np.append(partners, row))
    normal = systems.basic[node, row, :-1]
    shares = systems.basic[node, partners, :-1] @ normal / (normal @ normal)
    return np.arange(len(partners)) == first_blocking(shifts[:-1], shares, shifts[-1], rates)


def _enclosures(systems: KKTSystems, sides: Array, nodes: Indices, rows: Indices) -> tuple[Array, Array]:
    """Each side lies within its centre + span·u for |u| ≤ 1, as points (φ, 1). In the plane that is the side itself."""
    reduced, own = systems.reduced, sides[nodes, rows]
    own = own / row_norms(own[:, :-1])[:, None]
    normals = own * reduced.moving
    if reduced.dimension != 2:
        middle, half = reduced.corners.mean(axis=1), np.diff(reduced.corners)[:, 0] / 2
        onto = np.eye(len(middle)) - normals[:, :, None] * own[:, None]
        return onto @ middle, onto * half
    feet = np.column_stack([-own[:, 2:] * own[:, :2], np.ones(len(own))])
    along = np.column_stack([-own[:, 1], own[:, 0], np.zeros(len(own))])
    slopes, heights = np.moveaxis(sides[nodes] @ np.stack([along, feet], axis=2), 2, 0)
    crossings = -heights / np.where(np.abs(slopes) > PARALLEL, slopes, 1)
    high = np.where(slopes > PARALLEL, crossings, FAR).min(axis=1, keepdims=True)
    low = np.where(slopes < -PARALLEL, crossings, -FAR).max(axis=1, keepdims=True)
    return feet + (low + high) / 2 * along, ((high - low) / 2 * along)[..., None]
