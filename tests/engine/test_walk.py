import numpy as np
import pytest

import mpviz
from tests.problems import assert_matches_cvxpy, in_other_units, points_in, reference, smooth_problem


@pytest.mark.parametrize("seed", range(24))
def test_random_problems_agree_with_cvxpy(seed):
    problem = smooth_problem(seed, parameters=1 + seed % 4, equalities=int(seed % 3 == 0))
    solution = mpviz.solve(problem)
    assert solution.complete
    assert_matches_cvxpy(solution, points_in(problem, 12))
    assert solution.verify(20)


@pytest.mark.parametrize("seed", range(6))
def test_x_and_multipliers_satisfy_the_users_kkt_conditions(seed):
    problem = smooth_problem(seed, equalities=1)
    solution = mpviz.solve(problem)
    points = points_in(problem, 200)
    points = points[solution.locate(points) >= 0]
    x, multipliers = solution.x(points), solution.multipliers(points)
    gradient = x @ problem.Q + problem.c + points @ problem.C.T + multipliers @ np.vstack([problem.A, problem.A_eq])
    slack = problem.b + points @ problem.F.T - x @ problem.A.T
    np.testing.assert_allclose(gradient, 0, atol=1e-8)
    np.testing.assert_allclose(np.minimum(slack, multipliers[:, :-1]), 0, atol=1e-8)
    np.testing.assert_allclose(x[0], reference(problem, points[0])[1], atol=1e-5)
    for index, row in zip(solution.locate(points), slack, strict=True):
        assert solution.regions[index].active == tuple(np.flatnonzero(row < 1e-9))


@pytest.mark.parametrize("seed", range(10))
def test_units_order_and_repeated_rows_change_nothing(seed):
    problem = smooth_problem(seed, equalities=seed % 2)
    plain, mixed = mpviz.solve(problem), mpviz.solve(in_other_units(problem, seed))
    points = points_in(problem, 300)
    assert len(plain.regions) == len(mixed.regions)
    np.testing.assert_allclose(mixed.value(points), plain.value(points), rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_units_of_parameters_change_nothing(unit):
    problem, units = smooth_problem(3), np.array([unit, 1])
    other = problem.replace(
        C=problem.C / units,
        F=problem.F / units,
        theta_min=problem.theta_min * units,
        theta_max=problem.theta_max * units,
    )
    points = points_in(problem, 300)
    np.testing.assert_allclose(mpviz.solve(other).value(points * units), mpviz.solve(problem).value(points))


@pytest.mark.parametrize("seed", range(5))
def test_every_row_of_a_region_is_needed(seed):
    from scipy.optimize import linprog

    for region in mpviz.solve(smooth_problem(seed, parameters=3)).regions[:10]:
        for row, limit in enumerate(region.b):
            loosened = region.b + (np.arange(len(region.b)) == row)
            assert -linprog(-region.A[row], region.A, loosened, bounds=(None, None)).fun > limit + 1e-9


@pytest.mark.parametrize("bound", [np.inf, 1e9])
def test_infinite_and_very_wide_ranges(bound):
    clamp = mpviz.Problem(Q=[[1]], c=[0], C=[[-1]], A=[[1], [-1]], b=[1, 2], theta_min=[-bound], theta_max=[bound])
    solution = mpviz.solve(clamp)
    assert [region.active for region in solution.regions] == [(), (0,), (1,)]
    np.testing.assert_allclose(solution.x([-1e8, -2, 0.3, 1, 1e8])[:, 0], [-2, -2, 0.3, 1, 1])


def test_an_unbounded_plane():
    problem = smooth_problem(1).replace(theta_min=-np.inf, theta_max=np.inf, F=None)
    assert_matches_cvxpy(mpviz.solve(problem), np.random.default_rng(0).normal(size=(15, 2)) * 100)


@pytest.mark.parametrize("pinned", [[0], [0, 1]])
def test_pinned_parameters(pinned):
    problem = smooth_problem(2)
    lower, upper = problem.theta_min.copy(), problem.theta_max.copy()
    lower[pinned] = upper[pinned] = 0.1
    solution = mpviz.solve(problem.replace(theta_min=lower, theta_max=upper))
    assert_matches_cvxpy(solution, points_in(solution.problem, 6))
    assert solution.locate([0.11, 0.1]) == -1


def test_a_polyhedron_of_parameters():
    solution = mpviz.solve(smooth_problem(4).replace(A_theta=[[1, 1]], b_theta=[0], F=None))
    assert_matches_cvxpy(solution, [[-0.3, 0.2], [0.2, -0.2]])
    assert solution.status([0.3, 0.2]) == "outside"


def test_an_infinite_limit_switches_a_row_off():
    problem = mpviz.Problem(Q=[[1]], c=[0], C=[[-1]], A=[[1], [1]], b=[np.inf, 1], theta_min=[0], theta_max=[3])
    np.testing.assert_allclose(mpviz.solve(problem).multipliers(3), [0, 2])


def test_no_constraints_and_no_freedom():
    free = mpviz.Problem(Q=[[2]], c=[0], C=[[1]], theta_min=[-1], theta_max=[1])
    assert mpviz.solve(free).x(1) == pytest.approx([-0.5])
    fixed = mpviz.solve(free.replace(A_eq=[[1]], b_eq=[0], F_eq=[[2]], A=[[1]], b=[1], F=None, constraint_names=None))
    np.testing.assert_allclose(fixed.x([0.25, 0.75])[:, 0], [0.5, np.nan])


def test_the_order_of_regions_repeats():
    first, second = (mpviz.solve(smooth_problem(7, parameters=3)) for _ in range(2))
    assert [region.active for region in first.regions] == [region.active for region in second.regions]
