"""The answer for every parameter at once, and its evaluation at points."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mpviz.errors import IncompleteWarning, InputError
from mpviz.geometry.arrays import Array, Indices
from mpviz.geometry.tolerances import TIE
from mpviz.lookup.forest import Forest
from mpviz.lookup.lifting import lifted_size
from mpviz.lookup.merging import Partition
from mpviz.lookup.trees import Tree
from mpviz.model.display import plural, summary_html
from mpviz.model.inputs import point_rows, whole_number
from mpviz.model.problem import ParametricProblem
from mpviz.model.region import Region
from mpviz.model.search import Reporter, Search, user_search
from mpviz.model.variables import Variables
from mpviz.model.verification import Verification, verify_solution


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

    def verify(self, samples: int = 100, seed: int = 0) -> Verification:
        """Check the solution against cvxpy, point by point, and by its KKT residuals."""
        return verify_solution(plain_solution(self), self, samples, seed)

    def lookup(
        self, merge_rounds: int | None = None, *, time_limit: float | None = None, progress: Reporter = None
    ) -> "Lookup":
        """Search trees for this solution. Each round of merging halves their number; None merges until one is left.

        After the time limit or Ctrl-C the result has no trees, warns, and finds regions as the solution does.
        """
        rounds = np.inf if merge_rounds is None else whole_number("merge_rounds", merge_rounds, low=0)
        with user_search(time_limit, progress) as search, search.keeping_what_is_found():
            return next(self._lookups(rounds, search))
        warnings.warn(f"No search tree was built: {search.shortfall}.", IncompleteWarning, stacklevel=2)
        return Lookup(problem=self.problem, solution=self, forest=None, **search.outcome(self.method))

    def __repr__(self) -> str:
        count = plural(len(self.regions), "region")
        return f"<{type(self).__name__}: {count}{'' if self.complete else ', incomplete'}>"

    def _repr_html_(self) -> str:
        return summary_html(self)

    @property
    def _found(self) -> str:
        """The status of a point that lies in a region."""
        return "optimal"

    @property
    def _caveat(self) -> str:
        """What else a user must know if the solution is incomplete."""
        return ""

    @property
    def _critical_regions(self) -> Sequence[Region]:
        """Those that the engine found, if it was used. A similar problem starts from their active sets."""
        return ()

    def _lookups(self, merge_rounds: float, search: Search) -> Iterator["Lookup"]:
        raise InputError(f"A {type(self).__name__} has no search trees.")

    def _locate_in(self, forest: Forest, points: Array) -> Indices:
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
class Lookup(Solution):
    """A solution that finds regions through search trees. After a stopped build it has none, and searches directly."""

    solution: Solution
    forest: Forest | None
    merge_rounds: int = 0
    polyhedra: int = 0
    """In all the partitions that the trees search."""
    tree_seconds: float = 0.0
    """The part of `seconds` that went into growing the trees."""
    pieces: Sequence[Partition] = ()
    """What each tree searches, for figures. It is not saved."""

    def __getattr__(self, name: str) -> Any:
        """What only some solutions have, such as `price`."""
        if name.startswith("_") or name == "solution":
            raise AttributeError(name)
        return getattr(self.solution, name)

    @property
    def regions(self) -> Sequence[Any]:
        return self.solution.regions

    @property
    def _trees(self) -> Sequence[Tree]:
        return self.forest.trees if self.forest else ()

    @property
    def trees(self) -> int:
        return len(self._trees)

    @property
    def stored_numbers(self) -> int:
        return sum(tree.stored_numbers for tree in self._trees)

    @cached_property
    def operations(self) -> int:
        """Eq. 25: for each tree its worst path, and l + 1 to compare costs in the lifted space."""
        if self.forest is None:
            return 0
        size, costs = len(self.forest.free), self.forest.costs
        lifted = False
        if costs is not None and costs.size:
            lifted = np.ptp(costs[:, :-1, :-1], axis=0).max(initial=0) > TIE / 100 * np.abs(costs).max()
        return sum((lifted_size(size) if lifted else size) + 1 + tree.operations for tree in self._trees)

    def __repr__(self) -> str:
        if self.forest is None:
            return "<Lookup: no trees, incomplete>"
        return (
            f"<Lookup: {plural(self.trees, 'tree')}, {self.polyhedra} polyhedra, {self.stored_numbers} "
            f"stored numbers, {self.operations} operations{'' if self.complete else ', incomplete'}>"
        )

    def _lookups(self, merge_rounds: float, search: Search) -> Iterator["Lookup"]:
        return self.solution._lookups(merge_rounds, search)

    def _locate(self, points: Array) -> Indices:
        return self.solution._locate_in(self.forest, points) if self.forest else self.solution._locate(points)

    def _x(self, found: Indices, points: Array) -> Array:
        return self.solution._x(found, points)

    def _value(self, found: Indices, points: Array) -> Array:
        return self.solution._value(found, points)

    def _multipliers(self, found: Indices, points: Array) -> Array:
        return self.solution._multipliers(found, points)

    def _why_not(self, point: Array) -> str:
        return self.solution._why_not(point)

    @property
    def _found(self) -> str:
        return self.solution._found

    @property
    def _critical_regions(self) -> Sequence[Region]:
        return self.solution._critical_regions


def plain_solution(solution: Solution) -> Solution:
    """The solution behind a lookup, or any other as it is."""
    return solution.solution if isinstance(solution, Lookup) else solution
