"""Mean-variance portfolios in daily returns, so variances are near 1e-4 and many covariances are singular."""

from functools import partial
from itertools import product

import cvxpy as cp
import numpy as np

from tests.real_data.model import Model


def volatilities(random, assets):
    return random.uniform(0.008, 0.03, assets)


def factor(random, assets, factors, idiosyncratic):
    loadings = random.normal(0, 0.5, (assets, factors))
    loadings[:, 0] += 1  # the market
    covariance = loadings @ np.diag((0.01 / np.arange(1, factors + 1)) ** 2) @ loadings.T
    if idiosyncratic:
        covariance += np.diag(volatilities(random, assets) ** 2)
    return covariance


def decaying_correlation(random, assets, rho):
    spread = volatilities(random, assets)
    return rho ** np.abs(np.subtract.outer(np.arange(assets), np.arange(assets))) * np.outer(spread, spread)


def decaying_spectrum(random, assets, ratio):
    directions = np.linalg.qr(random.normal(size=(assets, assets)))[0]
    return directions * (1e-3 * ratio ** np.arange(assets)) @ directions.T


def sampled(random, assets, days):
    market = random.normal(0, 0.01, (days, 1)) * random.uniform(0.5, 1.5, assets)
    return np.cov(market + random.normal(size=(days, assets)) * volatilities(random, assets), rowvar=False)


def market(estimate, assets):
    """The weights, their variance and the assets' mean returns."""
    random, w = np.random.default_rng(assets), cp.Variable(assets, name="w")
    return w, cp.quad_form(w, estimate(random, assets), assume_PSD=True), random.normal(4e-4, 3e-4, assets)


def target_return(estimate):
    """The long-only frontier, up to targets that no asset reaches."""
    (w, variance, mean), target = market(estimate, 30), cp.Parameter(name="target")
    problem = cp.Problem(cp.Minimize(variance), [cp.sum(w) == 1, w >= 0, mean @ w >= target])
    return Model(problem, {target: (0, 1.1 * mean.max())})


def risk_aversion(estimate):
    """The aversion is the σ of a scaled problem."""
    (w, variance, mean), aversion = market(estimate, 25), cp.Parameter(nonneg=True, name="aversion")
    problem = cp.Problem(cp.Maximize(mean @ w - aversion * variance), [cp.sum(w) == 1, w >= 0, w <= 0.3])
    return Model(problem, {aversion: (0.05, 200)}, penalty=True)


def target_and_cap(estimate):
    """A cap under 1/14 leaves no portfolio at all."""
    (w, variance, mean), target, cap = market(estimate, 14), cp.Parameter(name="target"), cp.Parameter(name="cap")
    problem = cp.Problem(cp.Minimize(variance), [cp.sum(w) == 1, w >= 0, w <= cap, mean @ w == target])
    return Model(problem, {target: (mean.mean(), 0.9 * mean.max()), cap: (0.05, 0.7)})


def rebalancing(estimate):
    """Trade away from equal weights at a proportional fee, with some short selling."""
    (w, variance, mean), fee = market(estimate, 20), cp.Parameter(nonneg=True, name="fee")
    gain = mean @ w - 3 * variance - fee * cp.norm1(w - 1 / w.size)
    return Model(cp.Problem(cp.Maximize(gain), [cp.sum(w) == 1, w >= -0.1]), {fee: (0, 2e-3)}, penalty=True)


COVARIANCES = {
    "1_factor": partial(factor, factors=1, idiosyncratic=True),
    "4_factors": partial(factor, factors=4, idiosyncratic=True),
    "2_factors_alone": partial(factor, factors=2, idiosyncratic=False),
    "5_factors_alone": partial(factor, factors=5, idiosyncratic=False),
    "correlation_0.05": partial(decaying_correlation, rho=0.05),
    "correlation_0.4": partial(decaying_correlation, rho=0.4),
    "correlation_0.98": partial(decaying_correlation, rho=0.98),
    "spectrum_0.2": partial(decaying_spectrum, ratio=0.2),
    "spectrum_0.6": partial(decaying_spectrum, ratio=0.6),
    "10_days": partial(sampled, days=10),
    "250_days": partial(sampled, days=250),
}
MODELS = {
    f"portfolios/{build.__name__}-{name}": partial(build, COVARIANCES[name])
    for build, name in product((target_return, risk_aversion, target_and_cap, rebalancing), COVARIANCES)
}
