from dataclasses import replace

import numpy as np
import pytest

import mpviz
from tests.problems import smooth_problem

CLAMP = mpviz.solve(
    mpviz.Problem(Q=[[1]], c=[0], C=[[-1]], A=[[1], [-1]], b=[1, 2], F=[[0], [-1]], theta_min=[-1], theta_max=[4])
)


def test_one_point_or_many():
    assert CLAMP.x([0.5]).shape == (1,)
    assert isinstance(CLAMP.value([0.5]), float)
    assert CLAMP.locate(0.5) == 0
    assert CLAMP.x([[0.5]]).shape == (1, 1)
    assert CLAMP.multipliers(np.zeros((7, 1))).shape == (7, 2)
    assert CLAMP.value(np.empty((0, 1))).shape == (0,)


def test_borders_belong_and_the_rest_is_explained():
    points = [-1, 1, 3, 3.5, 4.001, np.nan, np.inf]
    np.testing.assert_allclose(CLAMP.x(points)[:, 0], [-1, 1, 1, *[np.nan] * 4])
    assert CLAMP.status(points).tolist() == ["optimal"] * 3 + ["infeasible"] + ["outside"] * 3


def test_points_of_the_wrong_shape_are_refused():
    with pytest.raises(mpviz.InputError, match="a column for each of θ"):
        CLAMP.x([[1, 2]])


def test_a_problem_with_no_optimum_has_no_regions():
    solution = mpviz.solve(CLAMP.problem.replace(theta_min=[3.5]))
    assert (solution.regions, solution.complete) == ((), True)
    assert np.isnan(solution.x([[3.7], [3.8]])).all()
    assert solution.verify()


@pytest.mark.parametrize("parameters", [1, 2, 3])
def test_verify_catches_damage(parameters):
    solution = mpviz.solve(smooth_problem(7, parameters))
    points = np.random.default_rng(0).uniform(-0.5, 0.5, (99, parameters))
    index = np.bincount(solution.locate(points) + 1)[1:].argmax()
    victim, others = solution.regions[index], solution.regions[:index] + solution.regions[index + 1 :]

    def verify(*regions):
        return replace(solution, regions=(*others, *regions)).verify(60)

    assert verify(victim)
    assert verify().holes
    assert verify(victim, victim).overlaps
    assert verify(replace(victim, x_formula=victim.x_formula + 1e-3)).worst_residual > 1e-5
    assert verify(replace(victim, multiplier_formula=victim.multiplier_formula + 1e-3)).worst_residual > 1e-5
    assert "values off" in str(verify(replace(victim, value_formula=victim.value_formula + 1e-2)))


def test_verify_measures_a_hole_too_small_to_sample():
    problem = mpviz.Problem(Q=np.eye(2), c=[0, 0], C=-np.eye(2), A=np.eye(2), b=[0.99, 0.99], theta_min=0, theta_max=1)
    solution = mpviz.solve(problem)
    report = replace(solution, regions=solution.regions[:-1]).verify(2)
    assert not report
    assert report.uncovered_area == pytest.approx(1e-4, rel=1e-4)
