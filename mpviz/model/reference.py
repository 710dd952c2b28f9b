"""cvxpy's optimal value at single points, from the user's own data, with a bound on how far it can be trusted."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mpviz.geometry.arrays import Array, with_one
from mpviz.geometry.scaling import Scales
from mpviz.geometry.tolerances import CHECK_EQUATION, SAME
from mpviz.model.pointwise import Balanced
from mpviz.model.problem import QuadraticProblem

TOLERANCES = (1e-11, 1e-8)


class Answer(NamedTuple):
    """The value is +∞ if infeasible, −∞ if unbounded, and NaN if cvxpy cannot tell."""

    value: float
    uncertainty: float = 0.0
    round_off: float = 0.0
    """The part of the uncertainty that lies in the data, which a solution shares."""


class Reference:
    def __init__(self, problem: QuadraticProblem, units: Scales) -> None:
        plain = Scales(np.ones_like(units.variables), np.ones_like(units.rows), 1.0, units.frame)
        self._models = [_Model(problem, plain), _Model(problem, units)]

    def answers(self, point: Array) -> Iterator[Answer]:
        """First from the data as they stand. Further tries are in the check's own units, and then less strict."""
        return (model.solve(point, tolerance) for tolerance in TOLERANCES for model in self._models)


class _Model:
    """min ½·weight·xᵀQx + qᵀx with Ax ≤ b and A_eq x = b_eq. The last rows of A bound the binary variables."""

    def __init__(self, problem: QuadraticProblem, units: Scales) -> None:
        import cvxpy as cp

        self.problem, self.units = problem, units
        self.data = data = Balanced.of(problem, units)
        self.binary = np.diag(units.variables)[list(problem.binary)]
        self.A = np.vstack([data.A, -self.binary, self.binary])
        self.x: Any = cp.Variable(len(data.Q))
        self.q: Any = cp.Parameter(len(data.Q))
        self.weight: Any = cp.Parameter(nonneg=True)
        cost = self.q @ self.x
        if data.Q.any():
            cost += self.weight / 2 * cp.quad_form(self.x, cp.psd_wrap(data.Q))
        self.rows: list[Any] = []
        if len(self.A):
            self.shrink, self.b = cp.Parameter(len(self.A)), cp.Parameter(len(self.A))
            self.rows.append(cp.multiply(self.shrink, self.A @ self.x) <= self.b)
        if len(data.A_eq):
            self.b_eq: Any = cp.Parameter(len(data.A_eq))
            self.rows.append(data.A_eq @ self.x == self.b_eq)
        self.model = cp.Problem(cp.Minimize(cost), self.rows)

    def solve(self, point: Array, tolerance: float) -> Answer:
        z = with_one(point)
        self.q.value, self.weight.value = self.data.cost @ z, float(self.problem.weight(point))
        if len(self.data.A_eq):
            self.b_eq.value = self.data.right_side_eq @ z
        value, uncertainty, _ = self._branch_and_bound(self.data.right_side @ z, tolerance)
        in_point = z @ self.problem.parameter_cost * z
        round_off = np.finfo(float).eps * np.abs(in_point).sum()
        return Answer(value / self.units.cost + in_point.sum(), uncertainty / self.units.cost + round_off, round_off)

    def _branch_and_bound(self, b: Array, tolerance: float) -> Answer:
        """The lowest value over 0/1 values of any binary variables. No solver that comes with cvxpy takes a MIQP."""
        best, branches = Answer(np.inf), [(-np.inf, np.zeros(len(self.binary)), np.ones(len(self.binary)))]
        while branches:
            bound, low, high = branches.pop()
            if bound >= best.value:
                continue
            answer, undecided = self._continuous(np.concatenate([b, -low, high]), tolerance), low < high
            if not undecided.any():
                if np.isnan(answer.value):
                    return answer
                best = min(best, answer)
            elif not answer.value >= best.value:
                solved = np.isfinite(answer.value)
                guess = self.binary @ self.x.value if solved else np.full(len(low), 0.5)
                index = int(np.where(undecided, np.abs(guess - 0.5), 1).argmin())
                bound = answer.value + 10 * SAME * (1 + abs(answer.value)) if solved else -np.inf
                for setting in (guess[index] < 0.5, guess[index] >= 0.5):
                    ends = np.array([low, high])
                    ends[:, index] = setting
                    branches.append((bound, *ends))
                if abs(guess[index] - 0.5) > 0.499:
                    branches.append((bound, guess.round(), guess.round()))
        return best

    def _continuous(self, b: Array, tolerance: float) -> Answer:
        if len(b):
            # Interior-point solvers lose accuracy on rows that stand in for "no bound".
            self.shrink.value = 1 / np.maximum(1, b)
            self.b.value = b * self.shrink.value
        value = solve_with_cvxpy(self.model, (tolerance,))
        return Answer(value, self._uncertainty(b)) if np.isfinite(value) else Answer(value)

    def _uncertainty(self, b: Array) -> float:
        """What cvxpy's own KKT residuals are worth in cost. Its status alone can say "optimal" of a wrong answer."""
        data, x = self.data, self.x.value
        A, multipliers = np.vstack([self.A, data.A_eq]), np.concatenate([[], *(row.dual_value for row in self.rows)])
        if len(b):
            multipliers[: len(b)] *= self.shrink.value
        limits = np.append(b, self.b_eq.value) if len(data.A_eq) else b
        slack, curved = limits - A @ x, self.weight.value * data.Q @ x
        violations = np.append(-slack[: len(b)], np.abs(slack[len(b) :]))
        if (violations > CHECK_EQUATION * (np.abs(limits) + np.abs(A) @ (np.abs(x) + 1))).any():
            return np.inf
        gradient = curved + self.q.value + multipliers @ A
        terms = np.abs(x) @ (self.weight.value * np.abs(data.Q) @ np.abs(x) + np.abs(self.q.value))
        return float(np.abs(multipliers) @ np.abs(slack) + np.abs(gradient) @ np.abs(x) + np.finfo(float).eps * terms)


def solve_with_cvxpy(model: Any, tolerances: tuple[float, ...] = TOLERANCES) -> float:
    """The optimal value, as accurately as Clarabel can give it; NaN if it is unsure."""
    import cvxpy as cp

    for tolerance in tolerances:
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(cp.SolverError):
            model.solve(cp.CLARABEL, tol_gap_abs=tolerance, tol_gap_rel=tolerance, tol_feas=tolerance)
            if model.status in (cp.OPTIMAL, cp.INFEASIBLE, cp.UNBOUNDED):
                return float(model.value)
    return np.nan
