import itertools

import cvxpy as cp
import numpy as np
import pytest

import mpviz

x, y = cp.Variable(name="x"), cp.Variable(name="y")
s, t = cp.Parameter(name="s"), cp.Parameter(name="t")
BOWL = cp.square(x - 3) + cp.square(y - 1)


def read(cost, rows, s_range=(0.5, 2), t_range=(0, 1)):
    return mpviz.from_cvxpy(cp.Problem(cp.Minimize(cost + s + t), rows), {s: s_range, t: t_range})


# In each model, `zero` multiplies a term that would change its class or get it refused.
MODELS = {
    "a parameter in a row": lambda zero: (s * BOWL, [x <= 1 + zero(t)]),
    "a variable in a row of parameters": lambda zero: (s * BOWL + t * x, [t + zero(x) <= 0.75]),
    "a product in a row": lambda zero: (BOWL, [x + zero(t * y) <= t]),
    "a product of variables in a row": lambda zero: (BOWL, [x + zero(x * y) <= t]),
    "a product within abs": lambda zero: (BOWL + cp.abs(x + zero(t * y)), []),
    "a product of parameters": lambda zero: (BOWL + zero(s * t * x), []),
    "an unscaled square": lambda zero: (s * BOWL + zero(cp.square(x)), [x <= 1]),
    "an unscaled square of another variable": lambda zero: (s * cp.square(x) + y + zero(cp.square(y)), [y >= 1]),
    "a scaled square": lambda zero: (BOWL + zero(t * cp.square(x)), [x <= t]),
    "a scaled square in a linear program": lambda zero: (x + zero(s * cp.square(x)), [x >= t]),
    "a scaled square of a parameter": lambda zero: (cp.square(x - t) + zero(s * cp.square(x - t)), []),
    "a parameter in a scaled square": lambda zero: (s * cp.square(x - 1 + zero(t)), []),
    "a concave term": lambda zero: (BOWL + zero(-cp.abs(x)), []),
    "a weight": lambda zero: (BOWL + (t - zero(cp.Constant(1))) * cp.abs(x), []),
    "a concave term in a row": lambda zero: (BOWL, [x + zero(-cp.abs(y)) <= t]),
}
ZEROS = {
    "cancelled by Python": lambda term: (0.1 + 0.2 - 0.3) * term,
    "negative": lambda term: (0.3 - 0.2 - 0.1) * term,
    "cancelled in the model": lambda term: 0.1 * term + 0.2 * term - 0.3 * term,
    "cancelled in a product": lambda term: np.array([0.1, 0.2, -0.3]) @ cp.hstack([term] * 3),
}


@pytest.mark.parametrize("zero", ZEROS)
@pytest.mark.parametrize("name", MODELS)
def test_round_off_changes_neither_the_class_nor_the_values(name, zero):
    clean, noisy = read(*MODELS[name](lambda term: 0)), read(*MODELS[name](ZEROS[zero]))
    assert type(noisy) is type(clean)
    assert len(noisy.b_theta) == len(clean.b_theta)
    points = [[0.6, 0.1], [1, 0.5], [1.9, 0.9]]
    np.testing.assert_allclose(mpviz.solve(noisy).value(points), mpviz.solve(clean).value(points), atol=1e-9)


@pytest.mark.parametrize("units", list(itertools.product([1e-5, 1e5], repeat=4)))
def test_true_terms_survive_in_any_units(units):
    X, Y, S, T = (unit * symbol for unit, symbol in zip(units, (x, y, s, t), strict=True))
    ranges = (0.5 / units[2], 2 / units[2]), (0, 1 / units[3])
    for (cost, gap, reason), row in itertools.product(
        [
            (S * cp.square(X), X + Y - T, "holds a parameter"),
            (X, X + T * Y, "product"),
            (X, X + Y + X * Y, "product"),
            (X, X - cp.abs(Y), "wrong side"),
            (S * cp.square(X) + cp.square(Y) + Y, Y, "only a part"),
            (cp.square(X) + S * cp.square(Y) + Y, Y, "only a part"),
            (S * cp.sum_squares(cp.hstack([X, Y - T])), X, "square that holds a parameter"),
            (cp.square(X) + X - cp.abs(Y), X, "weight"),
            (cp.square(X) + X + S * T * Y, X, "has the term"),
        ],
        [1e-5, 1e5],
    ):
        with pytest.raises(mpviz.InputError, match=reason):
            read(cost, [row * gap <= row], *ranges)


@pytest.mark.parametrize("smallest", [-1e-17, -1e-13])
@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
def test_a_computed_covariance_is_semidefinite(smallest, unit):
    random = np.random.default_rng(0)
    axes = np.linalg.qr(random.normal(size=(3, 3)))[0]
    covariance = axes @ np.diag([1, 0.3, smallest]) @ axes.T + 1e-17 * random.normal(size=(3, 3))
    v = cp.Variable(3)
    problem = read(s * cp.quad_form(v, unit * covariance) / unit + t * v[0], [cp.sum(v) == 1, v >= 0])
    factor = np.sqrt([[1], [0.3]]) * axes.T[:2]
    expected = cp.Problem(cp.Minimize(cp.sum_squares(factor @ v) + v[0] / 2), [cp.sum(v) == 1, v >= 0])
    assert mpviz.solve(problem).value([1, 0.5]) == pytest.approx(expected.solve(cp.CLARABEL) + 1.5, abs=1e-6)


def test_a_gram_matrix_that_cancels_is_zero():
    direction = np.array([0.1, 0.2, -0.3])
    problem = read(s * cp.square(y) + cp.quad_form(x * direction, np.ones((3, 3))), [])
    assert isinstance(problem, mpviz.ScaledProblem)
    np.testing.assert_array_equal(problem.Q, [[0, 0], [0, 2]])
