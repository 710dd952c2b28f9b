"""Check mpviz on models computed from real data: python -m tests.real_data.sweep [--only TEXT] [--jobs N] [--verify]

To look into one model, `model = MODELS[name]()` gives `model.problem()` for mpviz, the cvxpy `model.original` and
`model.points()`. With several jobs, set OPENBLAS_NUM_THREADS=1.
"""

import argparse
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

import mpviz
from tests.real_data import kernels, plants, portfolios, power_flows, regression
from tests.real_data.reference import reference_values, value_scale

MODELS = regression.MODELS | kernels.MODELS | portfolios.MODELS | power_flows.MODELS | plants.MODELS
TIME_LIMIT = 30
COMPLETE_SHARE = 0.99
# Ten times what the reference is good for.
RELATIVE = 1e-6
FLOOR = 1e-8
FEASIBILITY = 1e-6


@dataclass
class Outcome:
    name: str
    complete: bool = False
    warning: str = ""
    faults: list[str] = field(default_factory=list)
    error: str = ""
    undecided: int = 0

    @property
    def right_and_complete(self):
        return self.complete and not self.faults and not self.error

    def __str__(self):
        notes = []
        if self.error:
            notes.append(f"ERROR {self.error}")
        if self.faults:
            notes.append(f"WRONG {self.faults[0]} (faults: {len(self.faults)})")
        if not self.complete and not self.error:
            notes.append(f"INCOMPLETE {self.warning}")
        if self.undecided:
            notes.append(f"undecided points: {self.undecided}")
        return " ".join(f"{self.name}: {'; '.join(notes) or 'right'}".split())


def check(name, verify=False, time_limit=TIME_LIMIT):
    """Solve one model and compare it with the reference."""
    model, outcome = MODELS[name](), Outcome(name)
    points = model.points()
    expected = reference_values(model, points)
    outcome.undecided = int(np.isnan(expected).sum())
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", mpviz.IncompleteWarning)
            solution = mpviz.solve(model.problem(), time_limit=time_limit)
        outcome.complete = solution.complete
        outcome.warning = " ".join(str(w.message) for w in caught if issubclass(w.category, mpviz.IncompleteWarning))
        for point, value in zip(points, expected, strict=True):
            if fault := fault_at(model, solution, point, value, value_scale(expected)):
                outcome.faults.append(f"at {point.tolist()}: {fault}")
        # An incomplete solution has holes, and has said so.
        if verify and solution.complete and not (report := solution.verify(10)):
            outcome.faults.append(f"verify: {report}")
    except Exception as error:  # one model's crash must not end the sweep
        outcome.error = f"{type(error).__name__}: {error}"
    return outcome


def fault_at(model, solution, point, expected, scale):
    """What is wrong with the solution at this point, or None."""
    value = solution.value(point)
    if np.isnan(value):
        return f"no value, expected {expected:.9g}" if solution.complete and np.isfinite(expected) else None
    if np.isinf(expected):
        return f"value {value:.9g} where there is no optimum"
    tolerance = RELATIVE * abs(value) + FLOOR * scale
    if np.isinf(value) or abs(value - expected) > tolerance:  # an undecided point leaves only x to be judged
        return f"value {value:.9g}, expected {expected:.9g}"

    if not model.set_optimum(solution, point):
        return None
    for number, constraint in enumerate(model.original.constraints):
        size = max(1, *(np.abs(side.value).max() for side in constraint.args))
        violation = np.max(constraint.violation())
        if not violation <= FEASIBILITY * size:
            return f"x breaks constraint {number} by {violation:.1e}"
    cost = model.original.objective.value
    if not abs(cost - value) <= 10 * tolerance:
        return f"x costs {cost:.9g}, but the value is {value:.9g}"
    return None


def outcomes_of(names, jobs, **options):
    if jobs == 1:
        yield from map(partial(check, **options), names)
    else:
        with ProcessPoolExecutor(jobs) as pool:
            yield from pool.map(partial(check, **options), names)


def main(arguments=None):
    parser = argparse.ArgumentParser(description="Check mpviz on models computed from real data.")
    parser.add_argument("--only", default="", metavar="TEXT", help="only the models whose name contains this")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="the number of processes")
    parser.add_argument("--verify", action="store_true", help="a complete solution must also pass verify(10)")
    parser.add_argument("--time-limit", type=float, default=TIME_LIMIT, metavar="SECONDS", help="for each solve")
    options = parser.parse_args(arguments)
    names = [name for name in MODELS if options.only in name]
    if not names:
        parser.error(f"no model's name contains {options.only!r}")
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")

    started, outcomes = time.perf_counter(), []
    for outcome in outcomes_of(names, options.jobs, verify=options.verify, time_limit=options.time_limit):
        outcomes.append(outcome)
        if not outcome.right_and_complete or outcome.undecided:
            print(outcome, flush=True)

    right = sum(outcome.right_and_complete for outcome in outcomes)
    incomplete = sum(not outcome.complete and not outcome.error for outcome in outcomes)
    wrong = sum(bool(outcome.faults) for outcome in outcomes)
    errors = sum(bool(outcome.error) for outcome in outcomes)
    undecided = sum(outcome.undecided for outcome in outcomes)
    print(
        f"{len(names)} models: {right} right and complete, {incomplete} incomplete, {wrong} wrong, {errors} errors, "
        f"{undecided} undecided points, {time.perf_counter() - started:.0f} s"
    )
    return 1 if wrong or errors or right < COMPLETE_SHARE * len(names) else 0


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")  # messages hold Greek letters, which a Windows pipe refuses
    sys.exit(main())
