"""mpviz beside its peers on one core: python -m tests.benchmarks.speed [PART…] [--limit SECONDS] [--only TEXT]"""

import argparse
import os
import statistics
import time
import tracemalloc
import warnings
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import mpviz
from tests import large_models
from tests.benchmarks import path_tools, peer
from tests.benchmarks.highs import Pointwise
from tests.benchmarks.problem_set import problem_set, random_problem
from tests.problems import points_in

FEW_REGIONS = 10


def timed(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def in_turns(race):
    """The two median times and the last results. Taking turns lets a busy machine slow both alike."""
    rounds, start = [], time.perf_counter()
    while not rounds or (len(rounds) < 15 and time.perf_counter() - start < 15):
        (ours, solution), (theirs, result) = timed(race.ours), timed(race.theirs)
        rounds.append((ours, theirs))
    return *np.median(rounds, axis=0), solution, result


def region_count(solution):
    return f"{len(solution.regions):,}" + ("" if solution.complete else ", incomplete")


def paths(options):
    grid = path_tools.against_a_grid
    races = {
        "Frontier of 300 assets | cvxcla": lambda: path_tools.frontier(300),
        "Frontier of 500 assets | cvxcla": lambda: path_tools.frontier(500),
        "Lasso, 400 × 100 | lars_path": lambda: path_tools.lasso(100),
        "Mean-CVaR, 250 scenarios | 100 HiGHS solves": lambda: grid(large_models.mean_cvar()),
        "Mean-CVaR, 250 scenarios | 100 warm HiGHS solves": lambda: grid(large_models.mean_cvar(), warm=True),
        "Quantile regression, 442 rows | 100 HiGHS solves": lambda: grid(large_models.quantile_regression()),
        "1-norm SVM, 100 points | 100 HiGHS solves": lambda: grid(large_models.one_norm_svm()),
        "Battery, 160 periods | 100 HiGHS solves": lambda: grid(large_models.battery()),
        "Battery on a tariff, 160 periods | 100 HiGHS solves": lambda: grid(large_models.battery(tariff=True)),
    }
    print("| Path | Peer | Regions | mpviz, s | Peer, s | Ratio | Largest difference |")
    for name in (name for name in races if options.only in name):
        race = races[name]()
        mine, other, solution, result = in_turns(race)
        figures = f"{mine:.3g} | {other:.3g} | {mine / other:.2g} | {race.difference(solution, result):.0e}"
        print(f"| {name} | {region_count(solution)} | {figures} |", flush=True)


def flows(options):
    print("| Power flow | Regions | mpviz, s | For each region, ms | HiGHS, ms | Ratio | Largest difference |")
    for case in ("case118", "case300", "case_ACTIVSg200"):
        for kind in (kind for kind in ("lp", "qp") if options.only in f"{case} {kind}"):
            problem = large_models.grid(case, kind).problem()
            seconds, solution = ours(problem.replace, options.limit)
            points = points_in(problem, 100)
            times, values = Pointwise(problem).solve(points)
            known = (solution.locate(points) >= 0) | solution.complete
            difference = path_tools.relative_difference(solution.value(points[known]), values[known])
            each, single = seconds / len(solution.regions), np.median(times[np.isfinite(values)])
            figures = f"{seconds:.3g} | {each * 1e3:.1f} | {single * 1e3:.1f} | {each / single:.2g} | {difference:.0e}"
            print(f"| {case}, {kind.upper()} | {region_count(solution)} | {figures} |", flush=True)


def traced_megabytes(work):
    """What the result holds, and the peak on the way."""
    tracemalloc.start()
    result = work()
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del result
    return kept / 1e6, peak / 1e6


def growth(options):
    families = {
        "Frontier, {} assets": (path_tools.frontier, 100),
        "Lasso, {} columns": (path_tools.lasso, 100),
        "Mean-CVaR, {} scenarios": (lambda size: path_tools.against_a_grid(large_models.mean_cvar(size)), 100),
    }
    print("| Growth | Regions | mpviz, s | Ratio to the peer | Largest difference | Kept, MB | Peak, MB |")
    for name, (build, least) in families.items():
        for size in (least, 10 * least) if options.only in name else ():
            race = build(size)
            mine, other, solution, result = in_turns(race)
            figures = f"{mine:.3g} | {mine / other:.2g} | {race.difference(solution, result):.0e}"
            memory = "{:.3g} | {:.3g}".format(*traced_megabytes(race.ours))
            print(f"| {name.format(size)} | {region_count(solution)} | {figures} | {memory} |", flush=True)


def ours(build, limit):
    """The median of up to 5 runs, each from the bare arrays."""
    times = []
    while len(times) < 5 and sum(times) < 1:
        start = time.perf_counter()
        with warnings.catch_warnings(action="ignore", category=mpviz.IncompleteWarning):
            solution = mpviz.solve(build(), time_limit=limit)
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


def ppopt(options):
    problems, ratios, small = problem_set(), {}, []
    for method in peer.METHODS:  # imports and compilation count for neither side
        peer.solve(problems["POP 28"], method)
    print("| problem | regions | mpviz, ms | PPOPT, s | ratio | largest difference in cost |")
    for name, data in problems.items():
        if options.only not in name:
            continue
        with warnings.catch_warnings(action="ignore", category=mpviz.IncompleteWarning):
            if not mpviz.solve(mpviz.Problem(**data), max_regions=options.regions).complete:
                continue
        seconds, solution = ours(partial(mpviz.Problem, **data), options.limit)
        points = points_in(solution.problem, 100)
        result, count = theirs(data, points, options.limit), f"{len(solution.regions):,}"
        mine = f"{count} | {seconds * 1e3:,.1f}" if solution.complete else f"over {count} | time-out"
        if isinstance(result, str):
            bound = f"over {options.limit / seconds:.3g}" if solution.complete and result == "time-out" else ""
            print(f"| {name} | {mine} | {result} | {bound} | |", flush=True)
            continue
        ratios[name] = result[0], result[0] / seconds
        if len(solution.regions) <= FEW_REGIONS and "POP" in name:
            small.append((seconds * 1e3, result[0] / seconds))
        differs = f" (PPOPT: {result[1]} regions)" if result[1] != len(solution.regions) else ""
        checked = agreement(solution, points, result[2]) + differs
        print(f"| {name} | {mine} | {result[0]:.3g} | {ratios[name][1]:.1f} | {checked} |", flush=True)
    if slow := [ratio for name, (seconds, ratio) in ratios.items() if "POP" in name and seconds >= 1]:
        mean, span = statistics.geometric_mean(slow), f"{min(slow):.0f} to {max(slow):.0f}"
        print(f"{len(slow)} POP problems take PPOPT over a second: geometric mean {mean:.0f}, from {span}")
    if small:
        print(f"{len(small)} have few regions: median", "{:.1f} ms, ratio {:.1f}".format(*np.median(small, axis=0)))


def main():
    parts, parser = {part.__name__: part for part in (paths, flows, growth, ppopt)}, argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--limit", type=float, default=60, help="for a power flow, and for each side against PPOPT")
    parser.add_argument("--regions", type=int, default=700, help="a problem with more is not given to PPOPT")
    parser.add_argument("--only", default="")
    options = parser.parse_args()
    if unknown := set(options.parts) - parts.keys():
        parser.error(f"there is no part {unknown.pop()}")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    mpviz.solve(random_problem(30, 90, 1, linear=True))  # loads scipy and HiGHS
    with threadpool_limits(1):
        for name in options.parts or parts:
            parts[name](options)


if __name__ == "__main__":
    main()
