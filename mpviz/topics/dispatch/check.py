"""An independent check of a dispatch: cvxpy at sample demands, and the conditions of Proposition 1."""

import numpy as np

from mpviz.engine.check.reference import solve_with_cvxpy
from mpviz.geometry.arrays import Array
from mpviz.model.inputs import whole_number
from mpviz.model.solution import Solution
from mpviz.model.verification import Verification, verify_solution
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.dispatch.solution import DispatchSolution, demand_window


@verify_solution.register
def _verify(solution: DispatchSolution, answers: Solution, samples: int, seed: int) -> Verification:
    fleet = solution.problem
    samples = min(whole_number("samples", samples, low=1), max(3, 200_000 // len(fleet)))
    demands = np.random.default_rng(seed).uniform(*demand_window(solution), (samples, 1))
    found = solution.locate(demands) >= 0
    demands = demands[found]
    x, values, prices = solution.x(demands), solution.value(demands), solution.price(demands)[:, None]
    costs = fleet.costs(x)
    expected = np.full(len(demands), np.nan) if fleet.derivatives else _cvxpy_costs(fleet, demands[:, 0])
    errors = np.fmax(np.abs(values - expected), np.abs(values - costs.sum(axis=1)))
    power = np.abs(x).sum(axis=1, keepdims=True).clip(1e-300)
    step = 1e-9 * power
    # No unit that can rise is cheaper than the price, and none that can fall is dearer.
    cheaper = (prices - fleet.marginal_costs(np.minimum(x + step, fleet.p_max))) * (x + step < fleet.p_max)
    dearer = (fleet.marginal_costs(np.maximum(x - step, fleet.p_min), "left") - prices) * (x - step > fleet.p_min)
    gaps = np.maximum(cheaper, dearer) / np.abs(fleet.marginal_costs(x)).max(initial=1e-300)
    beyond = np.maximum(fleet.p_min - x, x - fleet.p_max) / power
    unmet = np.abs(x.sum(axis=1, keepdims=True) - demands) / power
    return Verification(
        points=0 if fleet.derivatives else samples,
        worst_error=float((errors / np.abs(costs).sum(axis=1).clip(1)).max(initial=0)),
        worst_residual=float(np.hstack([gaps * fleet.in_service, beyond * fleet.in_service, unmet]).max(initial=0)),
        holes=int((~found).sum()),
        overlaps=int((solution.breakpoints[1:] < solution.breakpoints[:-1]).sum()),
        spurious=int(np.isinf(expected).sum()),
        undecided=0 if fleet.derivatives else int(np.isnan(expected).sum()),
    )


def _cvxpy_costs(fleet: Fleet, demands: Array) -> Array:
    import cvxpy as cp

    units = np.flatnonzero(fleet.in_service)
    low, high, cubic = fleet.p_min[units], fleet.p_max[units], fleet.cubic[units]
    # Measured from the end where a cubic cost bends least, each of its terms is convex.
    base = np.where(cubic < 0, high, low)
    x, demand = cp.Variable(len(units)), cp.Parameter()
    away = x - base
    beta, gamma = fleet.beta[units], fleet.gamma[units]
    cost = np.sum(fleet.alpha[units] + base * (beta + base * (gamma + base * cubic)))
    cost += (beta + base * (2 * gamma + 3 * base * cubic)) @ away + (gamma + 3 * base * cubic).clip(0) @ cp.square(away)
    if (bent := np.flatnonzero(cubic)).size:
        cost += cp.sum(cp.power(cp.multiply(np.cbrt(cubic[bent]), away[bent]), 3))
    for unit, points in fleet.pieces.items():
        if fleet.in_service[unit]:
            slopes = np.diff(points[:, 1]) / np.diff(points[:, 0])
            cost += cp.max(points[:-1, 1] + cp.multiply(slopes, x[int(np.searchsorted(units, unit))] - points[:-1, 0]))
    model = cp.Problem(
        cp.Minimize(cost), [cp.sum(x) == demand, x >= low, x <= high.clip(max=demands.max(initial=0) - low.sum() + low)]
    )
    values = np.empty(len(demands))
    for index, demand.value in enumerate(demands):
        values[index] = solve_with_cvxpy(model)
    return values
