"""mpviz beside PPOPT on one core: python -m tests.benchmarks.speed [--limit SECONDS] [--only TEXT]"""

import argparse
import os
import statistics
import time
import warnings

import numpy as np

import mpviz
from tests.benchmarks import peer
from tests.benchmarks.problem_set import problem_set, random_problem
from tests.problems import points_in


def ours(data, limit):
    """The median of up to 5 runs, each from the bare arrays."""
    times = []
    while len(times) < 5 and sum(times) < 1:
        start = time.perf_counter()
        with warnings.catch_warnings(action="ignore", category=mpviz.IncompleteWarning):
            solution = mpviz.solve(mpviz.Problem(**data), time_limit=limit)
        times.append(time.perf_counter() - start)
    return statistics.median(times), solution


def theirs(data, points, limit):
    """The faster method's result. The second gets only as long as the first took."""
    best, reasons = None, set()
    for method in peer.METHODS:
        result = peer.timed(data, method, points, best[0] if best else limit)
        if isinstance(result, str):
            reasons.add(result)
        elif not best or result[0] < best[0]:
            best = result
    return best or " or ".join(sorted(reasons))


def agreement(solution, points, x):
    mine, other = solution.value(points), solution.problem.cost(x, points)
    both = np.isfinite(mine) & np.isfinite(other)
    error = (np.abs(mine - other) / (1 + np.abs(mine)))[both].max(initial=0)
    lone = int((np.isfinite(mine) != np.isfinite(other)).sum())
    return f"{error:.0e}, {lone} points in one only" if lone else f"{error:.0e}"


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--limit", type=float, default=10)
    parser.add_argument("--only", default="")
    options, ratios = parser.parse_args(), {}
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    problems = problem_set()
    for method in peer.METHODS:  # imports and compilation count for neither side
        peer.solve(problems["POP 28"], method)
    mpviz.solve(random_problem(4, 16, 2, linear=True))
    print("| problem | regions | mpviz, ms | PPOPT, s | ratio | largest difference in cost |")
    for name, data in problems.items():
        if options.only not in name:
            continue
        seconds, solution = ours(data, options.limit)
        points = points_in(solution.problem, 100)
        result, count = theirs(data, points, options.limit), f"{len(solution.regions):,}"
        mine = f"{count} | {seconds * 1e3:,.1f}" if solution.complete else f"over {count} | time-out"
        if isinstance(result, str):
            bound = f"over {options.limit / seconds:.3g}" if solution.complete and result == "time-out" else ""
            print(f"| {name} | {mine} | {result} | {bound} | |", flush=True)
            continue
        ratios[name] = result[0], result[0] / seconds
        differs = f" (PPOPT: {result[1]} regions)" if result[1] != len(solution.regions) else ""
        checked = agreement(solution, points, result[2]) + differs
        print(f"| {name} | {mine} | {result[0]:.3g} | {ratios[name][1]:.1f} | {checked} |", flush=True)
    for low, high in ((0.9, np.inf), (1, 3)):
        chosen = [ratio for name, (seconds, ratio) in ratios.items() if "POP" in name and low <= seconds <= high]
        if chosen:
            mean = statistics.geometric_mean(chosen)
            print(f"POP problems that take PPOPT {low} to {high} s: {len(chosen)}, geometric mean {mean:.1f}")
    print(f"lowest ratio: {min((ratio for _, ratio in ratios.values()), default=np.nan):.1f}")


if __name__ == "__main__":
    main()
