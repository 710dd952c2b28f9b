"""The paper's example, and time against regions: python -m tests.benchmarks.invariancy"""

import numpy as np

import mpviz
from tests.benchmarks.timing import median_seconds


def random_problem(size, seed=0):
    random = np.random.default_rng(seed)
    root, A = random.normal(size=(size, size)), random.normal(size=(size // 4, size))
    c, dc = random.normal(size=(2, size))
    return mpviz.BiParametricProblem(
        root @ root.T / size, c, dc, A, A @ random.random(size), random.normal(size=len(A))
    )


if __name__ == "__main__":
    builders = {"the paper's example": mpviz.examples.invariancy_regions}
    builders |= {f"{size} variables": lambda size=size: random_problem(size) for size in (8, 12, 20)}
    for name, build in builders.items():
        regions = len(mpviz.solve(build()).regions)
        auto = median_seconds(lambda: mpviz.solve(build()), 3)  # noqa: B023
        rays = median_seconds(lambda: mpviz.solve(build(), "rays"), 1)  # noqa: B023
        each = f"{auto / regions * 1e3:.1f} ms each"
        print(f"{name}: {regions} regions, {auto * 1e3:.0f} ms, {each}; rays: {rays / auto:.1f} times that")
