"""Kernel machines and deconvolution, whose matrices have true tails far below round-off."""

from functools import partial
from itertools import product

import cvxpy as cp
import numpy as np
from scipy.spatial.distance import cdist

from tests.real_data.model import Model
from tests.real_data.regression import sample


def gaussian(X, width):
    """The width is a share of the median distance. At 0.05 the kernel is nearly diagonal, and at 30 singular."""
    distances = cdist(X, X)
    return np.exp(-((distances / (width * np.median(distances))) ** 2))


def laplacian(X, width):
    distances = cdist(X, X, "cityblock")
    return np.exp(-distances / (width * np.median(distances)))


def polynomial(X, degree):
    return (1 + X @ X.T / X.shape[1]) ** degree


def svm(name, kernel, setting):
    """The dual of a support vector classifier, for every box size."""
    X, _, label = sample(name, "standardised", rows=30, columns=6)
    sign = np.where(label == 1, 1.0, -1.0)
    alpha, box = cp.Variable(len(X), name="alpha"), cp.Parameter(nonneg=True, name="C")
    gain = cp.sum(alpha) - cp.quad_form(alpha, kernel(X, setting) * np.outer(sign, sign), assume_PSD=True) / 2
    problem = cp.Problem(cp.Maximize(gain), [alpha >= 0, alpha <= box, sign @ alpha == 0])
    return Model(problem, {box: (0, 50)}, penalty=True)


def svr(name, kernel, setting):
    """The dual of support vector regression: for every box size, and on the small data set every tube width too."""
    if name == "sinc":
        X = np.linspace(-3, 3, 12)[:, None]
        y = np.sinc(X[:, 0]) + 0.1 * np.random.default_rng(1).normal(size=len(X))
    else:
        X, y, _ = sample(name, "standardised", rows=24)
    beta, box = cp.Variable(len(X), name="beta"), cp.Parameter(nonneg=True, name="C")
    ranges, tube = {box: (0, 10 * y.std())}, 0.1 * y.std()
    if name == "sinc":
        tube = cp.Parameter(nonneg=True, name="epsilon")
        ranges[tube] = (0, 2 * y.std())
    cost = cp.quad_form(beta, kernel(X, setting), assume_PSD=True) / 2 - y @ beta + tube * cp.norm1(beta)
    return Model(cp.Problem(cp.Minimize(cost), [beta >= -box, beta <= box, cp.sum(beta) == 0]), ranges, penalty=True)


def blur(shape, width, size):
    lag = np.subtract.outer(np.arange(size), np.arange(size))
    weights = np.exp(-((lag / width) ** 2) / 2) if shape == "gaussian" else np.tril(np.exp(-np.abs(lag) / width))
    return weights / weights.sum(axis=1).max()


def deconvolution(prior, shape, width):
    """Recover spikes, steps or a bent line from a blurred and noisy record."""
    size, random = 30, np.random.default_rng(2)
    order = {"non_negative": 0, "l1": 0, "fused": 1, "trend": 2}[prior]
    signal = np.zeros(size)
    signal[random.choice(size, 4, replace=False)] = random.uniform(1, 3, 4)
    for _ in range(order):
        signal = np.cumsum(signal - signal.mean())
    H = blur(shape, width, size)
    record = H @ signal + 0.03 * signal.std() * random.normal(size=size)

    x, penalty = cp.Variable(size, name="x"), cp.Parameter(nonneg=True, name="penalty")
    misfit, highest = cp.sum_squares(H @ x - record) / 2, 1.2 * np.abs(H.T @ record).max() * 4**order
    if prior == "non_negative":
        return Model(
            cp.Problem(cp.Minimize(misfit + penalty * cp.sum(x)), [x >= 0]), {penalty: (0, highest)}, penalty=True
        )
    differences = np.diff(np.eye(size), order, axis=0)
    # With no penalty the fit inverts a singular blur, and round-off alone decides its value.
    lowest = 1e-5 * highest if shape == "gaussian" and width > 1 else 0
    problem = cp.Problem(cp.Minimize(misfit + penalty * cp.norm1(differences @ x)))
    return Model(problem, {penalty: (lowest, highest)}, penalty=True)


KERNELS = [
    *product([gaussian], (0.05, 0.2, 1, 5, 30)),
    *product([laplacian], (0.02, 1)),
    *product([polynomial], (1, 3)),
]
MACHINES = [(svm, "iris"), (svm, "cancer"), (svm, "wine"), (svr, "diabetes"), (svr, "sinc")]
BLURS = [*product(["gaussian"], (0.4, 1, 2, 4)), *product(["exponential"], (0.3, 3))]

MODELS = {}
for (build, name), (kernel, setting) in product(MACHINES, KERNELS):
    MODELS[f"kernels/{build.__name__}-{name}-{kernel.__name__}-{setting}"] = partial(build, name, kernel, setting)
for prior, (shape, width) in product(("non_negative", "l1", "fused", "trend"), BLURS):
    MODELS[f"kernels/deconvolution-{prior}-{shape}-{width}"] = partial(deconvolution, prior, shape, width)
