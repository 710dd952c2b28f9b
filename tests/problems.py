"""Seeded random problems, and a pointwise reference that shares no code with mpviz."""

import warnings

import cvxpy as cp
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
