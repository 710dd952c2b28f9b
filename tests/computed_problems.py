"""Small problems whose data hold round-off or decaying tails, as computed data do."""

import cvxpy as cp
import numpy as np

import mpviz

DATA = ("Q", "c", "C", "A", "b", "F", "A_eq", "b_eq", "F_eq")


def with_round_off(problem, seed, names=DATA):
    """Noise of 1e-17 times the largest entry of all the data, in place of every zero."""
    random, arrays = np.random.default_rng(seed), {name: getattr(problem, name) for name in names}
    size = 1e-17 * max(np.abs(array).max(initial=0) for array in arrays.values())
    noisy = {
        name: np.where(array == 0, size * random.normal(size=array.shape), array) for name, array in arrays.items()
    }
    return problem.replace(**noisy)


def blend_weight():
    x, share = cp.Variable(), cp.Parameter(nonneg=True)
    model = cp.Problem(cp.Minimize(share * cp.square(x - 3) + (1 - share) * cp.abs(x)))
    return mpviz.from_cvxpy(model, {share: (0.1, 1)})


def centred_lasso():
    X = np.array(
        [
            [1.2, 2.3, 0.6, 3.4, 1.8, 2.7, 0.3],
            [0.7, 1.9, 2.8, 0.2, 3.3, 1.1, 1.6],
            [3.1, 0.4, 1.7, 2.2, 2.9, 0.9, 2.4],
            [5.3, 4.1, 6.2, 4.9, 7.7, 3.6, 5.8],
        ]
    ).T
    weights, intercept, penalty = cp.Variable(4), cp.Variable(), cp.Parameter(nonneg=True)
    misses = (X - X.mean(axis=0)) @ weights + intercept - [4.1, 5.2, 1.3, 8.4, 3.7, 6.6, 2.2]
    model = cp.Problem(cp.Minimize(cp.sum_squares(misses) + penalty * cp.norm1(weights)))
    return mpviz.from_cvxpy(model, {penalty: (0, 40)})


def gaussian_kernel(size=12):
    """The dual of a support vector machine, for every box size."""
    places = np.arange(size)
    labels = np.where(places % 3, 1, -1)
    return mpviz.Problem(
        Q=np.exp(-(np.subtract.outer(places, places) ** 2)) * np.outer(labels, labels),
        c=-np.ones(size),
        A=np.vstack([-np.eye(size), np.eye(size)]),
        b=np.zeros(2 * size),
        F=np.repeat([0, 1], size),
        A_eq=labels,
        b_eq=0,
        theta_min=0,
        theta_max=3,
    )


def round_off_curvature(Q=((1, 2e-17), (2e-17, -1e-17))):
    return mpviz.Problem(Q=Q, c=[0, 1], C=[-1, 0], A=np.diag([1, -1]), b=[1, 0], theta_min=0, theta_max=2)


def round_off_rows(noise=1e-16):
    """Six plants, four lines of a mesh, and eight lines that feed only load."""
    random = np.random.default_rng(0)
    spurs = noise * random.normal(size=(8, 6))
    loads = random.uniform(-0.3, 0.3, 8) * (np.arange(8) % 2) + noise * random.normal(size=8)
    mesh = random.uniform(-0.5, 0.5, (4, 6)).round(2)
    return mpviz.Problem(
        c=random.integers(10, 40, 6),
        A=np.vstack([np.eye(6), -np.eye(6), mesh, -mesh, spurs, -spurs]),
        b=np.repeat([100, 0, 60, 200], [6, 6, 8, 16]),
        F=np.concatenate([np.zeros(20), loads, -loads]),
        A_eq=np.ones(6),
        b_eq=0,
        F_eq=1,
        theta_min=50,
        theta_max=400,
    )


def scalar_plant(pole, horizon, terminal_weight=None):
    plant = mpviz.Plant([[pole]], [1])
    return mpviz.Controller(plant, horizon, 1, 1, terminal_weight, state_limits=(-5, 5), input_limits=(-1, 1))


def unstable_plant(horizon=28):
    """With the Riccati weight at the end, so near 0 it is the LQR at every horizon."""
    return scalar_plant(2, horizon, 2 + 5**0.5)


def weak_coupling(coupling=1e-8):
    Q = np.full((4, 4), coupling)
    Q[:3, :3], Q[3, 3] = [[2, 1, 0.5], [1, 2, 1], [0.5, 1, 2]], 2
    A = np.vstack([-np.eye(3, 4), [1, 1, 1, 0]])
    return mpviz.Problem(Q=Q, c=[-4, -3, -2, -6], A=A, b=np.zeros(4), F=[0, 0, 0, 1], theta_min=0, theta_max=4)


def quantile_regression(rows=300):
    random = np.random.default_rng(1)
    X = random.normal(size=(rows, 8))
    y = X @ np.arange(8) + 5 * random.normal(size=rows)
    weights, intercept, quantile = cp.Variable(8), cp.Variable(), cp.Parameter(nonneg=True)
    misses = y - X @ weights - intercept
    model = cp.Problem(cp.Minimize(cp.sum(cp.abs(misses) / 2 + (quantile - 0.5) * misses)))
    return mpviz.from_cvxpy(model, {quantile: (0.05, 0.95)})
