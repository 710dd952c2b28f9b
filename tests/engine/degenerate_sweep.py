"""The long run of the degenerate tests: python -m tests.engine.degenerate_sweep"""

import sys

import numpy as np

import mpviz
from tests.problems import in_other_units, points_in, whole_number_problem


def is_right(seed, curvature):
    problem = whole_number_problem(seed, curvature)
    solution, mixed, points = mpviz.solve(problem), mpviz.solve(in_other_units(problem, seed)), points_in(problem, 200)
    same = np.allclose(solution.value(points), mixed.value(points), atol=1e-7, equal_nan=True)
    return solution.complete and mixed.complete and same and solution.verify(12)


if __name__ == "__main__":
    cases = [(seed, curvature) for seed in range(340) for curvature in ("definite", "singular", "absent")]
    wrong = [case for case in cases if not is_right(*case)]
    print(f"{len(cases) - len(wrong)} of {len(cases)} right", *wrong)
    sys.exit(bool(wrong))
