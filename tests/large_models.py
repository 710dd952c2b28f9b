"""Models with one or two parameters and hundreds of variables, as people bring them."""

import cvxpy as cp
import numpy as np
from sklearn import datasets

import mpviz
from tests.real_data.model import Model
from tests.real_data.power_flows import power_flow
from tests.real_data.regression import prepared


def market(assets):
    """Mean returns and a covariance of five factors, in which the frontier passes through nearly every asset."""
    random = np.random.default_rng(assets)
    loadings = random.normal(0, 0.05, (assets, 5))
    return random.uniform(0.02, 0.15, assets), loadings @ loadings.T + np.diag(random.uniform(0.1, 0.4, assets) ** 2)


def frontier(mean, covariance):
    """The long-only portfolios of least variance, for every target return."""
    size = len(mean)
    return mpviz.Problem(
        Q=2 * covariance,
        c=np.zeros(size),
        A=np.vstack([-np.eye(size), -mean]),
        b=np.zeros(size + 1),
        F=np.append(np.zeros(size), -1),
        A_eq=np.ones(size),
        b_eq=1,
        theta_min=mean.min(),
        theta_max=mean.max(),
    )


def regression_data(rows, columns):
    random = np.random.default_rng(0)
    X = random.normal(size=(rows, columns))
    return X, X @ (random.normal(size=columns) * (random.random(columns) < 0.3)) + random.normal(size=rows)


def lasso(X, y):
    w, penalty = cp.Variable(X.shape[1], name="w"), cp.Parameter(nonneg=True, name="penalty")
    cost = cp.sum_squares(X @ w - y) / (2 * len(y)) + penalty * cp.norm1(w)
    return Model(cp.Problem(cp.Minimize(cost)), {penalty: (0, np.abs(X.T @ y).max() / len(y))}, penalty=True)


def scenario_returns(scenarios):
    return np.random.default_rng(2).normal(size=(scenarios, 8)) * np.linspace(1, 3, 8) + np.linspace(0.1, 1, 8)


def mean_cvar(scenarios=250):
    """The mean of the worst tenth of the losses, for every target return."""
    returns = scenario_returns(scenarios)
    mean = returns.mean(axis=0)
    w, level, target = cp.Variable(8, name="w"), cp.Variable(name="level"), cp.Parameter(name="target")
    risk = level + cp.sum(cp.pos(-returns @ w - level)) / (scenarios / 10)
    problem = cp.Problem(cp.Minimize(risk), [cp.sum(w) == 1, w >= 0, mean @ w >= target])
    return Model(problem, {target: (0, mean.max())})


def quantile_regression(rows=442):
    X, y = datasets.load_diabetes(return_X_y=True, scaled=False)
    w, intercept, share = cp.Variable(10, name="w"), cp.Variable(name="intercept"), cp.Parameter(name="quantile")
    residuals = y[:rows] - X[:rows] @ w - intercept
    cost = cp.sum(cp.abs(residuals) / 2 + (share - 0.5) * residuals)
    return Model(cp.Problem(cp.Minimize(cost)), {share: (0.05, 0.95)})


def one_norm_svm(points=100):
    X, label = datasets.load_breast_cancer(return_X_y=True)
    chosen = np.random.default_rng(0).permutation(len(X))[:points]
    X, sign = prepared(X[chosen], "standardised"), 2 * label[chosen] - 1
    w, offset = cp.Variable(X.shape[1], name="w"), cp.Variable(name="offset")
    penalty = cp.Parameter(nonneg=True, name="penalty")
    cost = cp.sum(cp.pos(1 - cp.multiply(sign, X @ w + offset))) + penalty * cp.norm1(w)
    return Model(cp.Problem(cp.Minimize(cost)), {penalty: (0.01, points)}, penalty=True)


def battery(periods=160, *, tariff=False):
    """A home's bill for every size of its battery. A tariff of two prices makes nearly every vertex degenerate."""
    random, hours = np.random.default_rng(0), np.arange(periods) % 24
    price = 0.2 + 0.1 * np.sin(hours * np.pi / 12) + random.uniform(0, 0.05, periods)
    price = np.where((hours >= 9) & (hours < 21), 0.3, 0.12) if tariff else price
    load = random.uniform(0.3, 1.5, periods) - 3 * np.sin((hours - 6) * np.pi / 12).clip(0) * random.random(periods)
    charge, discharge, stored, bought = (cp.Variable(periods, nonneg=True, name=name) for name in "cdsb")
    size = cp.Parameter(name="size")
    constraints = [
        stored == cp.hstack([0, stored[:-1]]) + 0.95 * charge - discharge / 0.95,
        stored <= size,
        charge <= 3,
        discharge <= 3,
        bought >= load + charge - discharge,
    ]
    return Model(cp.Problem(cp.Minimize(price @ bought), constraints), {size: (0, 20)})


def grid(case, kind):
    return power_flow(case, kind, zones=2, units="mw")
