"""Units for the checks, which may take nothing from the scaling of the solve that they check.

They are the user's, times powers of two, so the data keep every digit. The checks measure an error against the terms
that it comes from, which needs no units. These only say what is negligible where all the terms are zero.
"""

import numpy as np

from mpviz.geometry.arrays import Array, or_one, usual_size
from mpviz.geometry.coefficients import fit_logarithms
from mpviz.geometry.scaling import Frame, Scales
from mpviz.geometry.tolerances import STAND_IN
from mpviz.model.problem import QuadraticProblem


def own_units(problem: QuadraticProblem) -> Scales:
    data, lower, upper = problem.coefficients, problem.point_min, problem.point_max
    A, right_side, cost = np.abs(data.A), np.abs(data.right_side), np.abs(data.cost)
    diagonal = np.abs(np.diag(data.Q))
    variables = _fitted(data.sizes(), len(diagonal))
    if variables is None:
        variables = _equilibrated(np.vstack([np.sqrt(diagonal), cost.T, A[np.count_nonzero(A, axis=1) > 1]]))
    rows = 1 / or_one((A * variables).max(axis=1))
    distances, slopes = (right_side * rows[:, None])[A.any(axis=1)], cost * variables[:, None]
    curvature = (diagonal * variables**2).max()

    origin, half_width = np.clip(0, lower, upper), upper / 2 - lower / 2
    yardstick = data.yardstick(lower, upper)
    usual_distance, usual_slope = (usual_size(part @ yardstick, 0.25) for part in (distances, slopes))
    if curvature:  # then each stands in for the other
        usual_distance = usual_distance or usual_slope / curvature
        usual_slope = usual_slope or usual_distance * curvature
    natural = np.minimum(_crossings(distances, yardstick, usual_distance), _crossings(slopes, yardstick, usual_slope))
    natural = np.maximum(natural, np.abs(origin) / 1e3)
    unit = np.where((half_width > 0) & (half_width < STAND_IN), half_width, np.inf)
    unit = np.minimum(unit, np.where(np.isfinite(unit), 1e3, 1) * natural)
    unit[np.isinf(unit)] = 1

    z = np.append(np.abs(origin) + unit, 1)
    slope = (slopes @ z).max()
    size = usual_size(distances @ z, 0.25) or (slope / curvature if slope and curvature else 1.0)
    factor = 1 / (max(curvature * size**2, slope * size) or 1)
    return Scales(
        _power_of_two(variables * size),
        _power_of_two(rows / size),
        float(_power_of_two(np.array(factor))),
        Frame(origin, unit),
    )


def _fitted(sizes: Array, count: int) -> Array | None:
    """Units in which no entry is small, if there are any. Then the data have no tails that could mislead a fit."""
    present = sizes > 0
    if sizes.max() <= 1e3 * sizes[present].min(initial=np.inf):
        return np.ones(count)
    rows, columns = fit_logarithms(sizes, present.astype(float))
    scaled = (sizes * rows[:, None] * columns)[:, :count]
    return columns[:count] if scaled.max() <= 1e3 * scaled[scaled > 0].min(initial=np.inf) else None


def _equilibrated(sizes: Array) -> Array:
    """Units in which every column has the largest entry of some row, from those that make the first row even.

    Bounds are to be left out, since any unit suits them.
    """
    units = np.divide(usual_size(sizes[0], 0.5), sizes[0], out=np.ones(sizes.shape[1]), where=sizes[0] > 0)
    for _ in range(12):
        scaled = sizes * units
        columns = or_one((scaled / or_one(scaled.max(axis=1))[:, None]).max(axis=0))
        if columns.min() > 0.1:
            break
        units /= columns
    return units


def _crossings(formulas: Array, yardstick: Array, usual: float) -> Array:
    """For each parameter, the size at which its largest term equals a usual constant one."""
    if not usual:
        return np.full(formulas.shape[1] - 1, np.inf)
    shares = formulas[:, :-1] / np.maximum(usual, formulas @ yardstick)[:, None]
    with np.errstate(divide="ignore"):
        return 1 / np.array([usual_size(column, 1.0) for column in shares.T])


def _power_of_two(values: Array) -> Array:
    return np.exp2(np.round(np.log2(values)))
