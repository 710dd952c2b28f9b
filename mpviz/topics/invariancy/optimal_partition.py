"""From any optimal solution to the optimal partition (B, N, T) and a maximally complementary solution.

Only an index with x = s = 0 is in doubt. It is in B if some direction raises its x and stays optimal, and in N if
one raises its s. Those directions form cones that depend on the solution's supports alone, so each is found once.
"""

from typing import NamedTuple

import numpy as np

from mpviz.geometry.arrays import Array, Mask, drop_noise, split_space
from mpviz.geometry.polyhedra import relative_interior
from mpviz.geometry.scaling import Scales
from mpviz.geometry.tolerances import PIVOT, RANK
from mpviz.model.pointwise import Balanced
from mpviz.model.problem import Problem
from mpviz.model.region import Region


class Completion(NamedTuple):
    """The partition, and balanced directions in x and in (s, −y) that make a solution maximally complementary."""

    letters: str
    primal: Array
    dual: Array


class OptimalPartitions:
    def __init__(self, problem: Problem, scales: Scales) -> None:
        self.problem, self.scales, self.data = problem, scales, Balanced.of(problem, scales)
        self._known: dict[bytes, Completion] = {}

    def at(self, region: Region, z: Array) -> Completion:
        return self.complete(*self.supports(region, z))

    def supports(self, region: Region, z: Array) -> Mask:
        """Where a region's x and s are positive at z = (ε, λ, 1), or at any positive multiple of it."""
        units = np.append(self.problem.frame.unit, 1)
        formulas = np.array([region.x_formula, region.multiplier_formula[: len(self.problem.b)]])
        return formulas @ z > PIVOT * (np.abs(formulas) @ (np.abs(z) + z[2] * units))

    def complete(self, x: Mask, s: Mask) -> Completion:
        key = x.tobytes() + s.tobytes()
        if key not in self._known:
            self._known[key] = self._complete(x, s)
        return self._known[key]

    def _complete(self, x: Mask, s: Mask) -> Completion:
        data, doubtful, size = self.data, ~x & ~s, len(x)
        in_b, primal = _widest(np.vstack([data.A_eq, data.Q]), s, doubtful)
        in_n, dual = _widest(np.column_stack([data.A.T, data.A_eq.T]), x, doubtful)
        letters = np.where(x | in_b, "B", np.where(s | in_n, "N", "T"))
        return Completion("".join(letters), primal[:size], dual)


def _widest(equalities: Array, zero: Mask, doubtful: Mask) -> tuple[Mask, Array]:
    """Among directions d with equalities·d = 0, d = 0 on `zero` and d ≥ 0 on `doubtful`, one that raises the most."""
    raised, direction = np.zeros(len(zero), dtype=bool), np.zeros(equalities.shape[1])
    if not doubtful.any():
        return raised, direction
    free = np.ones(len(direction), dtype=bool)
    free[: len(zero)] = ~zero
    null = split_space(equalities[:, free])[1]
    moves = np.zeros((len(direction), null.shape[1]))
    moves[free] = null
    movable = np.flatnonzero(doubtful & (np.linalg.norm(moves[: len(zero)], axis=1) > RANK))
    if not len(movable):
        return raised, direction
    # Usually all of them can rise together, which needs no LP.
    weights, raised[movable] = np.linalg.lstsq(moves[movable], np.ones(len(movable)), rcond=RANK)[0], True
    if (moves[movable] @ weights).min() < 0.1:
        found = relative_interior(-moves[movable], np.zeros(len(movable)), moves[:0], np.zeros(0))
        assert found  # the zero direction is always there
        weights, raised[movable] = found[0], ~found[1]
    return raised, drop_noise(moves @ weights, 1e3 * np.abs(weights).max()) * raised.any()
