"""A solve that goes wrong must notice, whatever made it go wrong."""

import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import mpviz
from mpviz import examples
from mpviz.engine import checked, walk
from mpviz.engine.check import reference
from mpviz.engine.postsolve import to_regions
from mpviz.geometry.arrays import row_norms
from mpviz.geometry.scaling import Scales, balance
from mpviz.model import problem as problem_module
from tests import computed_problems as computed
from tests.problems import (
    in_other_units,
    mixed_problem,
    points_in,
    scaled_problem,
    smooth_problem,
    whole_number_problem,
)

WRONG_FILES = sorted((Path(__file__).parents[1] / "files" / "saved_wrong").glob("*.json"))
FAMILIES = {
    "smooth": lambda seed: smooth_problem(seed, 1 + seed % 3, seed % 2),
    "singular": partial(whole_number_problem, curvature="singular"),
    "linear": partial(whole_number_problem, curvature="absent"),
    "scaled": scaled_problem,
}


def spoil_scaling(monkeypatch, seed):
    """Give variables and parameters units that are off by up to nine decades."""

    def spoilt(data, lower, upper):
        good, random = balance(data, lower, upper), np.random.default_rng(seed)
        units = good.variables * 10 ** random.uniform(-9, 9, len(good.variables))
        frame = replace(good.frame, unit=good.frame.unit * 10 ** (seed % 2 * random.uniform(-9, 9, len(lower))))
        curvature = (np.diag(data.Q) * units**2).max()
        return Scales(units, 1 / row_norms(data.A * units), 1 / curvature if curvature else good.cost, frame)

    monkeypatch.setattr(problem_module, "balance", spoilt)


def spoil_regions(monkeypatch, change):
    monkeypatch.setattr(walk, "to_regions", lambda *arguments: change(to_regions(*arguments)))


@pytest.mark.parametrize("family", FAMILIES)
def test_with_spoilt_scaling_and_no_other_way_a_solve_is_right_or_says_so(monkeypatch, family):
    incomplete = 0
    for seed in range(12):
        points = points_in(FAMILIES[family](seed), 200)
        expected = mpviz.solve(FAMILIES[family](seed)).value(points)
        with monkeypatch.context() as patch, warnings.catch_warnings(record=True, action="always") as caught:
            spoil_scaling(patch, seed)
            patch.setattr(checked, "SCALINGS", (None,))
            solution = mpviz.solve(FAMILIES[family](seed))
        values = solution.value(points)
        claimed = np.isfinite(values) | solution.complete
        np.testing.assert_allclose(values[claimed], expected[claimed], rtol=1e-6, atol=1e-6)
        assert solution.complete or any(solution.shortfall in str(warning.message) for warning in caught)
        incomplete += not solution.complete
    assert incomplete  # or the spoiling was too mild to test anything


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("build", [*FAMILIES.values(), mixed_problem], ids=[*FAMILIES, "mixed"])
def test_with_spoilt_scaling_a_solve_recovers_in_other_units(monkeypatch, build, seed):
    points = points_in(build(seed), 200)
    expected = mpviz.solve(build(seed)).value(points)
    spoil_scaling(monkeypatch, seed)
    solution = mpviz.solve(build(seed))
    assert solution.complete
    np.testing.assert_allclose(solution.value(points), expected, rtol=1e-6, atol=1e-6)


DAMAGE = {
    "x": lambda region: replace(region, x_formula=region.x_formula + 1e-5),
    "multipliers": lambda region: replace(region, multiplier_formula=region.multiplier_formula * 1.001),
    "value": lambda region: replace(region, value_formula=region.value_formula + 1e-6),
    "sides": lambda region: replace(region, b=region.b + 0.05),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("parameters", [1, 2, 3])
def test_a_wrong_region_is_left_out_and_its_place_is_not_explored(monkeypatch, parameters, damage):
    problem = smooth_problem(7, parameters)
    whole, middle = mpviz.solve(problem), np.zeros(parameters)
    victim = whole.regions[whole.locate(middle)].key
    spoil_regions(monkeypatch, lambda found: [DAMAGE[damage](one) if one.key == victim else one for one in found])
    with pytest.warns(mpviz.IncompleteWarning, match="1 region that failed the KKT"):
        part = mpviz.solve(problem)
    assert [region.key for region in part.regions] == [region.key for region in whole.regions if region.key != victim]
    assert (part.complete, part.status(middle)) == (False, "not explored")


@pytest.mark.parametrize("build", [partial(smooth_problem, 7, 1), partial(smooth_problem, 7, 2), examples.licq_fails])
def test_on_a_line_and_in_the_plane_any_missing_region_is_noticed(monkeypatch, build):
    for lost in mpviz.solve(build()).regions:
        spoil_regions(monkeypatch, lambda found, key=lost.key: [region for region in found if region.key != key])
        with pytest.warns(mpviz.IncompleteWarning, match="neither the optimum nor a proof"):
            assert not mpviz.solve(build()).complete


def test_finding_nothing_is_no_proof_that_there_is_nothing(monkeypatch):
    speck = mpviz.Problem(c=[1], A=[[1], [-1], [0]], b=[-0.7, 0, 0.70001], F=[1, 0, -1], theta_min=0, theta_max=1)
    assert mpviz.solve(speck).value(0.700005) == 0
    spoil_regions(monkeypatch, lambda found: [])
    with pytest.warns(mpviz.IncompleteWarning):
        assert mpviz.solve(speck).status([0.5, 0.700005]).tolist() == ["infeasible", "not explored"]


def test_least_squares_beyond_double_precision_is_not_called_unbounded():
    places = np.linspace(0, 1, 40)
    X = np.vander(places, 16)
    problem = mpviz.Problem(Q=X.T @ X, c=np.zeros(16), C=-X.T @ np.cos(30 * places), theta_min=1, theta_max=2)
    with pytest.warns(mpviz.IncompleteWarning, match="ill-conditioned"):
        assert not mpviz.solve(problem).complete


def test_values_that_cancel_to_a_few_digits_are_called_doubtful():
    def distance(offset, room):
        """min (x − θ)² for θ from the offset to one more, and x up to the offset plus some room."""
        return mpviz.Problem(
            [[2]], [0], [-2], [1], [offset + room], Q_theta=[2], theta_min=offset, theta_max=offset + 1
        )

    assert mpviz.solve(distance(1e3, 0.5)).value(1e3 + 1) == pytest.approx(0.25)
    assert mpviz.solve(distance(0, 2)).complete  # its value is zero throughout
    for offset in (1e6, 1e8):
        with pytest.warns(mpviz.IncompleteWarning, match="digits"):
            assert mpviz.solve(distance(offset, 0.5)).x(offset + 1) - offset == pytest.approx([0.5])


def test_verify_passes_a_plan_in_which_every_term_is_zero():
    plant = mpviz.Plant([[1]], [[1, 0.5]])
    assert mpviz.solve(mpviz.Controller(plant, 4, input_weight=0, state_limits=(-5, 5), input_limits=(-1, 1))).verify(
        10
    )


def test_a_hole_found_later_ends_the_claim_to_be_complete(tmp_path):
    whole = mpviz.solve(examples.licq_fails())
    kept = [region for index, region in enumerate(whole.regions) if index != whole.locate([0, 0])]
    solution = replace(whole, regions=kept)
    with pytest.warns(mpviz.IncompleteWarning, match="after all"):
        assert solution.status([0, 0]) == "not explored"
    mpviz.save(solution, tmp_path / "holed.json")
    loaded = mpviz.load(tmp_path / "holed.json")
    assert (loaded.complete, loaded.shortfall) == (False, solution.shortfall)


@pytest.mark.parametrize("path", WRONG_FILES, ids=lambda path: path.stem)
def test_verify_fails_a_wrong_solution_from_an_earlier_version(path):
    loaded = mpviz.load(path)
    assert "values off" in str(loaded.verify(10))
    assert not loaded.verify(10)
    assert mpviz.solve(loaded.problem).verify(10)


@pytest.mark.parametrize("seed", range(4))
def test_verify_takes_nothing_from_the_scaling(monkeypatch, seed):
    right = mpviz.solve(in_other_units(smooth_problem(seed), seed))
    spoil_scaling(monkeypatch, 2 * seed)
    problem = right.problem.replace()
    regions = [replace(region, problem=problem) for region in right.regions]
    assert replace(right, problem=problem, regions=regions).verify(10)
    wrong = [replace(region, x_formula=region.x_formula * 1.001) for region in regions]
    assert not replace(right, problem=problem, regions=wrong).verify(10)


def test_points_that_cvxpy_cannot_decide_are_no_agreement(monkeypatch):
    solution, solve = mpviz.solve(computed.weak_coupling()), reference._Model.solve
    monkeypatch.setattr(
        reference._Model,
        "solve",
        lambda model, point, tolerance: solve(model, point, tolerance) if point < 2 else reference.Answer(np.nan),
    )
    report = solution.verify(10)
    assert report
    assert f"at {report.points - report.undecided} of {report.points} points" in str(report)
    monkeypatch.setattr(reference, "solve_with_cvxpy", lambda *_: np.nan)
    report = solution.verify(10)
    assert not report
    assert "agrees" not in str(report)
