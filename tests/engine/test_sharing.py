import gc
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import psutil
import pytest

import mpviz
from mpviz import examples
from mpviz.engine import frontier
from tests.benchmarks.problem_set import masses, random_problem
from tests.problems import mixed_problem, points_in, smooth_problem, whole_number_problem


def assert_same_regions(found, expected):
    assert found.complete
    assert [(region.key, region.basis) for region in found.regions] == [
        (region.key, region.basis) for region in expected.regions
    ]
    for region, other in zip(found.regions, expected.regions, strict=True):
        np.testing.assert_allclose(region.x_formula, other.x_formula, atol=1e-8)
        assert len(region.b) == len(other.b)


class Counting(ProcessPoolExecutor):
    tasks = 0

    def submit(self, *arguments):
        self.tasks += 1
        return super().submit(*arguments)


def test_a_process_pool_takes_frontiers_and_binary_choices():
    with Counting(2, get_context("spawn")) as pool:
        for problem in (masses(4), examples.switching_plant(3), examples.home_storage()):
            assert_same_regions(mpviz.solve(problem, executor=pool), mpviz.solve(problem))
    assert pool.tasks >= 8 + 4


def test_a_dask_worker_may_be_lost_midway():
    from distributed import Client, LocalCluster

    problem, lost = masses(5), []
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options, silence_logs=50) as cluster, Client(cluster) as client:
        workers = list(client.run(os.getpid).values())

        def lose_one(state):
            if state.regions > 600 and not lost:
                lost.append(state.pending)
                psutil.Process(workers[0]).kill()

        shared = mpviz.solve(problem, executor=client.get_executor(pure=False), progress=lose_one)
        assert workers[0] not in client.run(os.getpid, on_error="ignore").values()
    assert lost[0] > 0
    assert_same_regions(shared, mpviz.solve(problem))


def test_the_work_goes_on_here_if_the_executor_fails():
    closed = ThreadPoolExecutor(1)
    closed.shutdown()
    with pytest.warns(RuntimeWarning, match="executor failed"):
        assert_same_regions(mpviz.solve(masses(3), executor=closed), mpviz.solve(masses(3)))


@pytest.mark.parametrize("threads", [0, 2])
def test_ctrl_c_keeps_what_was_found(threads):
    def start_the_clock(state):
        if ctrl_c.ident is None:
            ctrl_c.start()

    gc.collect()  # Python drops an interrupt that lands in the finaliser of another test's garbage
    ctrl_c = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits deafness to it
    with ThreadPoolExecutor(2) as pool, pytest.warns(mpviz.IncompleteWarning, match="interrupted"):
        part = mpviz.solve(
            random_problem(12, 36, 6, reach=9), executor=pool if threads else None, progress=start_the_clock
        )
    signal.signal(signal.SIGINT, before)
    report = part.verify(5)
    assert part.regions
    assert (report.overlaps, report.spurious) == (0, 0)
    assert report.worst_error < 1e-6


@pytest.mark.parametrize(
    "build",
    [
        lambda: examples.home_storage(capacity=10, power=1, k=(0.01, 9), peak_price=(0, 40)),
        lambda: examples.dc_dc_converter(2),
    ],
)
def test_ctrl_c_within_a_frontier_keeps_regions_of_the_right_kind(build, monkeypatch):
    problem, calls, examine = build(), [], frontier.examine
    whole = mpviz.solve(problem)

    def interrupted(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return examine(*arguments)

    monkeypatch.setattr(frontier, "examine", interrupted)
    with pytest.warns(mpviz.IncompleteWarning, match="interrupted"):
        part = mpviz.solve(problem)
    assert {(type(region), region.problem) for region in part.regions} == {(type(whole.regions[0]), problem)}


@pytest.mark.parametrize("seed", range(12))
def test_a_start_from_any_solution_changes_nothing(seed):
    kind = ("definite", "singular", "absent")[seed % 3]
    for problem in (smooth_problem(seed), whole_number_problem(seed, kind), mixed_problem(seed)):
        plain, similar = mpviz.solve(problem), problem.replace(b=problem.b + 0.1, c=problem.c[::-1])
        for start in (plain, mpviz.solve(similar), mpviz.solve(smooth_problem(seed + 1, 3))):
            assert_same_regions(mpviz.solve(problem, start=start), plain)


@pytest.mark.parametrize(
    "build", [lambda: masses(3), lambda: examples.double_integrator(6), lambda: random_problem(10, 40, 3, linear=True)]
)
def test_many_points_are_located_as_a_few_are(build):
    solution = mpviz.solve(build())
    points = 1.05 * points_in(solution.problem, 4000)
    points[:500] = points[:500].round()
    few = np.concatenate([solution.locate(part) for part in np.split(points, 8)])
    np.testing.assert_array_equal(solution.locate(points), few)
    assert 0 < (few < 0).sum() < len(few)
