"""A fleet's dispatch at one demand, for the page. Its twin is in merit_order.js."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mpviz.dashboard.live.sheet import Twin
from mpviz.geometry.arrays import Array
from mpviz.geometry.tolerances import FEASIBLE
from mpviz.topics.dispatch.solution import DispatchSolution

MAX_NAMED = 1e9
"""Units times regions. The sentence for each region takes a look at every unit."""


class MeritOrder(Twin):
    def __init__(self, solution: DispatchSolution) -> None:
        self._solution = solution

    def at(self, demand: float) -> dict[str, Any]:
        solution = self._solution
        index = solution.locate(demand)
        state = solution.regions[index].state
        return {"index": index, "state": state, "cost": solution.value(demand), "price": solution.price(demand)}

    def outputs(self, demand: float, units: Sequence[int]) -> Array:
        return self._solution.x(demand)[list(units)]

    @property
    def size(self) -> float:
        fleet = self._solution.problem
        is_too_large = len(fleet) * len(self._solution.regions) > MAX_NAMED
        return np.inf if fleet.curved.any() or is_too_large else 15 * len(self._solution.order.owners)

    def fields(self, tick: Callable[[], None]) -> dict[str, Any]:
        solution, order, fleet = self._solution, self._solution.order, self._solution.problem
        return {
            "breakpoints": solution.breakpoints,
            "costs": solution.costs,
            "starts": solution.starts,
            "prices": order.prices,
            "slopes": solution.slopes(np.arange(len(order.prices))),
            "level": order.level,
            "stretches": list(
                zip(order.owners, *order.ranks.T, order.widths, order.first_prices, order.gains, strict=True)
            ),
            "minimums": np.where(fleet.in_service, fleet.p_min, 0),
            "maximums": np.where(fleet.in_service, fleet.p_max, 0),
            "forgiven": FEASIBLE / 100,
        }
