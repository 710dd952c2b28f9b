"""Problems with hundreds of variables are solved by pivots. The references are Clarabel, HiGHS and LARS."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import lars_path

import mpviz
from mpviz.engine import homotopy, kkt_systems, reduced, walk
from mpviz.engine.postsolve import to_regions
from tests import large_models
from tests.benchmarks.highs import Pointwise
from tests.problems import assert_matches_cvxpy, points_in, smooth_problem, whole_number_problem
from tests.real_data.reference import clarabel, solve_at


def assert_tiles_its_range(solution):
    ends = np.sort([region.b / region.A[:, 0] for region in solution.regions], axis=1)
    low, high = ends[ends[:, 0].argsort()].T
    problem = solution.problem
    gaps = np.append(low, problem.theta_max) - np.append(problem.theta_min, high)
    assert np.abs(gaps).max() <= 1e-7 * (problem.theta_max - problem.theta_min)[0]


@pytest.fixture
def inverted(monkeypatch):
    """The bases whose KKT matrix is inverted."""
    bases, start = [], kkt_systems.Inverted.__init__
    monkeypatch.setattr(kkt_systems.Inverted, "__init__", lambda *given: (bases.extend(given[2]), start(*given))[1])
    return bases


LINEAR_PATHS = {
    "mean-CVaR": large_models.mean_cvar,
    "quantile regression": large_models.quantile_regression,
    "1-norm SVM": large_models.one_norm_svm,
    "battery": large_models.battery,
    "battery on a tariff": lambda: large_models.battery(72, tariff=True),
}


@pytest.mark.parametrize("name", LINEAR_PATHS)
def test_a_long_linear_path_is_whole_and_right(name, inverted):
    model = LINEAR_PATHS[name]()
    solution = mpviz.solve(model.problem())
    assert_tiles_its_range(solution)
    assert len(inverted) < len(solution.regions) / 10
    for point in points_in(solution.problem, 3):
        expected = solve_at(model, model.original, point, clarabel(1e-10))
        model.set_optimum(solution, point)
        assert [solution.value(point), model.original.objective.value] == pytest.approx([expected] * 2, rel=1e-7)
    if name == "mean-CVaR":
        assert solution.value([0.3, 0.7]) == pytest.approx([0.60559, 1.16024], abs=5e-6)


@pytest.mark.parametrize("shape", [(400, 100), (30, 60)])
def test_a_lasso_has_the_path_of_lars(shape):
    X, y = large_models.regression_data(*shape)
    penalties, _, weights = lars_path(X, y, method="lasso")
    solution = mpviz.solve(large_models.lasso(X, y).problem())
    assert len(solution.regions) == len(penalties) - 1
    np.testing.assert_allclose(solution.x(penalties)[:, : shape[1]], weights.T, atol=1e-8)


def test_a_frontier_ends_where_no_portfolio_earns_enough():
    mean, covariance = large_models.market(60)
    solution = mpviz.solve(large_models.frontier(mean, covariance).replace(theta_max=0.2))
    assert_matches_cvxpy(solution, [[0.03], [0.1], [0.14], [mean.max() - 1e-5], [0.19]])
    np.testing.assert_allclose(solution.x(mean.max()), mean == mean.max(), atol=1e-9)


@pytest.mark.parametrize("kind", ["lp", "qp"])
def test_a_power_flow_in_two_loads_needs_few_inverses(kind, inverted):
    problem = (
        large_models.grid("case118", kind).problem().replace(theta_min=2000, theta_max=2100 if kind == "lp" else 2400)
    )
    with ThreadPoolExecutor(2) as pool:
        solution, shared = mpviz.solve(problem), mpviz.solve(problem, executor=pool)
    assert len(inverted) < len(solution.regions) / 2
    assert [region.key for region in shared.regions] == [region.key for region in solution.regions]
    points = points_in(problem, 5)
    np.testing.assert_allclose(solution.value(points), Pointwise(problem).solve(points)[1], rtol=1e-8)


def test_the_ratio_test_leaves_one_candidate_for_each_side(inverted):
    random = np.random.default_rng(0)
    A, F = random.normal(size=(60, 8)), random.normal(size=(60, 2)) / 3
    problem = mpviz.Problem(c=random.normal(size=8), A=A, b=np.ones(60), F=F, theta_min=-1, theta_max=1)
    regions = mpviz.solve(problem).regions
    assert 20 < len(regions) <= len(inverted) <= len(regions) + 3


@pytest.mark.parametrize("kind", ["smooth", "definite", "singular", "absent"])
def test_pivots_break_ties_as_inverses_do(kind, monkeypatch):
    for seed in range(20):
        problem = smooth_problem(seed, 1 + seed % 2, seed % 3) if kind == "smooth" else whole_number_problem(seed, kind)
        expected = mpviz.solve(problem).regions
        with monkeypatch.context() as patch:
            patch.setattr(reduced, "LARGE", 1)
            found = mpviz.solve(problem).regions
        assert [region.key for region in found] == [region.key for region in expected]
        for region, other in zip(found, expected, strict=True):
            np.testing.assert_allclose(region.x_formula, other.x_formula, atol=1e-9)


@pytest.mark.parametrize("error", [1e-11, 1e-6, 0.3])
def test_inexact_pivots_spoil_no_region(error, monkeypatch):
    problem = large_models.frontier(*large_models.market(40))
    points, random, column = points_in(problem, 300), np.random.default_rng(0), homotopy.Homotopy._column
    expected = mpviz.solve(problem).x(points)
    monkeypatch.setattr(
        homotopy.Homotopy, "_column", lambda *given: (exact := column(*given)) * random.normal(1, error, len(exact))
    )
    solution = mpviz.solve(problem)
    assert_tiles_its_range(solution)
    np.testing.assert_allclose(solution.x(points), expected, atol=1e-11)


def test_a_path_jumps_over_a_point_at_which_all_rows_tie(monkeypatch):
    each, pivots, cross = np.eye(40), [], homotopy.Homotopy.cross
    steps = np.diff(each, axis=0)
    problem = mpviz.Problem(
        Q=each + steps.T @ steps,
        c=np.zeros(40),
        C=-np.ones(40),
        A=np.vstack([-each, each, np.abs(steps)]),
        b=np.repeat([0, 1], [40, 79]),
        F=np.repeat([0, 0.5], [80, 39]),
        theta_min=-2,
        theta_max=2,
    )
    monkeypatch.setattr(homotopy.Homotopy, "cross", lambda *given: (pivots.append(given[1]), cross(*given))[1])
    solution = mpviz.solve(problem)
    assert_tiles_its_range(solution)
    assert_matches_cvxpy(solution, [[-1], [0.3], [1.5]])
    assert len(pivots) < len(problem.b)


def test_the_walk_goes_on_from_a_hole(monkeypatch):
    problem, starts = smooth_problem(7), []
    expected = [region.key for region in mpviz.solve(problem).regions]
    lost = [expected[1]]

    def losing_one_once(*arguments):
        regions = to_regions(*arguments)
        kept = [region for region in regions if region.key not in lost]
        starts.extend(region.key for region in regions)
        lost[:] = lost if len(kept) == len(regions) else []
        return kept

    monkeypatch.setattr(walk, "to_regions", losing_one_once)
    assert [region.key for region in mpviz.solve(problem).regions] == expected
    assert len(starts) == len(expected) + 1


def test_a_stopped_path_keeps_its_regions():
    problem = large_models.frontier(*large_models.market(60))
    with pytest.warns(mpviz.IncompleteWarning, match="max_regions"):
        part = mpviz.solve(problem, max_regions=10)
    middles = [[(region.b / region.A[:, 0]).mean()] for region in part.regions]
    assert len(middles) == 10
    assert_matches_cvxpy(part, middles[::4])


def test_long_formulas_are_kept_short_and_come_back_whole(tmp_path):
    problem = large_models.frontier(*large_models.market(130))
    solution, points = mpviz.solve(problem), points_in(problem, 50)
    whole = [replace(region) for region in solution.regions]
    assert len(pickle.dumps(whole)) - len(pickle.dumps(solution.regions)) > 130 * 130 * 4
    region = solution.regions[-1]
    assert (region.x_formula.shape, region.multiplier_formula.shape) == ((130, 2), (132, 2))
    assert not region.x_formula.flags.writeable
    mpviz.save(solution, tmp_path / "frontier.json")
    for other in (mpviz.load(tmp_path / "frontier.json"), pickle.loads(pickle.dumps(solution))):
        np.testing.assert_array_equal(other.multipliers(points), solution.multipliers(points))
        np.testing.assert_allclose([other.x(point) for point in points], solution.x(points), atol=1e-12)


def test_the_first_solve_of_a_home_does_not_wait_for_scipy_linalg():
    code = "import sys, mpviz; mpviz.solve(mpviz.examples.home_storage()); sys.exit('scipy.linalg' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
