"""The calls into daqp and HiGHS."""

from functools import lru_cache
from typing import Any, Literal, NamedTuple

import daqp
import numpy as np

from mpviz.errors import SolverError
from mpviz.geometry.arrays import Array, Indices, Mask, row_norms
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.tolerances import FEASIBLE

_DAQP_INFINITY = 1e30
_DAQP_EQUALITY = 5
_DAQP_SINGULAR = 1e-15
_FIRST_SLICE = 0.25


class Optimum(NamedTuple):
    x: Array
    multipliers: Array


def solve_qp(Q: Array, c: Array, A: Array, b: Array) -> Optimum | None:
    """Minimise ½xᵀQx + cᵀx subject to Ax ≤ b, for Q ≻ 0 and no zero row. None if daqp finds no solution."""
    tolerance = FEASIBLE * max(1.0, float(np.abs(c).max(initial=0)))
    x, flag, multipliers = _run_daqp(*(np.array(part, order="C") for part in (Q, c, A, b)), primal_tol=tolerance)
    return Optimum(x, multipliers) if flag == 1 else None


def _run_daqp(*data: Any, primal_tol: float) -> tuple[Array, int, Array]:
    checkpoint()
    x, _, flag, info = daqp.solve(*data, primal_tol=primal_tol, sing_tol=_DAQP_SINGULAR)
    return x, flag, info["lam"]


@lru_cache(maxsize=256)
def _one_sided(count: int) -> tuple[Array, Any]:
    return np.full(count, -_DAQP_INFINITY), np.zeros(count, dtype=np.intc)


def nearest_point(A: Array, b: Array) -> Array | None:
    """The point of Ax ≤ b nearest the origin, or None if there is none. Rows must have unit length."""
    if not len(b):
        return np.zeros(A.shape[1])
    x, _, flag, _ = daqp.solve(None, None, A, b, *_one_sided(len(b)), primal_tol=FEASIBLE, sing_tol=_DAQP_SINGULAR)
    return x if flag == 1 else None


def held_rows(A: Array, b: Array) -> list[int] | None:
    """The rows that keep the nearest point of Ax ≤ b from the origin, or None if daqp finds no point."""
    _, flag, multipliers = _run_daqp(None, None, A, b, *_one_sided(len(b)), primal_tol=FEASIBLE)
    return multipliers.nonzero()[0].tolist() if flag == 1 else None


def project_on_cone(point: Array, rows: Array, equal: Mask) -> Optimum | None:
    """The nearest x with rows·x ≤ 0, and = 0 where `equal` says so. Rows must have unit length."""
    if not len(rows):
        return Optimum(point, np.zeros(0))
    upper = -rows @ point
    lower, sense = np.where(equal, upper, -_DAQP_INFINITY), _one_sided(len(rows))[1]
    rows = np.ascontiguousarray(rows)
    move, flag, multipliers = _run_daqp(None, None, rows, upper, lower, sense, primal_tol=100 * FEASIBLE)
    return Optimum(point + move, multipliers) if flag == 1 else None


def reached_rows(A: Array, b: Array) -> Mask:
    """The rows that a non-empty Ax ≤ b reaches. Rows must have unit length.

    daqp's `minrep` has fixed, absolute tolerances, so the data are enlarged to tighten them. With rows of
    length 1 it takes nearly parallel sides for parallel and drops true facets; with rows of length 1,000 it
    drops none but keeps a few too many. Rows on which the two runs differ are tested one by one.
    """
    limits = b * (1e-6 / FEASIBLE)
    reached = np.asarray(daqp.minrep(A * 1e3, limits)) == 0
    kept = reached.nonzero()[0]
    if len(kept) > 1:
        for place in np.asarray(daqp.minrep(A.take(kept, 0), limits[kept])).nonzero()[0].tolist():
            others = reached.nonzero()[0]
            reached[kept[place]] = _reaches(A[others], b[others], int(others.searchsorted(kept[place])))
    return reached


def _reaches(A: Array, b: Array, row: int) -> bool:
    lower, sense = np.full(len(b), -_DAQP_INFINITY), np.zeros(len(b), dtype=np.intc)
    lower[row], sense[row] = b[row], _DAQP_EQUALITY
    flag = daqp.solve(None, None, A, b, lower, sense, primal_tol=FEASIBLE, sing_tol=_DAQP_SINGULAR / 10)[2]
    if abs(flag) == 1:
        return bool(flag == 1)
    try:
        relaxed = b.copy()
        relaxed[row] += 1
        return -LinearProgram(A, relaxed).minimise(-A[row]).value >= b[row]
    except SolverError:
        return True  # a row too many changes nothing


class LinearResult(NamedTuple):
    status: Literal["optimal", "infeasible", "unbounded"]
    x: Array
    value: float


class LinearProgram:
    """The set Ax ≤ b, A_eq x = b_eq, kept in one HiGHS model so that each new cost starts from the last vertex.

    >>> square = LinearProgram(np.eye(2), np.ones(2), lower=np.zeros(2))
    >>> square.minimise(np.array([-1.0, 1.0])).x
    array([1., 0.])
    """

    def __init__(
        self,
        A: Array,
        b: Array,
        A_eq: Array | None = None,
        b_eq: Array | None = None,
        lower: Array | None = None,
        upper: Array | None = None,
    ) -> None:
        import highspy

        self.size = size = A.shape[1]
        floor = np.full(len(b), -np.inf)
        if A_eq is not None and b_eq is not None:
            A, floor, b = np.vstack([A, A_eq]), np.concatenate([floor, b_eq]), np.concatenate([b, b_eq])
        norms = row_norms(A)
        rows, columns = np.nonzero(A)
        self._highs = highs = highspy.Highs()
        self._outcomes = highspy.HighsModelStatus
        highs.setOptionValue("output_flag", False)
        # Without presolve, simplex tells an infeasible problem from an unbounded one.
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        highs.setOptionValue("small_matrix_value", 1e-12)
        free = np.full(size, np.inf)
        highs.addVars(size, -free if lower is None else lower, free if upper is None else upper)
        starts = np.searchsorted(rows, np.arange(len(b))).astype(np.int32)
        entries = A[rows, columns] / norms[rows]
        highs.addRows(len(b), floor / norms, b / norms, len(rows), starts, columns.astype(np.int32), entries)

    def minimise(self, cost: Array) -> LinearResult:
        highs, outcomes = self._highs, self._outcomes
        highs.changeColsCost(self.size, np.arange(self.size, dtype=np.int32), cost)
        for strategy in (1, 4):  # dual simplex, then primal simplex from scratch
            highs.setOptionValue("simplex_strategy", strategy)
            outcome = self._run()
            if outcome == outcomes.kOptimal:
                x = np.array(highs.getSolution().col_value)
                return LinearResult("optimal", x, float(cost @ x))
            if outcome == outcomes.kInfeasible:
                return LinearResult("infeasible", np.full(self.size, np.nan), np.inf)
            if outcome == outcomes.kUnbounded:
                return LinearResult("unbounded", np.full(self.size, np.nan), -np.inf)
            highs.clearSolver()
        raise SolverError(f"HiGHS could not solve a linear program: {highs.modelStatusToString(outcome)}.")

    def _run(self) -> Any:
        """In slices of time, since HiGHS hears neither a stop nor Ctrl-C. Each goes on from the last one's basis."""
        seconds = _FIRST_SLICE
        while True:
            checkpoint()
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
            _run_in_this_thread(self._highs)
            if (outcome := self._highs.getModelStatus()) != self._outcomes.kTimeLimit:
                return outcome
            seconds *= 1.2

    def held_rows(self) -> list[int]:
        """The rows that the basis of the last optimum holds as equalities."""
        import highspy

        basic = highspy.HighsBasisStatus.kBasic
        return [row for row, status in enumerate(self._highs.getBasis().row_status) if status != basic]

    def limit(self, columns: Indices, lower: Array, upper: Array) -> None:
        """Change the bounds of some variables."""
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def feasible(self) -> bool:
        return self.minimise(np.zeros(self.size)).status == "optimal"


def _run_in_this_thread(highs: Any) -> None:
    """By default HiGHS starts workers for each calling thread, and on Windows that thread can then hang as it ends.

    Its scheduler keeps the first number of threads that it is asked for, and refuses any other. So one that the
    caller's own code has started is used as it is, and ours is not left behind.
    """
    import highspy

    highs.setOptionValue("threads", 1)
    if highs.run() == highspy.HighsStatus.kError:
        highs.setOptionValue("threads", 0)
        highs.run()
    else:
        highspy.Highs.resetGlobalScheduler(False)
