import cvxpy as cp
import numpy as np
import pytest

import mpviz

x, y = cp.Variable(name="x"), cp.Variable(name="y")
v, positive = cp.Variable(2, name="v"), cp.Variable(name="p", nonneg=True)
a, b, w = cp.Parameter(name="a"), cp.Parameter(name="b"), cp.Parameter(2, name="w")
BOWL = cp.square(x - 3)
P = np.array([[2.0, 1.0], [1.0, 2.0]])


def read(cost, rows, ranges):
    return mpviz.from_cvxpy(cp.Problem(cost if isinstance(cost, cp.Maximize) else cp.Minimize(cost), rows), ranges)


def test_a_blend_of_two_costs_has_the_values_worked_out_by_hand():
    solution = mpviz.solve(read(a * BOWL + (1 - a) * cp.abs(x), [], {a: (0.1, 1)}))
    assert isinstance(solution.problem, mpviz.ScaledProblem)
    points = np.linspace(0.1, 1, 10)
    expected = np.maximum(0, 3 - (1 - points) / (2 * points))
    np.testing.assert_allclose(solution.variables(points)["x"], expected, atol=1e-9)
    assert solution.value(0.5) == pytest.approx(1.375)


# Each model is a function of its parameters, so that cvxpy can solve it with numbers in their place.
MODELS = {
    "zero at an end": (lambda a: (BOWL + (2 * a - 0.2) * cp.abs(x), []), {a: (0.1, 4)}),
    "zero but for round-off": (lambda a: (BOWL + (0.3 - 3 * a) * cp.abs(x), []), {a: (-1, 0.1)}),
    "a computed end": (lambda a: (BOWL + a * cp.abs(x), []), {a: (0.3 - 0.1 - 0.2, 1)}),
    "two parameters": (lambda a, b: (BOWL + (1 - a - b) * cp.abs(x), []), {a: (-9, 0.7), b: (0, 0.3)}),
    "a quotient": (lambda a: (BOWL + (1 - a) / 2 * cp.abs(x), []), {a: (-20, 1)}),
    "a concave term": (lambda a: (BOWL + (a - 1) * cp.minimum(-x, 1), []), {a: (-9, 1)}),
    "maximised": (lambda a: (cp.Maximize((a - 1) * cp.abs(x) - BOWL), []), {a: (-9, 1)}),
    "an open range": (lambda a: (BOWL + (a - 1) * cp.abs(x), []), {a: (1, np.inf)}),
    "a vector": (lambda w: (cp.sum_squares(v - 1) + (1 - w) @ cp.abs(v), []), {w: (-3, 1)}),
    "a sign for each entry": (
        lambda w: (cp.sum_squares(v - 1) + cp.sum(cp.multiply(cp.hstack([w[0], -w[1]]), cp.abs(v))), []),
        {w: ([0, -3], [3, 0])},
    ),
    "within a square": (lambda a: (BOWL + cp.square(cp.abs(x) + (1 - a)), []), {a: (-4, 1)}),
    "within a constraint": (lambda a: (BOWL, [cp.abs(cp.abs(x) + (1 - a)) <= 4]), {a: (-2, 1)}),
    "abs of a parameter": (lambda a: (BOWL + cp.abs(a - 1) * x, [x <= cp.maximum(a, -9)]), {a: (-4, 1)}),
    "a kink in a parameter": (lambda a: (BOWL + cp.abs(a), [x <= a]), {a: (-4, 4)}),
}
# These need other words for cvxpy, even with numbers.
REWRITTEN = {
    "f - a*f": (lambda a: (BOWL + (1 - a) * cp.abs(x), []), {a: (-9, 1)}, BOWL + cp.abs(x) - a * cp.abs(x)),
    "squares that cancel": (lambda a: (BOWL + a * x, []), {a: (-1, 1)}, 2 * BOWL - BOWL + a * x),
    "products": (lambda a: (cp.quad_form(v, P) + a * v[0], []), {a: (-1, 1)}, v @ P @ v + a * v[0]),
    "a scaled product": (
        lambda a: (a * cp.quad_form(v, P) + v[0], []),
        {a: (1, 2)},
        2 * a * (v[0] * v[0] + v[0] * v[1] + v[1] ** 2) + v[0],
    ),
    "within quad_form": (
        lambda a: (cp.sum_squares(np.linalg.cholesky(P).T @ cp.pos(v - a)) + cp.sum_squares(v - 1), []),
        {a: (-1, 2)},
        cp.quad_form(cp.pos(v - a), P) + cp.sum_squares(v - 1),
    ),
    "a blend of squares": (
        lambda a: (a * BOWL + (1 - a) * cp.square(x + 1), []),
        {a: (0, 1)},
        a * BOWL + (1 - a) * cp.square(x + 1),
    ),
}


@pytest.mark.parametrize("name", [*MODELS, *REWRITTEN])
def test_a_convex_model_agrees_with_cvxpy(name):
    build, ranges, *written = (MODELS | REWRITTEN)[name]
    cost, rows = build(*ranges)
    solution = mpviz.solve(read(written[0] if written else cost, rows, ranges))
    for share in (0.001, 0.3, 0.6, 0.999):
        values = [
            np.broadcast_to(low, p.shape) * (1 - share) + np.minimum(high, 9) * share
            for p, (low, high) in ranges.items()
        ]
        cost, rows = build(*values)
        expected = cp.Problem(cost if isinstance(cost, cp.Maximize) else cp.Minimize(cost), rows).solve(cp.CLARABEL)
        assert solution.value(np.hstack(values)) == pytest.approx(expected, abs=1e-6)


def test_a_constraint_on_the_parameters_can_fix_a_sign():
    solution = mpviz.solve(read(BOWL + (1 - a - b) * cp.abs(x), [a + b <= 1], {a: (0, 1), b: (0, 1)}))
    assert solution.value([0.25, 0.25]) == pytest.approx(0.25**2 + 0.5 * 2.75)
    assert np.isnan(solution.value([0.75, 0.75]))


@pytest.mark.parametrize(
    ("cost", "rows", "ends", "reason"),
    [
        (BOWL + (1 - 2 * a) * cp.abs(x), [], (0, 1), r"abs\(x\).* 1 − 2·a, which changes sign.* a in \[0, 1\]"),
        (BOWL + (1 - a) * cp.abs(x), [], (0, 1 + 1e-9), "changes sign"),
        (BOWL + (1 - a) * cp.abs(x), [], (0, np.inf), "changes sign: it runs from -inf"),
        (BOWL + a * cp.abs(x), [], (-1e-3, 1e20), "changes sign"),
        (BOWL + (a - 1) * cp.abs(x), [], (0, 1), "runs from -1 to 0.*never negative"),
        (BOWL + a * cp.minimum(x, 1), [], (1, 2), "is a, .*concave term is minimised only .* never positive"),
        (cp.Maximize(a * cp.abs(x)), [], (1, 2), "is a, .*convex term is maximised only .* never positive"),
        (BOWL + a * a * cp.abs(x), [], (0, 1), "product of parameters"),
        (y * cp.abs(x) + a, [], (0, 1), "multiplied by a variable"),
        ((1 - a) * BOWL + a * cp.abs(x), [], (0.1, 0.9), r"is convex, but its multiplier 1 − a .*\[0.1, 0.9\]"),
        ((1 + a) * BOWL, [], (0, 1), r"is convex, but its multiplier 1 \+ a is not a bare parameter"),
        (-a * BOWL, [], (-2, -1), "is convex, but its multiplier −a"),
        (a * BOWL, [], (0, 1), "vanishes at a = 0, so its range must stay above 0"),
        (a * BOWL, [], (-1, 1), r"multiplier a, which changes sign.* a in \[-1, 1\]"),
        (a * BOWL + (1 - a) * cp.square(y), [], (0.1, 0.9), "only a part"),
        (x * y + a, [], (0, 1), "quadratic term is not convex"),
        (cp.square(cp.abs(x) - a), [], (0, 1), "rules of convex composition"),
        (cp.abs(cp.abs(x) - a), [], (0, 1), "rules of convex composition"),
        (cp.maximum(a - cp.abs(x), 0), [], (0, 1), "rules of convex composition"),
        (cp.quad_form(cp.pos(v), 4 * np.eye(2) - P) + a, [], (0, 1), "rules of convex composition"),
        (BOWL, [cp.abs(x) == a], (0, 1), "an equality must be affine"),
        (BOWL, [(1 - a) * cp.abs(x) <= 1], (0, 1), r"product a·abs\(x\)"),
        (BOWL, [x <= cp.abs(a)], (-1, 1), "not affine in the parameters"),
    ],
)
def test_a_refusal_gives_the_true_reason(cost, rows, ends, reason):
    with pytest.raises(mpviz.InputError, match=reason):
        read(cost, rows, {a: ends})


def random_expression(random, depth):
    if depth == 0:
        return [x, x - a, 1 - a, positive, a + positive, -x][random.integers(6)]
    first, second = (random_expression(random, random.integers(depth)) for _ in range(2))
    choices = [
        lambda: cp.abs(first),
        lambda: cp.pos(first) + second,
        lambda: cp.maximum(first, second),
        lambda: -cp.minimum(first, second),
        lambda: first - second,
        lambda: cp.norm_inf(cp.hstack([first, second])),
        lambda: cp.sum_largest(cp.hstack([first, second, 0]), 2),
        lambda: cp.min(cp.hstack([first, second])),
    ]
    return choices[random.integers(len(choices))]()


def test_whatever_is_accepted_has_the_value_of_its_expression():
    """With the model's own variables held still, the helpers must come to rest on their atoms."""
    random, beyond_cvxpy = np.random.default_rng(0), 0
    for _ in range(120):
        outer = [cp.square, cp.huber, lambda term: (1 - a) * term, lambda term: term][random.integers(4)]
        cost = outer(random_expression(random, 3))
        x.value, positive.value, a.value = random.normal(), random.uniform(0, 2), random.uniform()
        try:
            problem = read(cost, [x == x.value, positive == positive.value, y == a], {a: (0, 1)})
        except mpviz.InputError:
            continue
        beyond_cvxpy += not cost.is_convex()
        z, point = cp.Variable(len(problem.c)), np.array([a.value, 1])
        relaxed = cp.quad_form(z, problem.Q, assume_PSD=True) / 2 + (problem.linear_cost @ point) @ z
        rows = [problem.A @ z <= problem.right_side @ point, problem.A_eq @ z == problem.right_side_eq @ point]
        found = cp.Problem(cp.Minimize(relaxed), rows).solve(cp.CLARABEL) + point @ problem.parameter_cost @ point
        assert found == pytest.approx(cost.value, abs=1e-5), str(cost)
    assert beyond_cvxpy >= 10
