"""Solving again, evaluating, growth, and two cores: python -m tests.benchmarks.scale [PART…]"""

import multiprocessing
import sys
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import daqp
import numpy as np

import mpviz
from mpviz import examples
from tests.benchmarks.problem_set import masses, random_problem
from tests.benchmarks.timing import median_seconds, peak_megabytes
from tests.problems import points_in

REACHES = (0.285, True), (0.75, True), (9, False)
"""Of one family: about 1,000, 10,000 and over 100,000 regions. Memory is traced for the first two."""
SPAWN = multiprocessing.get_context("spawn")


def again():
    """A slider's step: the same problem with one number changed."""
    sliders = {
        "cart, horizon 12": lambda step: examples.double_integrator(12, input_limit=0.5 + step, speed_limit=6),
        "random QP": lambda step: random_problem(10, 40, 2, reach=5 + step),
    }
    for name, build in sliders.items():
        last, count = mpviz.solve(build(0)), len(mpviz.solve(build(0.05)).regions)
        cold = median_seconds(lambda: mpviz.solve(build(0.05)), 9)  # noqa: B023
        warm = median_seconds(lambda: mpviz.solve(build(0.05), start=last), 9)  # noqa: B023
        print(f"again, {name}: {count} regions in {warm * 1e3:.0f} ms; from nothing {cold / warm:.1f} times that")


def evaluate():
    for name, problem in (
        ("masses, 4 parameters", masses(4)),
        ("random QP, 2 parameters", random_problem(12, 50, 2, reach=9)),
    ):
        points = points_in(problem, 100_000)
        z = np.column_stack([points, np.ones(len(points))])
        Q, A, costs, limits = problem.Q.copy(), problem.A.copy(), z @ problem.linear_cost.T, z @ problem.right_side.T
        start = time.perf_counter()
        expected = [
            daqp.solve(Q, cost, A, limit, primal_tol=1e-9)[0] for cost, limit in zip(costs, limits, strict=True)
        ]
        pointwise, firsts = time.perf_counter() - start, []
        for _ in range(3):
            solution, start = mpviz.solve(problem), time.perf_counter()
            x = solution.x(points)
            firsts.append(time.perf_counter() - start)
        first, later = np.median(firsts), median_seconds(lambda: solution.x(points), 3)  # noqa: B023
        print(
            f"evaluate, {name}, {len(solution.regions)} regions: first call {first * 1e3:.0f} ms, "
            f"{pointwise / first:.1f} times faster than daqp ({pointwise:.2f} s); later calls {pointwise / later:.1f} "
            f"times; largest difference {np.nanmax(np.abs(x - expected)):.0e}"
        )


def family(reach):
    return random_problem(12, 36, 5, reach=reach)


def _measure(reach, traced):
    start = time.perf_counter()
    count = len(mpviz.solve(family(reach)).regions)
    seconds, peak = time.perf_counter() - start, peak_megabytes()
    if not traced:
        return count, seconds, peak, np.nan
    tracemalloc.start()
    solution = mpviz.solve(family(reach))
    return count, seconds, peak, tracemalloc.get_traced_memory()[0] / len(solution.regions)


def growth():
    for reach, traced in REACHES:
        with ProcessPoolExecutor(1, SPAWN) as fresh:
            count, seconds, peak, held = fresh.submit(_measure, reach, traced).result()
        kept = f", {held / 1e3:.1f} kB kept for each" * traced
        print(f"growth: {count:,} regions, {seconds / count * 1e6:.0f} µs each{kept}; {peak:.0f} MB at the peak")


def cores():
    from distributed import Client

    for name, problem in (("frontiers", family(REACHES[1][0])), ("binary choices", examples.dc_dc_converter(4))):
        alone = median_seconds(lambda: mpviz.solve(problem), 1)  # noqa: B023
        with ProcessPoolExecutor(2, SPAWN) as pool:
            pooled = median_seconds(lambda: mpviz.solve(problem, executor=pool), 3)  # noqa: B023
        with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
            clustered = median_seconds(lambda: mpviz.solve(problem, executor=client.get_executor(pure=False)), 3)  # noqa: B023
        print(
            f"cores, {name}: {alone:.1f} s alone; gain with a pool {alone / pooled:.2f}, Dask {alone / clustered:.2f}"
        )


if __name__ == "__main__":
    for part in (again, evaluate, growth, cores):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
