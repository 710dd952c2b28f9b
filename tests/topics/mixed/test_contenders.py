import numpy as np
import pytest

import mpviz
from mpviz.drawing.cuts import Cut
from mpviz.topics.mixed.contenders import CELLS, contenders

EVERYWHERE = np.zeros((0, 3))


def sieve(sides, costs):
    return contenders(sides, np.array(costs, dtype=float), lambda: None)


def level(height):
    return np.diag([0, 0, height])


@pytest.mark.parametrize("seed", range(5))
def test_every_region_that_is_cheapest_at_some_point_is_kept_and_most_others_are_not(seed):
    random = np.random.default_rng(seed)
    normals, centres = random.normal(size=(200, 4, 2)), random.random((200, 2, 1))
    sides = np.concatenate([normals, -random.uniform(0.02, 0.6, (200, 4, 1)) - normals @ centres], axis=2)
    costs = random.normal(size=(200, 3, 3))
    costs += costs.transpose(0, 2, 1)
    points = np.column_stack([random.random((20_000, 2)), np.ones(20_000)])
    values = [
        np.where((points @ rows.T <= 0).all(axis=1), (points @ cost * points).sum(axis=1), np.inf)
        for rows, cost in zip(sides, costs, strict=True)
    ]
    winners = set(np.argmin(values, axis=0)[np.isfinite(values).any(axis=0)])
    kept = sieve(list(sides), costs)
    assert winners <= set(kept)
    assert len(kept) < 100


def test_a_bowl_that_dips_under_the_rest_only_inside_one_cell_is_kept():
    shift = np.array([[1, 0, -0.5 / CELLS], [0, 1, -0.5 / CELLS]])
    assert sieve([EVERYWHERE] * 3, [level(1e-6), shift.T @ shift, level(1)]) == [0, 1]


def test_a_line_between_the_grids_nodes_and_a_tie_are_kept():
    line = np.array([[1, 0, -0.5 / CELLS], [-1, 0, 0.5 / CELLS]])
    beyond = np.array([[-1, 0, 2.0]])
    assert sieve([EVERYWHERE, EVERYWHERE, line, beyond], [level(1), level(1), level(0), level(0)]) == [0, 1, 2]


def test_a_window_that_no_region_meets_is_empty():
    solution = mpviz.solve(mpviz.examples.switching_plant(1))
    assert Cut.of(solution, bounds=(np.full(2, 50.0), np.full(2, 60.0))).indices == []
