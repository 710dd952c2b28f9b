"""The answer for every parameter at once, and its evaluation at points."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mpviz.engine.check.verify import Verification, verify_regions
from mpviz.errors import IncompleteWarning
from mpviz.geometry.arrays import Array, Indices, Mask, apply_each, with_one
from mpviz.geometry.location import Locator
from mpviz.geometry.tolerances import BORDER, CHECK_EDGE, ROUND_OFF
from mpviz.model.certificates import Prover
from mpviz.model.inputs import point_rows, whole_number
from mpviz.model.own_units import own_units
from mpviz.model.problem import ParametricProblem, QuadraticProblem
from mpviz.model.region import Region, clip_multipliers
from mpviz.model.search import Reporter, Search, user_search
from mpviz.model.steps import Step
from mpviz.model.variables import Variables

if TYPE_CHECKING:
    from mpviz.model.lookup import Forest, Lookup


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Solution(ABC):
    """Each method takes one point (p,) or many (N, p), and gives NaN or −1 where there is no optimum."""

    problem: ParametricProblem
    complete: bool = True
    shortfall: str = ""
    """Why it is not complete."""
    method: str = "auto"
    seconds: float = 0.0

    if TYPE_CHECKING:  # a field in some solutions, and made on demand in others

        @property
        def regions(self) -> Sequence[Any]: ...

    def locate(self, points: ArrayLike) -> Any:
        """The index in `regions` of the region that holds each point."""
        rows, single = point_rows(points, self.problem.parameter_names)
        found = self._locate_any(rows)
        return int(found[0]) if single else found

    def x(self, points: ArrayLike) -> Array:
        """The optimal variables."""
        return self._evaluate(self._x, points)

    def variables(self, points: ArrayLike) -> Variables:
        """The optimum by variable, each in its shape. A key is a name, or the cvxpy variable itself."""
        return Variables.of(self.problem, self.x(points))

    def value(self, points: ArrayLike) -> Any:
        """The optimal cost."""
        return self._evaluate(self._value, points)

    def multipliers(self, points: ArrayLike) -> Array:
        """Lagrange multipliers: one for each inequality, then one for each equality."""
        return self._evaluate(self._multipliers, points)

    def status(self, points: ArrayLike) -> Any:
        """For each point: "optimal", "outside", "infeasible", "unbounded" or "not explored"."""
        rows, single = point_rows(points, self.problem.parameter_names)
        words = np.where(self._locate_any(rows) >= 0, self._found, "outside").astype(object)
        for index in np.flatnonzero(words == "outside"):
            if np.isfinite(rows[index]).all():
                words[index] = self._why_not(rows[index])
        if self.complete and (words == "not explored").any():
            self._admit_hole(rows[words == "not explored"][0])
        return words[0] if single else words

    def _admit_hole(self, point: Array) -> None:
        """The self-check tries only so many points, and an older file never had it. One more point can refute it."""
        shortfall = f"it has no region at {point.tolist()}, where there is an optimum"
        vars(self).update(complete=False, shortfall=shortfall)
        warnings.warn(f"The solution is incomplete after all: {shortfall}.", IncompleteWarning, stacklevel=3)

    @abstractmethod
    def verify(self, samples: int = 100, seed: int = 0) -> Verification:
        """Check the solution against cvxpy, point by point, and by its KKT residuals."""

    def lookup(
        self, merge_rounds: int | None = None, *, time_limit: float | None = None, progress: Reporter = None
    ) -> "Lookup":
        """Search trees for this solution. Each round of merging halves their number; None merges until one is left.

        After the time limit or Ctrl-C the result has no trees, warns, and finds regions as the solution does.
        """
        from mpviz.model.lookup import Lookup  # it builds on this module

        rounds = np.inf if merge_rounds is None else whole_number("merge_rounds", merge_rounds, low=0)
        with user_search(time_limit, progress) as search, search.keeping_what_is_found():
            return next(self._lookups(rounds, search))
        warnings.warn(f"No search tree was built: {search.shortfall}.", IncompleteWarning, stacklevel=2)
        return Lookup(problem=self.problem, solution=self, forest=None, **search.outcome(self.method))

    def __repr__(self) -> str:
        count = f"{len(self.regions)} region{'' if len(self.regions) == 1 else 's'}"
        return f"<{type(self).__name__}: {count}{'' if self.complete else ', incomplete'}>"

    def _repr_html_(self) -> str:
        from mpviz.notation.summaries import solution_summary  # it builds on this module

        return solution_summary(self)

    @property
    def _found(self) -> str:
        """The status of a point that lies in a region."""
        return "optimal"

    @abstractmethod
    def _lookups(self, merge_rounds: float, search: Search) -> Iterator["Lookup"]: ...

    def _locate_in(self, forest: "Forest", points: Array) -> Indices:
        return self._locate(points)

    def _locate_any(self, points: Array) -> Indices:
        usable = np.isfinite(points).all(axis=1)
        if usable.all():
            return self._locate(points)
        found = np.full(len(points), -1)
        found[usable] = self._locate(points[usable])
        return found

    def _evaluate(self, formula: Callable[[Indices, Array], Array], points: ArrayLike) -> Any:
        rows, single = point_rows(points, self.problem.parameter_names)
        found = self._locate_any(rows)
        inside = found >= 0
        values = formula(found, rows) if inside.all() else formula(found[inside], rows[inside])
        if not inside.all():
            known, values = values, np.full((len(rows), *values.shape[1:]), np.nan)
            values[inside] = known
        if not single:
            return values
        return values[0] if values.ndim > 1 else float(values[0])

    @abstractmethod
    def _locate(self, points: Array) -> Indices: ...

    @abstractmethod
    def _x(self, found: Indices, points: Array) -> Array: ...

    @abstractmethod
    def _value(self, found: Indices, points: Array) -> Array: ...

    @abstractmethod
    def _multipliers(self, found: Indices, points: Array) -> Array: ...

    @abstractmethod
    def _why_not(self, point: Array) -> str:
        """The status of a point that lies in no region."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class RegionSolution(Solution):
    """The solution of a quadratic or linear problem: polyhedral regions, each with its formulas."""

    problem: QuadraticProblem
    regions: Sequence[Region]
    steps: Sequence[Step] = ()
    linear_programs: int = 0

    def verify(self, samples: int = 100, seed: int = 0) -> Verification:
        return verify_regions(self, samples, seed)

    @cached_property
    def locator(self) -> Locator:
        marks = self._bases if self.complete and not self.problem.binary else None
        return Locator([(region.A, region.b) for region in self.regions], self.problem.frame, marks)

    @property
    def groups(self) -> list[list[int]]:
        """The places of the regions, in lists whose members do not overlap."""
        return [list(range(len(self.regions)))]

    @cached_property
    def frame_costs(self) -> Array | None:
        """Where regions overlap: each one's `value_formula` in the coordinates of the problem's frame."""
        return None

    def _lookups(self, merge_rounds: float, search: Search) -> Iterator["Lookup"]:
        from mpviz.model.lookup import region_lookups

        return region_lookups(self, merge_rounds, search)

    def _locate_in(self, forest: "Forest", points: Array) -> Indices:
        return np.where(self.in_ranges(points), forest.locate(points), -1)

    def _bases(self) -> Mask:
        held = np.zeros((len(self.regions), len(self.problem.b)), dtype=bool)
        owners = np.repeat(np.arange(len(held)), [len(region.basis) for region in self.regions])
        held[owners, [row for region in self.regions for row in region.basis]] = True
        return held

    def in_ranges(self, points: Array) -> Mask:
        problem = self.problem
        slack = BORDER / 100 * problem.frame.unit + ROUND_OFF * np.abs(points)
        inside = (points >= problem.point_min - slack) & (points <= problem.point_max + slack)
        return inside.all(axis=1) & (problem.weight(points) > 0)

    def _locate(self, points: Array) -> Indices:
        return np.where(self.in_ranges(points), self.locator.locate(points), -1)

    def _why_not(self, point: Array) -> str:
        domain = Locator([self.problem.parameter_set], self.problem.frame)
        if not self.in_ranges(point[None])[0] or domain.locate(point[None])[0] < 0:
            return "outside"
        status = self._why_none(point)
        if status == "not explored" and self.complete:
            # The regions of an unstable plant get too thin for double precision just short of where it is infeasible.
            frame, free = self.problem.frame, self.problem.point_max > self.problem.point_min
            steps = np.diag(2 * CHECK_EDGE * (frame.unit + np.abs(point - frame.origin)) * free)
            nearby = map(self._why_none, point + np.vstack([steps, -steps]))
            return next((other for other in nearby if other != status), status)
        return status

    def _why_none(self, point: Array) -> str:
        return self._prover.status(point)

    @cached_property
    def _prover(self) -> Prover:
        return Prover(self.problem.stable_form, own_units(self.problem.stable_form))

    @cached_property
    def _stacks(self) -> dict[str, Array]:
        return {}

    def _apply(self, formula: str, size: int, found: Indices, z: Array) -> Array:
        """Multiply each z by the named formula of its region."""
        if len(found) == 1:
            return z @ getattr(self.regions[found[0]], formula).T
        if formula not in self._stacks:
            self._stacks[formula] = np.array([getattr(region, formula) for region in self.regions])
        return apply_each(self._stacks[formula], found, z) if len(found) else np.empty((0, size))

    def _x(self, found: Indices, points: Array) -> Array:
        scaled = self._apply("x_formula", len(self.problem.c), found, with_one(points))
        return scaled / self.problem.weight(points)[:, None]

    def _value(self, found: Indices, points: Array) -> Array:
        z = with_one(points)
        half = self._apply("value_formula", z.shape[1], found, z) / self.problem.weight(points)[:, None]
        values = np.einsum("ni,ni->n", half + z @ self.problem.parameter_cost, z)
        places, charts, matrices = self._local_values
        if len(charts):
            local = np.flatnonzero(places[found] >= 0)
            own = places[found[local]]
            w = apply_each(charts, own, z[local])
            values[local] = np.einsum("ni,ni->n", apply_each(matrices, own, w), w)
        return self.problem.sign * values

    @cached_property
    def _local_values(self) -> tuple[Indices, Array, Array]:
        """Each region's place among those with a `local_value`, or −1; and their charts and matrices."""
        has_one = np.array([region.local_value is not None for region in self.regions], dtype=bool)
        values = [region.local_value for region in self.regions if region.local_value]
        charts, matrices = np.array([value.chart for value in values]), np.array([value.matrix for value in values])
        return np.where(has_one, has_one.cumsum() - 1, -1), charts, matrices

    def _multipliers(self, found: Indices, points: Array) -> Array:
        count = len(self.problem.b)
        values = self._apply("multiplier_formula", count + len(self.problem.b_eq), found, with_one(points))
        return clip_multipliers(values, count)
