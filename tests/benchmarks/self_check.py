"""What the self-check adds to a solve: python -m tests.benchmarks.self_check"""

import statistics
import time

import mpviz
from mpviz.engine.walk import walk
from mpviz.model.search import Search
from tests.benchmarks.problem_set import problem_set

GROUPS = {"under 10 ms": (0, 0.01), "10 to 100 ms": (0.01, 0.1), "0.1 to 1 s": (0.1, 1)}


def unchecked(problem):
    search = Search(time_limit=1)
    with search.keeping_what_is_found():
        for regions, pending in walk(problem, search):
            search.report(regions, pending)
    return not search.stopped


def seconds(function, data):
    start = time.perf_counter()
    function(mpviz.Problem(**data))
    return time.perf_counter() - start


def main():
    results = []
    for data in problem_set().values():
        if unchecked(mpviz.Problem(**data)):
            pairs = [(seconds(unchecked, data), seconds(mpviz.solve, data)) for _ in range(5)]
            bare, checked = map(min, zip(*pairs, strict=True))
            results.append((bare, checked / bare - 1))
    print("| Solve without the check | Problems | The check adds, median | At most |")
    for name, (low, high) in GROUPS.items():
        shares = [share for bare, share in results if low <= bare < high]
        print(f"| {name} | {len(shares)} | {statistics.median(shares):.0%} | {max(shares):.0%} |")


if __name__ == "__main__":
    main()
