import numpy as np
import pytest

import mpviz
from mpviz import examples
from mpviz.geometry.polytopes import box
from mpviz.lookup.lifting import lift, lift_quadratic, lifted_size
from mpviz.lookup.signs import stays_above
from mpviz.lookup.trees import Tree
from tests.benchmarks.problem_set import random_problem
from tests.problems import mixed_problem, points_in, smooth_problem, whole_number_problem


def test_a_lifted_quadratic_is_affine():
    random = np.random.default_rng(0)
    root, z = random.normal(size=(6, 6)), np.append(random.normal(size=5), 1)
    row = lift_quadratic(root + root.T)
    assert len(row) - 1 == lifted_size(5) == 20
    assert row[:-1] @ lift(z[:-1]) + row[-1] == pytest.approx(z @ (root + root.T) @ z)


@pytest.mark.parametrize("seed", range(30))
def test_the_minimum_of_an_indefinite_quadratic_is_bracketed(seed):
    random = np.random.default_rng(seed)
    size = 2 + seed % 2
    root, side = random.normal(size=(size + 1, size + 1)), np.append(np.ones(size) / size**0.5, 0.5)
    matrix = root + root.T + 2 * np.eye(size + 1)
    axis = np.linspace(-1, 1, 61)
    grid = np.stack(np.meshgrid(*[axis] * size, [1]), axis=-1).reshape(-1, size + 1)
    grid = grid[grid @ side <= 0]
    lowest = np.einsum("ni,ij,nj->n", grid, matrix, grid).min()
    shape, _ = box(-np.ones(size), np.ones(size)).split(side, 1)
    assert not stays_above(matrix, shape, lowest + 1e-9)
    assert stays_above(matrix, shape, lowest - 0.5)


CONTINUOUS = {
    "smooth": lambda: smooth_problem(1, 3),
    "many parameters": lambda: smooth_problem(3, 8),
    "crowded in many parameters": lambda: random_problem(2, 12, 8),
    "scaled": examples.home_storage,
    "pinned": lambda: examples.home_storage(peak_price=10),
    "all pinned": lambda: examples.home_storage(k=1, peak_price=10),
    "open ranges": lambda: smooth_problem(2).replace(theta_min=-np.inf, theta_max=np.inf),
    "on a line": lambda: smooth_problem(2).replace(A_theta=[[1, -1], [-1, 1]], b_theta=[0, 0]),
    "mixed with open ranges": lambda: mixed_problem(1, parameters=1).replace(theta_min=-np.inf, theta_max=np.inf),
    "fleet": examples.five_plants,
    "invariancy": examples.invariancy_regions,
    "infeasible": lambda: mpviz.Problem(c=[1], A=[[1], [-1]], b=[0, -1], theta_min=0, theta_max=1),
} | {f"degenerate {seed}": lambda seed=seed: whole_number_problem(seed, "singular") for seed in range(12)}


@pytest.mark.parametrize("name", CONTINUOUS)
def test_a_tree_serves_every_kind_of_solution(name):
    solution = mpviz.solve(problem := CONTINUOUS[name]())
    low, high = problem.point_min.clip(-20), problem.point_max.clip(max=2000 if name == "fleet" else 20)
    points = low + (high - low) * np.random.default_rng(0).uniform(-0.05, 1.05, (1000, len(low)))
    points[:300], points[300:400] = points[:300].round(), points[300:400, :1]
    lookup = solution.lookup()
    assert lookup.trees == (name != "infeasible" and len(solution.regions) > 0)
    np.testing.assert_allclose(lookup.value(points), solution.value(points), rtol=1e-7, atol=1e-7)
    assert (lookup.locate(points[400:]) == solution.locate(points[400:])).all()


def test_regions_with_the_same_cost_do_not_delete_each_other():
    plain = smooth_problem(0)
    size = len(plain.c)
    padded = {"Q": np.pad(plain.Q, (0, 2)), "c": np.pad(plain.c, (0, 2)), "C": np.pad(plain.C, ((0, 2), (0, 0)))}
    idle = {"A": np.pad(plain.A, ((0, 0), (0, 2))), "A_eq": None, "b_eq": None, "variable_names": None}
    solution = mpviz.solve(plain.replace(**padded, **idle, binary=[size, size + 1]))
    points = points_in(plain, 500)
    for rounds in (0, 1, None):
        np.testing.assert_allclose(solution.lookup(rounds).value(points), mpviz.solve(plain).value(points))
    assert solution.lookup().polyhedra == len(solution.regions) / 4


def test_reduce_keeps_every_winner_and_merging_halves_the_trees():
    solution = mpviz.solve(examples.switching_plant(3))
    rounds = [solution.lookup(count) for count in range(5)]
    kept = {piece.region for partition in rounds[0].pieces for piece in partition}
    assert set(solution.locate(points_in(solution.problem, 30_000))) - {-1} <= kept
    assert len(kept) < len(solution.regions)
    assert [found.trees for found in rounds] == [8, 4, 2, 1, 1]
    assert rounds[-1].operations < rounds[0].operations / 4


def test_a_lookup_stands_in_for_its_solution():
    dispatch, invariancy = mpviz.solve(examples.five_plants()), mpviz.solve(examples.invariancy_regions())
    plants, plane = dispatch.lookup(), invariancy.lookup()
    assert (round(plants.price(500), 3), plane.partition([0, 0])) == (29.478, "BBTTT")
    assert mpviz.figures.price(plants).to_json() == mpviz.figures.price(dispatch).to_json()
    assert mpviz.figures.value(plane).to_json() == mpviz.figures.value(invariancy).to_json()


def test_operations_follow_the_stated_rule():
    tree = Tree(np.array([[1.0, 2, 0, 0, 3, 1], [0, 1, 0, 0, 0, 0]]), np.array([[-2, -3], [0, -1]]), 1)
    assert (tree.operations, tree.stored_numbers) == (7 + 3, 4 + 2)
    # θ ≥ −2 and θ ≤ 2 cost 3 each, the test on θ² costs 3, and l + 1 = 3.
    assert mpviz.solve(examples.crossing_parabolas()).lookup().operations == 12


def test_a_build_reports_its_stages_and_can_be_stopped():
    solution, stages = mpviz.solve(examples.switching_plant(2)), []
    solution.lookup(progress=lambda state: stages.append(state.stage))
    assert list(dict.fromkeys(stages)) == ["Preparing", "Reducing", "Merging", "Growing trees"]

    def interrupt(state):
        if state.stage == "Merging":
            raise KeyboardInterrupt

    for options in ({"progress": interrupt}, {"time_limit": 0}):
        with pytest.warns(mpviz.IncompleteWarning, match="No search tree"):
            lookup = solution.lookup(**options)
        assert not lookup.complete
        assert lookup.value([-1, 1]) == solution.value([-1, 1])
    with pytest.raises(mpviz.InputError, match="merge_rounds"):
        solution.lookup(-1)
