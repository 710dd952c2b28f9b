"""Round-off, tails and units in the data change nothing. Expected values are from Clarabel, HiGHS or by hand."""

from functools import partial

import numpy as np
import pytest

import mpviz
from mpviz import examples
from tests import computed_problems as computed
from tests.problems import in_other_units, mixed_problem, points_in, whole_number_problem
from tests.real_data.sweep import MODELS

COUPLED = {1: -12, 2: -13.2667, 3.5: -13.4167}
DISPATCHED = {100: 1300, 200: 2784.21, 300: 5666.67}
KNOWN = {
    "blend": (computed.blend_weight, {0.5: 1.375}),
    "lasso": (computed.centred_lasso, {2: 5.01769, 10: 20.3569, 25: 34.831}),
    "kernel": (computed.gaussian_kernel, {0.5: -3.50876, 1.5: -7.57884, 2.5: -8.23478}),
    "curvature": (computed.round_off_curvature, {0.5: -0.125, 2: -1.5}),
    "stable": (partial(computed.scalar_plant, 0.3, 30), {0.1: 0.0104601, 1: 1.04601, -3: 9.41411}),
    "unstable": (computed.unstable_plant, {0.25: 0.26475425}),
    **{f"rows {size}": (partial(computed.round_off_rows, size), DISPATCHED) for size in (1e-18, 1e-16, 1e-14, 1e-12)},
    **{f"coupling {size}": (partial(computed.weak_coupling, size), COUPLED) for size in (1e-50, 1e-16, 1e-8, 1e-6)},
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_values(name):
    build, expected = KNOWN[name]
    solution = mpviz.solve(build())
    assert solution.complete
    assert [solution.value(point) for point in expected] == pytest.approx(list(expected.values()), rel=5e-6)
    assert solution.verify(10)


def test_known_optima():
    assert mpviz.solve(computed.blend_weight()).x(0.5)[0] == pytest.approx(2.5)
    assert mpviz.solve(computed.centred_lasso()).x([2, 10, 25])[:, 4] == pytest.approx([4.5] * 3)


@pytest.mark.parametrize("Q", [[[1, 0], [0, -1e-17]], [[1, 3e-17], [3e-17, 0]], [[1, 1e-13], [1e-13, -1e-13]]])
def test_round_off_makes_no_problem_non_convex(Q):
    solution = mpviz.solve(computed.round_off_curvature(Q))
    np.testing.assert_allclose(solution.x([0.5, 2]), [[0.5, 0], [1, 0]], atol=1e-12)


@pytest.mark.parametrize("curvature", ["definite", "singular", "absent"])
@pytest.mark.parametrize("seed", range(40))
def test_round_off_in_place_of_zeros_changes_nothing(seed, curvature):
    problem = whole_number_problem(seed, curvature)
    plain, noisy = mpviz.solve(problem), mpviz.solve(computed.with_round_off(problem, seed))
    points = points_in(problem, 200)
    np.testing.assert_allclose(noisy.value(points), plain.value(points), atol=1e-9)
    assert noisy.status(points[:4]).tolist() == plain.status(points[:4]).tolist()


@pytest.mark.parametrize("seed", range(4))
def test_nor_with_binary_variables_or_in_a_search_tree(seed):
    problem = mixed_problem(seed, "whole")
    plain, noisy = mpviz.solve(problem), mpviz.solve(computed.with_round_off(problem, seed))
    points = points_in(problem, 300)
    for answer in (noisy, noisy.lookup(1)):
        np.testing.assert_allclose(answer.value(points), plain.value(points), atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_nor_for_the_optimal_partitions(seed):
    problem = examples.invariancy_regions()
    noisy = computed.with_round_off(problem, seed, ("Q", "c", "dc", "A", "b", "db"))
    assert mpviz.solve(noisy).sets.keys() == mpviz.solve(problem).sets.keys()


def test_round_off_is_not_shown_but_is_kept():
    problem = computed.round_off_curvature()
    assert "10⁻¹⁷" not in problem._repr_html_()
    assert "e-17" in str(problem)


@pytest.mark.parametrize(
    ("problem", "value"),
    [
        (mpviz.Problem(c=[-1], A=[[1.6e-19], [-1]], b=[3.2e-19, 0], F=[1.6e-19, 0], theta_min=0, theta_max=2), -3),
        (mpviz.Problem(c=[-1e15], A=[[1], [-1]], b=[2e-15, 0], F=[1e-15, 0], theta_min=0, theta_max=2), -3),
        (mpviz.Problem(Q=np.diag([1e10, 1e-10]), c=[0, 0], C=[1e5, 1e-5], theta_min=0, theta_max=2), -1),
        (mpviz.Problem(c=[-1], A=[[1], [1]], b=[1e30, 2], F=[0, 1], theta_min=0, theta_max=2), -3),
    ],
    ids=["tiny row", "tiny variable", "tiny curvature", "stand-in for infinity"],
)
def test_small_true_entries_stay(problem, value):
    assert mpviz.solve(problem).value(1) == pytest.approx(value)


@pytest.mark.parametrize(
    "name",
    [
        "regression/lasso-cancer-raw",
        "regression/one_hot-wine-standardised",
        "kernels/svr-sinc-gaussian-0.2",
        "portfolios/target_return-correlation_0.05",
        "power_flows/case24_ieee_rts-qp-1_zone-mw",
    ],
)
def test_computed_data_in_other_units_with_more_round_off_or_over_a_wider_range(name):
    problem = MODELS[name]().problem()
    points = points_in(problem, 100)
    expected = mpviz.solve(problem).value(points)
    wider = (problem.replace(theta_max=end) for end in (1e9 * problem.theta_max, np.inf))
    for other in (in_other_units(problem, 0), *wider, computed.with_round_off(problem, 0, ("Q", "A"))):
        np.testing.assert_allclose(mpviz.solve(other).value(points), expected, rtol=1e-6)


@pytest.mark.parametrize("name", ["regression/lasso-cancer-raw", "regression/elastic_net-cancer-raw"])
def test_a_search_tree_keeps_the_short_pieces_of_a_path(name):
    solution = mpviz.solve(MODELS[name]().problem())
    points = solution.problem.point_max * np.geomspace(1e-12, 1, 400)
    np.testing.assert_allclose(solution.lookup().value(points), solution.value(points), rtol=1e-9)


def test_a_cost_in_small_units_stays_when_its_parameter_has_no_upper_end():
    units = np.diag([1e5, 1e-5])
    problem = mpviz.Problem(
        np.diag([1e10, 0]), [0, 0], -np.diag([1e8, 1e-8]), [*units, *-units], np.ones(4), theta_min=0, theta_max=np.inf
    )
    assert mpviz.solve(problem).value([1e-3, 2e3]) == pytest.approx(-2.5)


@pytest.mark.parametrize("width", [3, 1e3, 1e7, np.inf])
def test_a_row_of_round_off_on_both_sides_limits_nothing(width):
    A = [[1e-17, -1e-17], *np.eye(2), *-np.eye(2)]
    problem = mpviz.Problem(
        c=[-1, 1e-17], C=[1e-17, -1], A=A, b=[-1e-17, 4, 4, 4, 4], theta_min=-width, theta_max=width
    )
    assert mpviz.solve(problem).value(-1) == pytest.approx(-8)


@pytest.mark.parametrize("big", [1e2, 1e3, 1e6])
def test_the_round_off_of_a_big_m_rules_out_no_choice(big):
    noise = 1e-17 * big
    A = [[-big, 1], [noise, -1], [1, noise], [-1, noise]]
    problem = mpviz.Problem(np.diag([0, 1]), [0.1, 0], [0, -1], A, [0, 0, 1, 0], binary=[0], theta_min=-3, theta_max=3)
    assert mpviz.solve(problem).value(2) == pytest.approx(-1.9)


@pytest.mark.parametrize("far", [1e7, 1e12, 1e20, np.inf])
def test_a_scaled_problem_takes_stand_ins_for_infinity_in_its_ranges_and_rows(far):
    clamp = mpviz.ScaledProblem([[1]], [0], [[1]], [[1], [-1]], [1, 1], sigma=(0.1, 5), theta_min=-far, theta_max=far)
    assert mpviz.solve(clamp).value([2, 0.5]) == pytest.approx(-1 / 16)
    A, b = [*-np.eye(2), *np.eye(2)], [1, 1, far, far]
    box = mpviz.ScaledProblem([[2, 1], [1, 2]], [0, 1], [1, 0], A, b, sigma=(0.1, 5), theta_min=-3, theta_max=3)
    assert mpviz.solve(box).value([1, 0]) == pytest.approx(-1 / 3)


def test_close_breakpoints_far_out_in_a_wide_range_stay_apart():
    limits = np.array([1, 1e9, 1.001e9])
    clamps = mpviz.Problem(np.eye(3), np.zeros(3), -np.ones(3), np.eye(3), limits, theta_min=0, theta_max=np.inf)
    np.testing.assert_allclose(mpviz.solve(clamps).x(1.0005e9), [1, 1e9, 1.0005e9])
