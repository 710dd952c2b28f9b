"""What every family builds: a cvxpy model with ranges, and the points at which it is checked."""

from dataclasses import dataclass
from itertools import islice, product

import cvxpy as cp
import numpy as np

import mpviz

POINTS = 12


@dataclass
class Model:
    original: cp.Problem
    ranges: dict
    penalty: bool = False
    """The first parameter is a weight, so most breakpoints crowd at the low end of its range."""

    def problem(self):
        """The model as mpviz takes it."""
        return mpviz.from_cvxpy(self.original, self.ranges)

    def box(self):
        """The low and the high end of each entry of a point."""
        ends = [[np.broadcast_to(end, parameter.size) for end in pair] for parameter, pair in self.ranges.items()]
        return np.hstack(ends).astype(float)

    def corners(self):
        return np.array(list(product(*self.box().T)))

    def points(self):
        """The corners of the ranges and seeded points between them."""
        (low, high), corners = self.box(), self.corners()
        count = POINTS - len(corners)
        shares = np.random.default_rng(0).uniform(size=(10 * count, len(low)))
        if self.penalty:
            shares[: count // 2 + 1, 0] = np.geomspace(1e-5, 0.1, count // 2 + 1)
        drawn = low + shares * (high - low)
        # Two points stay wherever they fall. The rest are feasible, since the feasible part of a box can be small.
        feasible = islice(filter(self.is_feasible, drawn[2:]), count - 2)
        return np.vstack([corners, drawn[:2], *feasible])

    def is_feasible(self, point):
        if not any(constraint.parameters() for constraint in self.original.constraints):
            return True
        self.set_point(point)
        return cp.Problem(cp.Minimize(0), self.original.constraints).solve(cp.HIGHS) == 0

    def set_point(self, point):
        start = 0
        for parameter in self.ranges:
            parameter.value = np.reshape(point[start : start + parameter.size], parameter.shape)
            start += parameter.size

    def set_optimum(self, solution, point):
        """Put mpviz's optimum into the variables. False if it cannot fairly be judged there."""
        self.set_point(point)
        optimum = solution.variables(point)
        for variable in self.original.variables():
            variable.value = optimum[variable]
        return True
