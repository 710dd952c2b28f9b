"""An independent check of a solution: cvxpy at sample points, KKT residuals, and exact areas in the plane."""

import contextlib
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mpviz.geometry.arrays import Array, Indices, with_one
from mpviz.geometry.polygons import corners, shapes
from mpviz.geometry.polyhedra import centre
from mpviz.geometry.tolerances import AGREEMENT, SAME
from mpviz.model.inputs import whole_number
from mpviz.model.pointwise import Balanced, lifted_set, outline, window
from mpviz.model.problem import QuadraticProblem

if TYPE_CHECKING:
    from mpviz.model.solution import RegionSolution, Solution

MAX_CENTRES = 20
"""Region centres checked for each sample asked for."""


@dataclass(frozen=True)
class Verification:
    """What `verify` found. It is true when nothing is wrong. Errors are relative to the size of their terms."""

    points: int
    """Points compared with cvxpy."""
    worst_error: float
    """The largest error in the value."""
    worst_residual: float
    """The largest violation of the KKT conditions."""
    holes: int
    """Points that have an optimum but no region."""
    overlaps: int
    """Points in more than one region."""
    spurious: int
    """Points that have a region but no optimum."""
    undecided: int = 0
    """Points at which cvxpy itself failed; these are left to the residuals."""
    uncovered_area: float | None = None
    """With two free parameters: the exact share of the window that has an optimum but no region."""
    overlapping_area: float | None = None

    @property
    def ok(self) -> bool:
        errors = (self.worst_error, self.worst_residual, self.uncovered_area or 0, self.overlapping_area or 0)
        return not (self.holes or self.overlaps or self.spurious) and all(e <= AGREEMENT for e in errors)

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if self.ok:
            if self.points == self.undecided:
                return "passes the KKT check, but cvxpy could not solve it"
            return f"agrees with cvxpy to {max(self.worst_error, 1e-15):.0e}".replace("e-0", "e-")
        faults = {
            f"{self.holes} points in holes": self.holes,
            f"{self.overlaps} points in overlaps": self.overlaps,
            f"{self.spurious} answers where there is no optimum": self.spurious,
            f"values off by {self.worst_error:.1e}": not self.worst_error <= AGREEMENT,
            f"KKT residuals of {self.worst_residual:.1e}": not self.worst_residual <= AGREEMENT,
            f"{self.uncovered_area or 0:.2%} of the area uncovered": (self.uncovered_area or 0) > AGREEMENT,
            f"{self.overlapping_area or 0:.2%} of the area covered twice": (self.overlapping_area or 0) > AGREEMENT,
        }
        return "fails the check: " + ", ".join(fault for fault, found in faults.items() if found)


def verify_regions(
    solution: "RegionSolution", samples: int, seed: int, through: "Solution | None" = None
) -> Verification:
    """`through` evaluates in place of the solution."""
    problem, random, answers = solution.problem, np.random.default_rng(seed), through or solution
    samples = whole_number("samples", samples, low=1)
    centres = region_centres(solution, random.permutation(len(solution.regions))[: MAX_CENTRES * samples])
    points = np.vstack([sample_points(problem.relaxed, samples, random), centres])
    compared = points[: len(points) - len(centres) + samples]
    expected = cvxpy_values(problem, compared)
    values = problem.sign * answers.value(points)
    found, solved = np.isfinite(values[: len(compared)]), np.isfinite(expected)
    inside = points[np.isfinite(values)]
    residuals, sizes = kkt_residuals(problem, inside, answers.x(inside), answers.multipliers(inside))
    errors = np.abs(values[np.isfinite(values)] - problem.cost(answers.x(inside), inside)) / sizes
    gaps = np.abs(values[: len(compared)] - expected)[found] / sizes[: found.sum()]
    locator = solution.locator
    starts = [group[0] for group in solution.groups if group]
    depth = -SAME if problem.binary else SAME  # the centre of one choice's region can lie on another's border
    held = ((locator.excess(points[block]) <= depth).astype(int) for block in locator.blocks(len(points)))
    counts = [np.add.reduceat(table, starts, axis=1).max(axis=1, initial=0) for table in held]
    uncovered, overlapping = _areas(solution)
    return Verification(
        points=len(compared),
        worst_error=float(np.concatenate([errors, gaps[solved[found]]]).max(initial=0)),
        worst_residual=float(residuals.max(initial=0)),
        holes=int((solved & ~found).sum()),
        overlaps=sum(int((count > 1).sum()) for count in counts),
        spurious=int((found & np.isinf(expected)).sum()),
        undecided=int(np.isnan(expected).sum()),
        uncovered_area=uncovered,
        overlapping_area=overlapping,
    )


def region_centres(solution: "RegionSolution", indices: Indices) -> Array:
    problem, frame = solution.problem, solution.problem.frame
    balls = (centre(*frame.polyhedron(solution.regions[i].A, solution.regions[i].b)) for i in indices)
    found = [frame.user_points(ball[0]) for ball in balls if ball]
    return np.reshape(found, (len(found), len(frame.unit))).clip(problem.point_min, problem.point_max)


def sample_points(problem: QuadraticProblem, samples: int, random: np.random.Generator) -> Array:
    """Half spread over the ranges, and half over the set that has an optimum, however small or flat it is."""
    lower, upper = window(problem)
    spread = lower + random.random(((samples + 1) // 2, len(lower))) * (upper - lower)
    spread = spread[(spread @ problem.A_theta.T <= problem.b_theta).all(axis=1)]
    solvable = lifted_set(problem, lower, np.diag(upper - lower), with_dual=True)
    if not solvable.feasible():
        return spread
    directions = random.normal(size=(2 * len(lower) + 2, len(lower)))
    padding = np.zeros(solvable.size - len(lower))
    costs = (np.concatenate([sign * direction, padding]) for direction in directions for sign in (1, -1))
    extremes = np.array([solvable.minimise(cost).x[: len(lower)] for cost in costs])
    mixtures = random.dirichlet(np.full(len(extremes), 0.5), (samples + 1) // 2) @ extremes
    return np.vstack([spread, lower + mixtures.clip(0, 1) * (upper - lower)])


def cvxpy_values(problem: QuadraticProblem, points: Array) -> Array:
    """The optimal value at each point: +∞ if infeasible, −∞ if unbounded, NaN if cvxpy cannot tell."""
    import cvxpy as cp

    data = Balanced.of(problem)
    x, z, weight = cp.Variable(len(problem.c)), cp.Parameter(points.shape[1] + 1), cp.Parameter(nonneg=True)
    cost = (data.cost @ z) @ x
    if data.Q.any():
        cost += weight / 2 * cp.quad_form(x, cp.psd_wrap(data.Q))
    # Interior-point solvers lose accuracy on rows that stand in for "no bound".
    reach = np.maximum(1, np.abs(with_one(points) @ data.right_side.T).min(axis=0, initial=np.inf))[:, None]
    reach[np.isinf(reach)] = 1
    constraints = [(data.A / reach) @ x <= (data.right_side / reach) @ z] if len(data.A) else []
    constraints += [data.A_eq @ x == data.right_side_eq @ z] if len(data.A_eq) else []
    solve: Callable[[Any], float] = solve_with_cvxpy
    if problem.binary:
        binary = cp.multiply(problem.scales.variables, x)[list(problem.binary)]
        lower, upper = cp.Parameter(binary.size), cp.Parameter(binary.size)
        constraints += [binary >= lower, binary <= upper]
        solve = partial(_branch_and_bound, binary, lower, upper)
    model = cp.Problem(cp.Minimize(cost), constraints)
    values = np.full(len(points), np.nan)
    for index, point in enumerate(points):
        z.value, weight.value = with_one(point), float(problem.weight(point))
        values[index] = solve(model) / problem.scales.cost + z.value @ problem.parameter_cost @ z.value
    return values


def _branch_and_bound(binary: Any, lower: Any, upper: Any, model: Any) -> float:
    """The lowest value of a model over 0/1 values of `binary`. No solver that comes with cvxpy takes a MIQP."""
    best, branches = np.inf, [(-np.inf, np.zeros(binary.size), np.ones(binary.size))]
    while branches:
        bound, low, high = branches.pop()
        if bound >= best:
            continue
        lower.value, upper.value = low, high
        value, undecided = solve_with_cvxpy(model), low < high
        if not undecided.any():
            if np.isnan(value):
                return value
            best = min(best, value)
        elif not value >= best:
            guess = binary.value if np.isfinite(value) else np.full(len(low), 0.5)
            index = int(np.where(undecided, np.abs(guess - 0.5), 1).argmin())
            bound = value + SAME * (1 + abs(value)) * 10 if np.isfinite(value) else -np.inf
            for setting in (guess[index] < 0.5, guess[index] >= 0.5):
                ends = np.array([low, high])
                ends[:, index] = setting
                branches.append((bound, *ends))
            if abs(guess[index] - 0.5) > 0.499:
                branches.append((bound, guess.round(), guess.round()))
    return best


def solve_with_cvxpy(model: Any) -> float:
    """The optimal value, as accurately as Clarabel can give it; NaN if it is unsure."""
    import cvxpy as cp

    for tolerance in (1e-11, 1e-8):
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(cp.SolverError):
            model.solve(cp.CLARABEL, tol_gap_abs=tolerance, tol_gap_rel=tolerance, tol_feas=tolerance)
            if model.status in (cp.OPTIMAL, cp.INFEASIBLE, cp.UNBOUNDED):
                return float(model.value)
    return np.nan


def kkt_residuals(problem: QuadraticProblem, points: Array, x: Array, multipliers: Array) -> tuple[Array, Array]:
    """The worst relative KKT violation at each point, and the size of the terms that make up its cost."""
    data, scales, z = Balanced.of(problem), problem.scales, with_one(points)
    x, multipliers = x / scales.variables, multipliers * scales.cost / scales.rows
    duals, free_duals = np.split(multipliers, [len(problem.b)], axis=1)
    duals = duals[:, np.isfinite(problem.b)]
    curved = problem.weight(points)[:, None] * x @ data.Q
    terms = [curved, z @ data.cost.T, duals @ data.A, free_duals @ data.A_eq]

    def largest(*parts: Array) -> Array:
        return np.abs(np.column_stack(parts)).max(axis=1, initial=0)

    primal, dual = 1 + largest(x), 1 + largest(*terms)
    slack = z @ data.right_side.T - x @ data.A.T
    binary = list(problem.binary)
    whole = x[:, binary] * scales.variables[binary]
    residuals = largest(
        whole * (1 - whole),
        np.delete(sum(terms[1:], curved), binary, axis=1) / dual[:, None],
        np.minimum(slack / primal[:, None], duals / dual[:, None]),
        (z @ data.right_side_eq.T - x @ data.A_eq.T) / primal[:, None],
    )
    in_parameters = np.sum(np.abs(z) @ np.abs(problem.parameter_cost) * np.abs(z), axis=1)
    return residuals, primal * dual / scales.cost + in_parameters


def _areas(solution: "RegionSolution") -> tuple[float | None, float | None]:
    import shapely

    problem = solution.problem
    lower, upper = window(problem)
    free = upper > lower
    if free.sum() != 2 or problem.binary:
        return None, None
    along = np.diag(upper - lower)[:, free]
    sliced = [(region.A @ along, region.b - region.A @ lower) for region in solution.regions]
    drawn = shapes([polygon for polygon in corners(sliced, np.zeros(2), np.ones(2)) if len(polygon) > 2])
    covered = shapely.union_all(drawn, grid_size=SAME)
    solvable = outline(problem, lower, along, solvable=True)
    missing = shapely.difference(shapes([solvable])[0], covered).area if len(solvable) > 2 else 0.0
    return float(missing), max(0.0, float(shapely.area(drawn).sum() - covered.area))
