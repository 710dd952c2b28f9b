"""Seeded random problems, and a pointwise reference that shares no code with mpviz."""

import itertools
import warnings

import cvxpy as cp
import daqp
import numpy as np

import mpviz


def smooth_data(seed, parameters):
    random = np.random.default_rng(seed)
    size, rows = random.integers(2, 6), random.integers(3, 10)
    root = random.normal(size=(size, size))
    return random, {
        "Q": root @ root.T + 0.1 * np.eye(size),
        "c": random.normal(size=size),
        "C": 2 * random.normal(size=(size, parameters)),
        "A": random.normal(size=(rows, size)),
        "b": random.uniform(0.1, 1, rows),
        "theta_min": -random.uniform(0.5, 2, parameters),
        "theta_max": random.uniform(0.5, 2, parameters),
    }


def smooth_problem(seed, parameters=2, equalities=0):
    random, data = smooth_data(seed, parameters)
    return mpviz.Problem(
        **data,
        F=0.5 * random.normal(size=(len(data["b"]), parameters)),
        A_eq=random.normal(size=(equalities, len(data["c"]))),
        b_eq=0.1 * random.normal(size=equalities),
        F_eq=0.1 * random.normal(size=(equalities, parameters)),
    )


def scaled_problem(seed, parameters=1):
    return mpviz.ScaledProblem(**smooth_data(seed, parameters)[1], sigma=(0.2, 5))


def whole_number_problem(seed, curvature):
    """Entries in {−1, 0, 1}, with Q "definite", "singular" or "absent"."""
    random = np.random.default_rng(seed)
    size, rows, parameters = random.integers(2, 5), random.integers(3, 10), random.integers(1, 4)
    equalities = random.choice([0, 0, 0, 1, 2])

    def entries(*shape, zeros=1 / 3):
        return random.choice([-1.0, 0, 1], shape, p=[(1 - zeros) / 2, zeros, (1 - zeros) / 2])

    root = entries(random.integers(1, size), size)
    Q = {"definite": root.T @ root + np.eye(size), "singular": root.T @ root, "absent": None}[curvature]
    return mpviz.Problem(
        Q=Q,
        c=entries(size),
        C=entries(size, parameters, zeros=random.choice([0.4, 0.8, 1])),
        A=entries(rows, size),
        b=random.choice([-1.0, 0, 1], rows, p=[0.05, 0.35, 0.6]),
        F=entries(rows, parameters, zeros=random.choice([0.4, 0.8, 1])),
        A_eq=entries(equalities, size),
        b_eq=entries(equalities, zeros=0.7),
        F_eq=entries(equalities, parameters, zeros=0.7),
        theta_min=np.full(parameters, -2),
        theta_max=np.full(parameters, 2),
    )


def in_other_units(problem, seed, decades=5):
    """The same problem with its rows shuffled, some repeated, and every row and variable rescaled."""
    random = np.random.default_rng(seed)
    count = len(problem.b)
    order = np.append(random.permutation(count), random.integers(count, size=2))
    rows, equalities, variables = (
        10 ** random.uniform(-decades, decades, size) for size in (len(order), len(problem.b_eq), len(problem.c))
    )
    return problem.replace(
        Q=problem.Q * variables * variables[:, None],
        c=problem.c * variables,
        C=problem.C * variables[:, None],
        A=problem.A[order] * variables * rows[:, None],
        b=problem.b[order] * rows,
        F=problem.F[order] * rows[:, None],
        A_eq=problem.A_eq * variables * equalities[:, None],
        b_eq=problem.b_eq * equalities,
        F_eq=problem.F_eq * equalities[:, None],
        constraint_names=None,
    )


def points_in(problem, count, seed=0):
    return np.random.default_rng(seed).uniform(problem.point_min, problem.point_max, (count, len(problem.point_min)))


def reference(problem, point):
    """cvxpy's optimal value and x at one point: +∞ if infeasible, −∞ if unbounded."""
    scaled = isinstance(problem, mpviz.ScaledProblem)
    sigma, theta = (point[0], point[1:]) if scaled else (1, point)
    x = cp.Variable(len(problem.c))
    cost = sigma / 2 * cp.quad_form(x, cp.psd_wrap(problem.Q)) + (problem.c + problem.C @ theta) @ x
    b = problem.b if scaled else problem.b + problem.F @ theta
    b_eq = problem.b_eq if scaled else problem.b_eq + problem.F_eq @ theta
    constraints = ([problem.A @ x <= b] if len(b) else []) + ([problem.A_eq @ x == b_eq] if len(b_eq) else [])
    model = cp.Problem(cp.Minimize(cost), constraints)
    with warnings.catch_warnings(action="ignore"):
        model.solve(cp.CLARABEL)
    return model.value, x.value


def assert_matches_cvxpy(solution, points):
    expected = np.array([reference(solution.problem, point)[0] for point in points])
    expected[np.isinf(expected)] = np.nan
    np.testing.assert_allclose(solution.value(points), expected, rtol=1e-6, atol=1e-6)


def mixed_problem(seed, kind="quadratic", parameters=2):
    """Three binary variables beside two continuous ones. "whole" entries bring borders, ties and flat choices."""
    random = np.random.default_rng(seed)
    whole = kind.startswith("whole")

    def entries(*shape):
        return random.integers(-1, 2, shape).astype(float) if whole else random.normal(size=shape)

    root, box = entries(5, 5), np.eye(2, 5)
    return mpviz.Problem(
        Q=None if kind.endswith("linear") else root.T @ root / 4,
        c=entries(5),
        C=entries(5, parameters),
        A=np.vstack([entries(5, 5), box, -box]),
        b=np.append(np.abs(entries(5)), [2] * 4),
        F=np.pad(entries(5, parameters), ((0, 4), (0, 0))),
        theta_min=np.full(parameters, -2),
        theta_max=np.full(parameters, 2),
        binary=[2, 3, 4],
    )


def brute_force(problem, points):
    """The lowest cvxpy value over all 2ⁿ choices at each point, or NaN."""
    x, theta = cp.Variable(len(problem.c)), cp.Parameter(len(problem.theta_min))
    bits = cp.Parameter(len(problem.binary))
    cost = cp.quad_form(x, cp.psd_wrap(problem.Q)) / 2 + problem.c @ x + (problem.C @ theta) @ x
    rows = [problem.A @ x <= problem.b + problem.F @ theta, x[list(problem.binary)] == bits]
    model, values = cp.Problem(cp.Minimize(cost), rows), []
    for point, choice in itertools.product(points, itertools.product((0, 1), repeat=bits.size)):
        theta.value, bits.value = point, np.array(choice)
        with warnings.catch_warnings(action="ignore"):
            values.append(model.solve(cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10))
    lowest = np.reshape(values, (len(points), -1)).min(axis=1)
    return np.where(np.isfinite(lowest), lowest, np.nan)


def planned_cost(controller, start):
    """A controller's optimal cost from its plant alone: one QP in the inputs for each sequence of modes."""
    best, controls, horizon = np.inf, len(controller.input_names), controller.horizon
    unit = np.eye(horizon * controls + 1)
    for sequence in itertools.product(controller.plant, repeat=horizon):
        x, rows, cost = np.outer(start, unit[-1]), [], 0
        for step, mode in enumerate(sequence):
            u = unit[step * controls : (step + 1) * controls]
            cost = cost + x.T @ controller.state_weight @ x + u.T @ controller.input_weight @ u
            rows.append(mode.H @ np.vstack([x, u]) - np.outer(mode.h, unit[-1]))
            x = mode.A @ x + mode.B @ u + np.outer(mode.offset, unit[-1])
            for part, (low, high) in ((x, controller.state_limits[:, step]), (u, controller.input_limits[:, step])):
                rows += [part - np.outer(high, unit[-1]), np.outer(low, unit[-1]) - part]
        cost, rows = cost + x.T @ controller.terminal_weight @ x, np.vstack(rows)
        moving = rows[:, :-1].any(axis=1)
        if (rows[~moving, -1] <= 1e-12).all():
            data = 2 * cost[:-1, :-1], 2 * cost[-1, :-1], rows[moving, :-1].copy(), -rows[moving, -1]
            _, value, flag, _ = daqp.solve(*data, primal_tol=1e-10)
            best = min(best, value + cost[-1, -1]) if flag == 1 else best
    return best if np.isfinite(best) else np.nan


HOSTILE_NAMES = ("<b>bold</b></script>", "=1+1", "*/ \"q\" 'r' ??/", r"$\input{a}$%", "<!--<img src=x>")


def with_hostile_names():
    names = {"variable_names": HOSTILE_NAMES[1:4], "parameter_names": [HOSTILE_NAMES[0], HOSTILE_NAMES[2] + "2"]}
    return mpviz.examples.licq_fails().replace(**names, constraint_names=HOSTILE_NAMES, cost_unit=HOSTILE_NAMES[4])
