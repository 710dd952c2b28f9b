import math
import pickle
from dataclasses import replace
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest

import mpviz

FIVE = mpviz.solve(mpviz.examples.five_plants())


def test_the_states_and_jumps_of_table_1():
    assert [(part + 1).tolist() for part in FIVE.states[5]] == [[1, 3], [2], [4, 5]]
    np.testing.assert_allclose(FIVE.jumps, [[444, 7.1, 26.7004], [1243, 49.2926, 70.301]])
    np.testing.assert_allclose(FIVE.price([444, 1243, 1756]), [26.7004, 70.301, 193.495])


def test_costs_and_prices_of_table_1():
    np.testing.assert_allclose(FIVE.value([500, 800, 1500]), [13987.37, 24318.6142, 68364.3207], atol=1e-4)
    np.testing.assert_allclose(FIVE.price([500, 800, 1500]), [29.478, 37.70813, 119.36792], atol=1e-5)
    assert FIVE.status([223.9, 1756.1]).tolist() == ["infeasible"] * 2


def test_a_million_units():
    assert mpviz.solve(mpviz.examples.large_fleet(10**6)).value(50) == pytest.approx(1000656.15861, abs=1e-5)


def awkward_fleet(seed):
    random = np.random.default_rng(seed)
    count = random.integers(2, 8)
    p_min = random.choice([-20.0, 0, 10], count)
    return mpviz.Fleet(
        alpha=random.integers(0, 50, count),
        beta=random.choice([-5, 10, 10, 12, 20], count),
        gamma=random.choice([0, 0, 0.05, 0.1], count),
        p_min=p_min,
        p_max=p_min + random.choice([0, 20, 20, 40, np.inf], count, p=[0.15, 0.3, 0.3, 0.2, 0.05]),
        in_service=np.append(True, random.random(count - 1) > 0.15),
    )


def demands_for(solution):
    points = solution.breakpoints[np.isfinite(solution.breakpoints)]
    spread = np.linspace(points[0], min(solution.problem.point_max[0], points[-1] + 50), 7)
    return np.append(points, spread)[:, None]


@pytest.mark.parametrize("seed", range(40))
def test_awkward_fleets_agree_with_cvxpy_and_the_general_solver(seed):
    fleet = awkward_fleet(seed)
    solution, on = mpviz.solve(fleet), fleet.in_service
    demands, each = demands_for(solution), np.eye(on.sum())
    general = mpviz.Problem(
        Q=np.diag(2 * fleet.gamma[on]),
        c=fleet.beta[on],
        A=np.vstack([-each, each]),
        b=np.append(-fleet.p_min[on], fleet.p_max[on]),
        A_eq=[np.ones(on.sum())],
        b_eq=[0],
        F_eq=[[1]],
        constant=fleet.alpha[on].sum(),
        theta_min=-np.inf,
        theta_max=np.inf,
    )
    np.testing.assert_allclose(solution.value(demands), mpviz.solve(general).value(demands), atol=1e-7)
    report = solution.verify(5)
    assert report
    assert not report.undecided
    x, multipliers = solution.x(demands), solution.multipliers(demands)
    low, high, balance = np.split(multipliers, [len(fleet), 2 * len(fleet)], axis=1)
    np.testing.assert_allclose((fleet.beta + 2 * fleet.gamma * x - low + high + balance)[:, on], 0, atol=1e-9)
    np.testing.assert_allclose(x.sum(axis=1), demands[:, 0], atol=1e-9)
    for index, demand, outputs in zip(solution.locate(demands), demands[:, 0], x, strict=True):
        region = solution.regions[index]
        np.testing.assert_allclose(region.x_formula @ [demand, 1], outputs, atol=1e-9)
        np.testing.assert_allclose(
            np.append(outputs - fleet.p_min, fleet.p_max - outputs)[list(region.active)], 0, atol=1e-9
        )


def test_tied_linear_units_load_in_order_and_identical_quadratic_ones_share():
    assert mpviz.solve(mpviz.Fleet(beta=[10, 10], p_max=100)).x(130).tolist() == [100, 30]
    assert mpviz.solve(mpviz.Fleet(beta=[10, 10], gamma=0.1, p_max=100)).x(130) == pytest.approx([65, 65])


@pytest.mark.parametrize("seed", range(5))
def test_gamma_may_span_thirty_orders_of_magnitude(seed):
    random = np.random.default_rng(seed)
    fleet = mpviz.Fleet(beta=random.uniform(0, 1, 40), gamma=10 ** random.uniform(-22, 8, 40), p_max=1)
    solution = mpviz.solve(fleet)
    for price in (0.3, 0.9, 50, 1e5):
        exact = [
            min(1, max(0, (Fraction(price) - Fraction(b)) / Fraction(2 * g)))
            for b, g in zip(fleet.beta, fleet.gamma, strict=True)
        ]
        np.testing.assert_allclose(solution.x(float(sum(exact))), np.array(exact, dtype=float), atol=1e-11)


def test_piecewise_linear_costs():
    solution = mpviz.solve(mpviz.examples.linear_costs_and_ties())
    x = cp.Variable(6)
    cost = 10 * x[1] + 30 * (x[2] + x[3]) + 24 * x[4] + 0.06 * x[4] ** 2 + cp.maximum(45 * x[5], 65 * x[5] - 1600)
    for demand in (300, 700, 780, 850, 950):
        limits = [cp.sum(x) == demand, x >= solution.problem.p_min, x <= solution.problem.p_max]
        assert solution.value(demand) == pytest.approx(cp.Problem(cp.Minimize(cost), limits).solve(cp.CLARABEL))
    assert solution.verify(10)


@pytest.mark.parametrize("seed", range(8))
def test_cubic_costs_agree_with_cvxpy(seed):
    fleet = awkward_fleet(seed)
    cubic = np.where(fleet.p_min >= 0, 1e-3, 0) * (np.arange(len(fleet)) % 3 > 0)
    cubic[(fleet.gamma == 0.1) & np.isfinite(fleet.p_max)] = -2e-4
    report = mpviz.solve(fleet.replace(cubic=cubic)).verify(8)
    assert report
    assert report.undecided < 8


def test_costs_given_by_their_derivatives():
    fleet = mpviz.Fleet(beta=[0, 0, 3], p_max=[3, 9, 1], derivatives={0: math.exp, 1: np.sqrt})
    solution = mpviz.solve(fleet)
    demand = math.log(2) + 4
    assert solution.price(demand) == pytest.approx(2)
    assert solution.value(demand) == pytest.approx(1 + 16 / 3)
    assert solution.x(math.log(3) + 9.5) == pytest.approx([math.log(3), 9, 0.5])
    assert solution.verify(10)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gamma": [1, -1]}, "B: its cost is not convex"),
        ({"cubic": [-1, 0]}, "A: its cost is not convex"),
        ({"p_min": [0, 11]}, "B: its minimum 11 is above its maximum 10"),
        ({"pieces": {1: [(0, 0), (5, 100), (10, 110)]}}, "B: its cost is not convex.* 5 MW"),
        ({"pieces": {2: [(0, 0), (1, 1)]}}, "key of pieces"),
        ({"derivatives": {0: np.cos}}, "A: its cost is not strictly convex"),
        ({"in_service": False}, "No unit"),
        ({"p_max": [1, 2, 3]}, "p_max has 3 entries"),
    ],
)
def test_bad_units_are_named(changes, message):
    with pytest.raises(mpviz.InputError, match=message):
        mpviz.Fleet(**{"beta": [1, 2], "p_max": 10, "names": ["A", "B"]} | changes)


def test_limits_pickling_and_a_check_that_can_fail():
    with pytest.warns(mpviz.IncompleteWarning):
        part = mpviz.solve(FIVE.problem, max_regions=2)
    assert part.status([500, 800]).tolist() == ["optimal", "not explored"]
    assert pickle.loads(pickle.dumps(FIVE.problem)).names == FIVE.problem.names
    assert not replace(FIVE, costs=FIVE.costs + 1).verify(5)


@pytest.mark.parametrize("seed", range(30))
def test_propositions_4_and_5_agree_with_the_running_sums(seed):
    fleet = awkward_fleet(seed)
    fleet = fleet.replace(gamma=fleet.gamma.clip(0.02), p_max=fleet.p_max.clip(max=90)) if seed else FIVE.problem
    sums, closed = mpviz.solve(fleet), mpviz.solve(fleet, "propositions")
    np.testing.assert_allclose(closed.breakpoints, sums.breakpoints, atol=1e-9)
    np.testing.assert_allclose(closed.costs, sums.costs, atol=1e-7)
    for ours, theirs in zip(sums.regions, closed.regions, strict=True):
        np.testing.assert_allclose(theirs.x_formula, ours.x_formula, atol=1e-9)
        np.testing.assert_allclose(theirs.coefficients, ours.coefficients, atol=1e-7)
    demands = demands_for(sums)
    for quantity in ("x", "value", "price", "multipliers"):
        np.testing.assert_allclose(getattr(closed, quantity)(demands), getattr(sums, quantity)(demands), atol=1e-7)


def test_the_propositions_refuse_what_the_paper_leaves_out():
    with pytest.raises(mpviz.InputError, match=r'γ > 0.*wind.*"auto"'):
        mpviz.solve(mpviz.examples.linear_costs_and_ties(), "propositions")
    with pytest.raises(mpviz.InputError, match="up to 10,000 units"):
        mpviz.solve(mpviz.examples.large_fleet(10_001), "propositions")


@pytest.mark.parametrize("budget", [5, 40, 90, 300])
def test_the_shopper_gets_the_most_utility_that_the_budget_buys(budget):
    a, b, prices = np.array([[20, 20, 32, 36, 45], [2, 2.5, 4, 6, 9], [2, 4, 8, 12, 30]])
    amounts = cp.Variable(5, nonneg=True)
    within_budget = prices @ amounts <= budget
    best = cp.Problem(cp.Maximize(a @ amounts - b @ cp.square(amounts) / 2), [within_budget]).solve(cp.CLARABEL)
    shopper = mpviz.solve(mpviz.examples.consumer_utility())
    assert (-shopper.value(budget), -shopper.price(budget)) == pytest.approx((best, within_budget.dual_value), rel=1e-5)
    assert shopper.x(budget) / prices == pytest.approx(amounts.value, abs=1e-4)
    assert mpviz.plot(shopper).layout.xaxis.title.text == "budget (€)"


def test_the_propositions_stop_at_a_time_limit_and_keep_true_regions(tmp_path):
    with pytest.warns(mpviz.IncompleteWarning, match="time limit"):
        part = mpviz.solve(FIVE.problem, "propositions", time_limit=0)
    mpviz.save(part, tmp_path / "part.json")
    for solution in (part, mpviz.load(tmp_path / "part.json")):
        assert [(region.low, region.high) for region in solution.regions] == [pytest.approx((224, 444))]
        assert solution.status([300, 800]).tolist() == ["optimal", "not explored"]
        assert solution.value(300) == pytest.approx(11450.184 - 2.7568 * 300 + 0.0111 * 300**2)
