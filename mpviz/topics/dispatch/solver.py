"""Bayón et al.'s analytic dispatch: sort the marginal costs at the units' limits, and add up along them.

The paper's sums for φ and Ψ subtract large terms. Here each is a running sum of what one interval adds, which
has one sign. Only the sum of 1/(2γ) over the marginal units both grows and shrinks, and it is kept exactly.
"""

import numpy as np

from mpviz.engine.solve import Solver, solvers
from mpviz.geometry.arrays import Array, Indices
from mpviz.model.search import Search
from mpviz.topics.dispatch import propositions
from mpviz.topics.dispatch.merit_order import MeritOrder, curved_outputs
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.dispatch.solution import DispatchSolution


@solvers.register
def _solvers(fleet: Fleet) -> dict[str, Solver]:
    return {"auto": dispatch, "propositions": by_propositions}


def dispatch(fleet: Fleet, search: Search, method: str) -> DispatchSolution:
    order = merit_order(fleet)
    prices, level = order.prices, order.level[:-1]
    with np.errstate(invalid="ignore"):
        added = np.diff(prices)
        added *= order.total_gains[:-1]
        added[np.isnan(added)] = 0  # between two events at an infinite price
        added[level] = order.widths[order.events[:-1][level] // 2]
        breakpoints = np.cumsum(np.append(fleet.point_min, added))
        costs = np.cumsum(np.append(fleet.costs(fleet.p_min).sum(), added * (prices[:-1] + prices[1:]) / 2))
    if fleet.curved.any():
        blocks = np.array_split(prices, 1 + len(prices) * fleet.curved.sum() // 1_000_000)
        above = [(curved_outputs(fleet, block) - fleet.p_min[fleet.curved]).sum(axis=1) for block in blocks]
        breakpoints = np.maximum.accumulate(breakpoints + np.concatenate(above))
    return _solution(DispatchSolution, order, breakpoints, costs, search, method)


def by_propositions(fleet: Fleet, search: Search, method: str) -> DispatchSolution:
    propositions.require_the_papers_costs(fleet)
    order = merit_order(fleet)
    breakpoints, costs = propositions.breakpoints_and_costs(order, search)
    return _solution(propositions.PropositionsSolution, order, breakpoints, costs, search, method)


def _solution(
    kind: type[DispatchSolution], order: MeritOrder, breakpoints: Array, costs: Array, search: Search, method: str
) -> DispatchSolution:
    fleet = order.fleet
    is_at_end = (breakpoints == breakpoints[-1]) & (not search.stopped)
    breakpoints = np.where(is_at_end, fleet.point_max, breakpoints.clip(max=fleet.point_max))
    starts = np.flatnonzero(breakpoints[1:] > breakpoints[:-1])
    if not len(starts):  # every unit is fixed
        starts = np.array([len(breakpoints) - 2])
    if len(starts) > search.max_regions:
        starts, search.shortfall = starts[: int(search.max_regions)], f"it reached max_regions={search.max_regions:.0f}"
    search.announce(len(starts), 0)
    breakpoints.flags.writeable = False
    return kind(
        problem=fleet, order=order, breakpoints=breakpoints, costs=costs, starts=starts, **search.outcome(method)
    )


def merit_order(fleet: Fleet) -> MeritOrder:
    owners, widths, ends = _stretches(fleet)
    with np.errstate(invalid="ignore", divide="ignore"):
        spans = ends[:, 1] - ends[:, 0]
        # Dividing by the rounded span makes each stretch add exactly its width, however small its γ.
        gains = widths / spans
        endless = np.isinf(widths)
        gains[endless] = 1 / (2 * fleet.gamma[owners[endless]])
    linear = spans == 0
    curved = fleet.curved[owners]
    gains[linear | curved] = 0
    widths[curved] = 0
    events, prices = _sort_with_ties_in_order(ends.reshape(-1))
    changes = np.column_stack([gains, -gains]).reshape(-1)[events]
    total_gains = exact_running_sum(changes)
    total_gains[np.cumsum(np.sign(changes)) == 0] = 0
    level = np.column_stack([linear, np.zeros_like(linear)]).reshape(-1)[events]
    return MeritOrder(fleet, owners, widths, ends[:, 0], gains, events, prices, total_gains, level)


def _stretches(fleet: Fleet) -> tuple[Indices, Array, Array]:
    """For each stretch its unit, its width, and the marginal costs at its two ends."""
    running = np.flatnonzero(fleet.in_service)
    kinks = {
        unit: points[1:-1, 0][(points[1:-1, 0] > fleet.p_min[unit]) & (points[1:-1, 0] < fleet.p_max[unit])]
        for unit, points in fleet.pieces.items()
        if fleet.in_service[unit]
    }
    owners = running
    if kinks:
        owners = np.sort(np.concatenate([running, *(np.full(len(inner), unit) for unit, inner in kinks.items())]))
    limits = np.column_stack([fleet.p_min[owners], fleet.p_max[owners]])
    for unit, inner in kinks.items():
        first = np.searchsorted(owners, unit)
        limits[first : first + len(inner), 1] = limits[first + 1 : first + len(inner) + 1, 0] = inner
    endless = np.isinf(limits[:, 1])
    finite = np.where(endless[:, None], limits[:, :1], limits) if endless.any() else limits
    ends = fleet.beta[owners, None] + 2 * fleet.gamma[owners, None] * finite
    if fleet.cubic.any():
        ends += 3 * fleet.cubic[owners, None] * finite**2
    for unit in {*kinks, *fleet.derivatives}:
        own = slice(*np.searchsorted(owners, [unit, unit + 1]))
        ends[own, 0] = fleet.marginal_cost(unit, finite[own, 0])
        ends[own, 1] = np.maximum(ends[own, 0], fleet.marginal_cost(unit, finite[own, 1], "left"))
    rising = (fleet.gamma[owners[endless]] > 0) | (fleet.cubic[owners[endless]] > 0)
    ends[np.flatnonzero(endless)[rising], 1] = np.inf
    return owners, limits[:, 1] - limits[:, 0], ends


def _sort_with_ties_in_order(values: Array) -> tuple[Indices, Array]:
    """A stable sort, which numpy's fastest is not: only the runs of equal values are sorted again."""
    order = np.argsort(values)
    ordered = values[order]
    tied = ordered[1:] == ordered[:-1]
    places = np.flatnonzero(np.append(tied, False) | np.append(False, tied))
    if len(places):
        runs = np.cumsum(~np.append(False, tied)[places])
        order[places] = np.sort(runs * len(values) + order[places]) % len(values)
    return order, ordered


def exact_running_sum(terms: Array) -> Array:
    """A running sum that also adds up the error of each addition (Knuth's two-sum), and the errors of those.

    >>> exact_running_sum(np.array([1.0, 1e30, -1e30])).tolist()
    [1.0, 1e+30, 1.0]
    """
    sizes = np.abs(terms)
    smallest = sizes.min(where=sizes > 0, initial=np.inf)
    total = sums = np.cumsum(terms)
    while np.abs(sums).max() > 100 * smallest:
        added = np.diff(sums)
        terms = np.append(0, (sums[:-1] - (sums[1:] - added)) + (terms[1:] - added))
        sums = np.cumsum(terms)
        total = total + sums
    return total
