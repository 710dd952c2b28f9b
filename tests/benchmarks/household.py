"""The whole household, built and solved, beside cvxpy at one point: python -m tests.benchmarks.household"""

import mpviz
from tests.benchmarks.timing import median_seconds
from tests.problems import reference

if __name__ == "__main__":
    ours = median_seconds(lambda: mpviz.solve(mpviz.examples.home_storage()), 50)
    home = mpviz.examples.home_storage()
    peer = median_seconds(lambda: reference(home, home.point_max), 50)
    print(f"every (k, price): {ours * 1e3:.1f} ms; cvxpy, one point: {peer * 1e3:.1f} ms; ratio {ours / peer:.1f}")
