"""Regression with an intercept on the data that scikit-learn bundles."""

from functools import cache, partial
from itertools import product

import cvxpy as cp
import numpy as np
from sklearn import datasets

from tests.real_data.model import Model

DATA_SETS = ("diabetes", "wine", "iris", "cancer", "linnerud", "digits")
FORMS = ("raw", "centred", "standardised")


@cache
def table(name):
    """Features, a response and each row's class. Where the target is a class, a measurement is the response."""
    if name == "diabetes":
        X, y = datasets.load_diabetes(return_X_y=True, scaled=False)
        return X, y, X[:, 1]
    if name == "linnerud":
        X, Y = datasets.load_linnerud(return_X_y=True)
        return X, Y[:, 0], Y[:, 2] > 55
    if name == "digits":
        X, digit = datasets.load_digits(return_X_y=True)
        return X[:150, 16:40], digit[:150].astype(float), digit[:150] % 2  # some of these pixels are always blank
    load = {"wine": datasets.load_wine, "iris": datasets.load_iris, "cancer": datasets.load_breast_cancer}[name]
    X, label = load(return_X_y=True)
    return X[:, 1:], X[:, 0], label


def sample(name, form, rows=None, columns=None):
    X, y, label = table(name)
    if rows is not None:
        chosen = np.random.default_rng(rows).permutation(len(y))[:rows]
        X, y, label = X[chosen], y[chosen], label[chosen]
    return prepared(X[:, :columns], form), y, label


def prepared(X, form):
    if form == "raw":
        return X
    centred = X - X.mean(axis=0)
    if form == "centred":
        return centred
    spread = X.std(axis=0)
    return centred / np.where(spread > 0, spread, 1)


def linear_fit(X, y):
    """The weights and the residuals."""
    w, intercept = cp.Variable(X.shape[1], name="w"), cp.Variable(name="intercept")
    return w, y - X @ w - intercept


def last_breakpoint(X, y):
    """The penalty from which all of the lasso's weights are zero."""
    return np.abs(X.T @ (y - y.mean())).max() / len(y)


def lasso_of(X, y, ridge=0.0):
    (w, residuals), penalty = linear_fit(X, y), cp.Parameter(nonneg=True, name="penalty")
    cost = cp.sum_squares(residuals) / (2 * len(y)) + penalty * cp.norm1(w)
    if ridge:
        cost += ridge / 2 * cp.sum_squares(w)
    return Model(cp.Problem(cp.Minimize(cost)), {penalty: (0, 1.2 * last_breakpoint(X, y))}, penalty=True)


def lasso(name, form):
    X, y, _ = sample(name, form)
    return lasso_of(X, y)


def elastic_net(name, form):
    X, y, _ = sample(name, form)
    return lasso_of(X, y, ridge=0.1)


def wide_lasso(name, form):
    """More columns than rows."""
    X, y, _ = sample(name, form, rows=min(12, table(name)[0].shape[1] - 3))
    return lasso_of(X, y)


def duplicated_columns(name, form):
    """A column twice, and one in two units."""
    X, y, _ = sample(name, "raw")
    return lasso_of(prepared(np.column_stack([X, X[:, 0], 2.54 * X[:, 2]]), form), y)


def one_hot(name, form):
    """A column for every class, so that together they repeat the intercept."""
    X, y, label = sample(name, "raw")
    return lasso_of(prepared(np.column_stack([X, label[:, None] == np.unique(label)]), form), y)


def budget(name, form):
    """Non-negative least squares with a limit on the sum of the weights."""
    X, y, _ = sample(name, form)
    (w, residuals), limit = linear_fit(X, y), cp.Parameter(name="budget")
    free_weights = np.linalg.lstsq(prepared(X, "centred"), y - y.mean())[0]
    problem = cp.Problem(cp.Minimize(cp.sum_squares(residuals)), [w >= 0, cp.sum(w) <= limit])
    return Model(problem, {limit: (0, np.abs(free_weights).sum())}, penalty=True)


def non_negative(name, form):
    """Non-negative least squares while one observation moves and the weights pay a penalty."""
    X, y, _ = sample(name, form, rows=40, columns=8)
    penalty, shift = cp.Parameter(nonneg=True, name="penalty"), cp.Parameter(name="shift")
    w, residuals = linear_fit(X, y + shift * np.eye(len(y))[0])
    problem = cp.Problem(cp.Minimize(cp.sum_squares(residuals) / (2 * len(y)) + penalty * cp.sum(w)), [w >= 0])
    return Model(problem, {penalty: (0, 1.2 * last_breakpoint(X, y)), shift: (-9 * y.std(), 9 * y.std())}, penalty=True)


def ridge_lad(name, form):
    """The ridge weight multiplies the only quadratic term, so it is the σ of a scaled problem."""
    X, y, _ = sample(name, form, rows=20, columns=4)
    (w, residuals), ridge = linear_fit(X, y), cp.Parameter(nonneg=True, name="ridge")
    cost = cp.norm1(residuals) + ridge * cp.sum_squares(w)
    return Model(cp.Problem(cp.Minimize(cost)), {ridge: (0.01, 100)}, penalty=True)


def huber(name, form):
    X, y, _ = sample(name, form, rows=30, columns=5)
    (_, residuals), threshold = linear_fit(X, y), cp.Parameter(nonneg=True, name="threshold")
    cost = cp.sum(cp.huber(residuals, threshold))
    return Model(cp.Problem(cp.Minimize(cost)), {threshold: (0.01 * y.std(), 3 * y.std())}, penalty=True)


def quantile(name, form):
    X, y, _ = sample(name, form, rows=24, columns=3)
    (_, residuals), share = linear_fit(X, y), cp.Parameter(nonneg=True, name="quantile")
    cost = cp.sum(cp.abs(residuals) / 2 + (share - 0.5) * residuals)
    return Model(cp.Problem(cp.Minimize(cost)), {share: (0.05, 0.95)})


def lad_lasso(name, form):
    X, y, _ = sample(name, form, rows=20, columns=4)
    (w, residuals), penalty = linear_fit(X, y), cp.Parameter(nonneg=True, name="penalty")
    cost = cp.norm1(residuals) + penalty * cp.norm1(w)
    highest = np.abs(prepared(X, "centred")).sum(axis=0).max()
    return Model(cp.Problem(cp.Minimize(cost)), {penalty: (0, 1.2 * highest)}, penalty=True)


KINDS = {
    lasso: DATA_SETS,
    elastic_net: DATA_SETS,
    budget: DATA_SETS,
    non_negative: ("diabetes", "wine", "cancer"),
    wide_lasso: ("diabetes", "wine", "cancer", "digits"),
    duplicated_columns: ("diabetes", "iris"),
    one_hot: ("diabetes", "wine", "iris"),
    ridge_lad: ("diabetes", "linnerud"),
    huber: ("diabetes", "wine"),
    quantile: ("diabetes", "iris"),
    lad_lasso: ("cancer", "linnerud"),
}
MODELS = {
    f"regression/{build.__name__}-{name}-{form}": partial(build, name, form)
    for build, names in KINDS.items()
    for name, form in product(names, FORMS)
}
