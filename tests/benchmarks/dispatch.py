"""The whole curve for a million units, beside a sort and cvxpy at one demand: python -m tests.benchmarks.dispatch"""

import time

import numpy as np

import mpviz
from tests.benchmarks.timing import median_seconds, peak_megabytes

UNITS = 10**6


def cvxpy_seconds(fleet, demand):
    import cvxpy as cp

    start, x = time.perf_counter(), cp.Variable(len(fleet))
    cost = fleet.beta @ x + cp.sum_squares(cp.multiply(np.sqrt(fleet.gamma), x))
    value = cp.Problem(cp.Minimize(cost), [cp.sum(x) == demand, x >= fleet.p_min, x <= fleet.p_max]).solve(cp.CLARABEL)
    return time.perf_counter() - start, value


if __name__ == "__main__":
    random = np.random.default_rng(0)
    numbers, (beta, gamma, p_max) = random.random(2 * UNITS), random.uniform(1, 50, (3, UNITS))
    fleets = {
        "section 5.2": (lambda: mpviz.examples.large_fleet(UNITS), 50),
        "random": (lambda: mpviz.Fleet(0, beta, gamma / 1e3, 0, p_max), 1e7),
    }
    sort = median_seconds(lambda: np.argsort(numbers), 7)
    for name, (build, demand) in fleets.items():
        ours = median_seconds(lambda: mpviz.solve(build()).value(demand), 5)  # noqa: B023
        print(f"{name}: {ours:.2f} s, the time of {ours / sort:.1f} sorts of {sort:.3f} s")
    print(f"peak memory of the process: {peak_megabytes():.0f} MB", flush=True)
    build, demand = fleets["random"]
    seconds, value = cvxpy_seconds(build(), demand)
    print(f"cvxpy, one demand: {seconds:.1f} s; differs by {mpviz.solve(build()).value(demand) / value - 1:.0e}")
