"""PPOPT on one problem, in a process that is ended at a time limit."""

import contextlib
import multiprocessing
import time
import warnings

import numpy as np

METHODS = ("geometric", "combinatorial_graph")


def solve(data, method):
    """PPOPT finds its faster back ends only if they are imported before it."""
    import cvxopt  # noqa: F401
    import quadprog  # noqa: F401
    from ppopt.mp_solvers.solve_mpqp import mpqp_algorithm, solve_mpqp
    from ppopt.mplp_program import MPLP_Program
    from ppopt.mpqp_program import MPQP_Program
    from ppopt.solver import Solver

    start, each = time.perf_counter(), np.eye(len(data["theta_min"]))
    sides = np.vstack([-each, each, data["A_theta"]])
    limits = np.concatenate([-data["theta_min"], data["theta_max"], data["b_theta"]])[:, None]
    A, b, c, C, F, Q = (np.array(data[key]) for key in "AbcCFQ")
    options = {"solver": Solver({"lp": "glpk", "qp": "quadprog"})}
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(None):
        if Q.any():
            program = MPQP_Program(A, b[:, None], c[:, None], C, Q, sides, limits, F, **options)
        else:
            program = MPLP_Program(A, b[:, None], c[:, None], C, sides, limits, F, **options)
        solution = solve_mpqp(program, mpqp_algorithm[method])
    return time.perf_counter() - start, solution


def _work(data, method, points, pipe):
    try:
        seconds, solution = solve(data, method)
    except Exception as error:
        pipe.send(f"fails: {type(error).__name__}")
        return
    pipe.send(seconds)
    optima = (solution.evaluate(point[:, None]) for point in points)
    x = np.array([np.full(len(data["c"]), np.nan) if found is None else found.ravel() for found in optima])
    pipe.send((len(solution.critical_regions), x))


def timed(data, method, points, limit):
    """(seconds, regions, x at the points), or why there is no result."""
    context = multiprocessing.get_context("fork")  # the child keeps what the parent has imported and compiled
    mine, theirs = context.Pipe()
    child = context.Process(target=_work, args=(data, method, points, theirs))
    child.start()
    try:
        first = mine.recv() if mine.poll(limit) else "time-out"
        return first if isinstance(first, str) else (first, *mine.recv())
    finally:
        child.kill()
        child.join()
