"""Optimal values of the original cvxpy model, point by point, with no help from mpviz.

On such data any one solver is now and then wrong while it reports success. So a point is decided only when two attempts
agree, and mpviz's answer plays no part in that.
"""

import warnings

import cvxpy as cp
import numpy as np

RELATIVE = 1e-7
FLOOR = 1e-9
"""A share of the model's largest value: one that is nearly zero has no relative accuracy."""


def clarabel(tolerance, **options):
    tolerances = {"tol_gap_abs": tolerance / 100, "tol_gap_rel": tolerance, "tol_feas": tolerance}
    return {"solver": cp.CLARABEL, "max_iter": 400, **tolerances, **options}


HIGHS = {"solver": cp.HIGHS, "primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9, "time_limit": 2}
OSQP = {"solver": cp.OSQP, "eps_abs": 1e-11, "eps_rel": 1e-11, "eps_prim_inf": 1e-9, "eps_dual_inf": 1e-9}
SECOND_SETTINGS = [
    clarabel(1e-10, equilibrate_enable=False),
    clarabel(1e-10, static_regularization_constant=1e-12),
    clarabel(1e-9, max_step_fraction=0.9),
]
LP_ATTEMPTS = [HIGHS, clarabel(1e-10), *SECOND_SETTINGS]
# HiGHS comes last, as it stalls on some singular QPs.
QP_ATTEMPTS = [clarabel(1e-10), {**OSQP, "max_iter": 4000}, *SECOND_SETTINGS, HIGHS]


def reference_values(model, points):
    """The value at each point: infinite where the model is infeasible or unbounded, and NaN where undecided."""
    original = model.original
    # The solvers' absolute tolerances assume values near 1, and a daily variance is 1e-5.
    scale = value_scale([solve_at(model, original, point, clarabel(1e-8)) for point in points])
    normalised = cp.Problem(original.objective / scale, original.constraints)

    values, answers = np.full(len(points), np.nan), [[] for _ in points]
    for options in LP_ATTEMPTS if original.objective.expr.is_pwl() else QP_ATTEMPTS:
        for index in np.flatnonzero(np.isnan(values)):
            answer = solve_at(model, normalised, points[index], options)
            for earlier in answers[index]:
                if np.isclose(answer, earlier, rtol=RELATIVE, atol=FLOOR):
                    values[index] = earlier
                    break
            answers[index].append(answer)
    return scale * values


def value_scale(values):
    sizes = np.abs(values)
    return sizes[np.isfinite(sizes)].max(initial=0) or 1.0


def solve_at(model, problem, point, options):
    """One solver's value, or NaN if it has any doubt."""
    model.set_point(point)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # cvxpy warns of an inaccurate answer, which the status says too
            problem.solve(warm_start=False, **options)
    except cp.SolverError:
        return np.nan
    return problem.value if problem.status in (cp.OPTIMAL, cp.INFEASIBLE, cp.UNBOUNDED) else np.nan
