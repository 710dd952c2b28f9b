from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import mpviz
from tests.problems import points_in, smooth_problem

PROBLEM = smooth_problem(7, parameters=3)


def stop_after_three(state):
    if state.regions >= 3:
        raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ({"max_regions": 3}, "max_regions=3"),
        ({"time_limit": 0}, "time limit"),
        ({"progress": stop_after_three}, "interrupted"),
    ],
)
def test_a_stopped_search_warns_and_keeps_what_it_found(limit, reason):
    with pytest.warns(mpviz.IncompleteWarning, match=reason):
        part = mpviz.solve(PROBLEM, **limit)
    whole, points = mpviz.solve(PROBLEM), points_in(PROBLEM, 400)
    found = part.locate(points) >= 0
    assert not part.complete
    assert 0 < len(part.regions) < len(whole.regions)
    np.testing.assert_allclose(part.value(points[found]), whole.value(points[found]))
    assert part.status(points[~found & (whole.locate(points) >= 0)][0]) == "not explored"


def test_a_process_pool_gives_the_same_regions():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        shared = mpviz.solve(PROBLEM, executor=pool)
    assert [region.active for region in shared.regions] == [region.active for region in mpviz.solve(PROBLEM).regions]


def test_a_limit_that_is_just_enough_is_no_limit():
    assert mpviz.solve(PROBLEM, max_regions=len(mpviz.solve(PROBLEM).regions)).complete


def test_progress_counts_up_to_the_result(capsys):
    states = []
    solution = mpviz.solve(PROBLEM, progress=states.append)
    counts = [state.regions for state in states]
    assert counts == sorted(counts)
    assert (counts[-1], states[-1].pending) == (len(solution.regions), 0)
    mpviz.solve(PROBLEM, progress=True)
    assert f"{len(solution.regions)} regions" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "magic"}, "'auto'"),
        ({"time_limit": -1}, "time_limit"),
        ({"max_regions": 2.5}, "max_regions"),
        ({"progress": "yes"}, "progress"),
        ({"executor": 4}, "executor"),
        ({"problem": np.eye(2)}, "ndarray"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(mpviz.InputError, match=message):
        mpviz.solve(**{"problem": PROBLEM} | arguments)
