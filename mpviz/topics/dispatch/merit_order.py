"""The merit order of a fleet: every price at which a unit starts or stops following the price, in order.

A unit's range is one stretch, or one for each piece of a piecewise-linear cost. Each stretch has two events,
and between events n and n + 1 the fleet is in the paper's state n + 1.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mpviz.geometry.arrays import Array, Indices, Mask
from mpviz.topics.dispatch.problem import Fleet


@dataclass(frozen=True, eq=False)
class MeritOrder:
    fleet: Fleet
    owners: Indices
    """The unit of each stretch."""
    widths: Array
    first_prices: Array
    gains: Array
    """MW that a stretch adds for each unit of price; 0 for a level or a curved one."""
    events: Indices
    """2s where stretch s starts and 2s + 1 where it ends, in the order of Definition 1."""
    prices: Array
    total_gains: Array
    """The sum of the gains of the marginal stretches after each event."""
    level: Mask
    """Whether a linear cost takes all extra demand after each event, at a level price."""

    @cached_property
    def ranks(self) -> Indices:
        """For each stretch, the places of its start and its end in `events`."""
        ranks = np.empty_like(self.events)
        ranks[self.events] = np.arange(len(ranks))
        return ranks.reshape(-1, 2)

    def state(self, number: int) -> tuple[Indices, Indices, Indices]:
        """The running units at their minimum, between their limits and at their maximum: (Ω, Θ, Ξ)."""
        units, starts, ends = self._unit_ranks
        started, unfinished = starts < number, ends >= number
        return units[unfinished & ~started], units[started & unfinished], units[started & ~unfinished]

    @cached_property
    def _unit_ranks(self) -> tuple[Indices, Indices, Indices]:
        """The running units, with the places of each one's first and last event."""
        units, first = np.unique(self.owners, return_index=True)
        return units, np.minimum.reduceat(self.ranks[:, 0], first), np.maximum.reduceat(self.ranks[:, 1], first)

    def outputs(self, after: Indices, rise: Array, taken: Array) -> Array:
        """Outputs past the events `after`, once the price has risen by `rise` or a linear cost has `taken` more.

        Curved units are left at their minimum.
        """
        fleet, after = self.fleet, after[:, None]
        moved = self.gains * (self.prices[after] - self.first_prices + rise[:, None])
        moved = np.where(self.level[after] & (self.ranks[:, 0] == after), taken[:, None], moved)
        moved = np.where(self.ranks[:, 1] <= after, self.widths, np.where(self.ranks[:, 0] > after, 0, moved))
        if len(self.owners) > fleet.in_service.sum():
            moved = np.add.reduceat(moved, np.flatnonzero(np.diff(self.owners, prepend=-1)), axis=1)
        x = np.zeros((len(after), len(fleet)))
        x[:, fleet.in_service] = np.minimum(fleet.p_min[fleet.in_service] + moved, fleet.p_max[fleet.in_service])
        return x


def curved_outputs(fleet: Fleet, prices: Array) -> Array:
    """For each price, the outputs at which the curved units' marginal costs equal it (section 2)."""
    units = np.flatnonzero(fleet.curved)
    low, high, gamma, cubic = fleet.p_min[units], fleet.p_max[units], fleet.gamma[units], fleet.cubic[units]
    excess = prices[:, None] - fleet.beta[units]
    with np.errstate(all="ignore"):
        root = np.sqrt(np.maximum(gamma**2 + 3 * cubic * excess, 0))
        x = np.where(gamma > 0, excess / (gamma + root), (root - gamma) / (3 * cubic))
        x = np.where(excess <= low * (2 * gamma + 3 * cubic * low), low, np.where(excess == np.inf, high, x))
        x = np.where(excess >= high * (2 * gamma + 3 * cubic * high), high, x).clip(low, high)
    for column, unit in enumerate(units.tolist()):
        if unit in fleet.derivatives:
            x[:, column] = _invert_marginal_cost(fleet, unit, prices)
    return x


def _invert_marginal_cost(fleet: Fleet, unit: int, prices: Array) -> Array:
    from scipy.optimize.elementwise import find_root

    ends = np.array([fleet.p_min[unit], fleet.p_max[unit]])
    lowest, highest = fleet.marginal_cost(unit, ends)
    x = np.where(prices <= lowest, ends[0], ends[1])
    inside = (prices > lowest) & (prices < highest)
    if inside.any():
        x[inside] = find_root(
            lambda at, price: fleet.marginal_cost(unit, at) - price, tuple(ends), args=(prices[inside],)
        ).x
    return x
