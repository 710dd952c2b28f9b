"""Each path twice, from the bare data to its value at every breakpoint: by mpviz, and by a tool made for it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import mpviz
from tests import large_models
from tests.benchmarks.highs import Pointwise


class Race(NamedTuple):
    ours: Callable
    """Gives a solution, after evaluating all of it."""
    theirs: Callable
    difference: Callable
    """The largest between the two results."""


def whole_path(problem):
    solution = mpviz.solve(problem)
    ends = np.concatenate([region.b / region.A[:, 0] for region in solution.regions])
    solution.x(np.unique(ends.round(12)))
    return solution


def frontier(assets):
    from cvxcla import CLA

    mean, covariance = large_models.market(assets)
    limits = {"lower_bounds": np.zeros(assets), "upper_bounds": np.ones(assets), "a": np.ones((1, assets))}

    def difference(solution, line):
        weights = np.array([point.weights for point in line.turning_points])
        return np.abs(solution.x(weights @ mean) - weights).max()

    return Race(
        lambda: whole_path(large_models.frontier(mean, covariance)),
        lambda: CLA(mean=mean, covariance=covariance, b=np.ones(1), **limits),
        difference,
    )


def lasso(columns):
    from sklearn.linear_model import lars_path

    X, y = large_models.regression_data(4 * columns, columns)
    return Race(
        lambda: whole_path(large_models.lasso(X, y).problem()),
        lambda: lars_path(X, y, method="lasso", max_iter=10 * columns),
        lambda solution, path: np.abs(solution.x(path[0])[:, :columns] - path[2].T).max(),
    )


def against_a_grid(model, *, warm=False):
    """HiGHS at 100 points."""
    problem = model.problem()
    points, highs = np.linspace(problem.point_min, problem.point_max, 100), Pointwise(problem)
    return Race(
        lambda: whole_path(model.problem()),
        lambda: highs.solve(points, warm=warm)[1],
        lambda solution, values: relative_difference(solution.value(points), values),
    )


def relative_difference(ours, theirs):
    """Infinite if only one of them has a value at some point."""
    if (np.isnan(ours) != np.isnan(theirs)).any():
        return np.inf
    return np.nanmax(np.abs(ours - theirs)) / np.nanmax(np.abs(theirs))
