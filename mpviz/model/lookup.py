"""Search trees for a solution (Fuchs et al., Algorithms 1 and 4), behind the same evaluation methods."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mpviz.engine.check.verify import Verification, verify_regions
from mpviz.geometry.arrays import Array, Indices
from mpviz.geometry.polytopes import box
from mpviz.geometry.scaling import Frame
from mpviz.geometry.tolerances import BORDER, TIE
from mpviz.lookup.building import grow_tree
from mpviz.lookup.lifting import lifted_size
from mpviz.lookup.merging import Partition, merge_pairwise, reduce
from mpviz.lookup.overlaps import Overlaps
from mpviz.lookup.trees import Tree, evaluate
from mpviz.model.search import Search
from mpviz.model.solution import RegionSolution, Solution


@dataclass(frozen=True, eq=False)
class Forest:
    """Trees over the parameters `free`, in the coordinates of `frame`. `costs` settle which tree's region wins."""

    trees: Sequence[Tree]
    frame: Frame
    free: Indices
    costs: Array | None = None

    def coordinates(self, points: Array) -> Array:
        return self.frame.points(points)[..., self.free]

    def locate(self, points: Array) -> Indices:
        return evaluate(self.trees, self.costs, self.coordinates(points))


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

    def verify(self, samples: int = 100, seed: int = 0) -> Verification:
        if isinstance(self.solution, RegionSolution):
            return verify_regions(self.solution, samples, seed, through=self)
        return self.solution.verify(samples, seed)

    def __repr__(self) -> str:
        if self.forest is None:
            return "<Lookup: no trees, incomplete>"
        return (
            f"<Lookup: {self.trees} tree{'s' * (self.trees != 1)}, {self.polyhedra} polyhedra, {self.stored_numbers} "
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


def _frame_for(solution: RegionSolution) -> Frame:
    """A tree cannot tell regions apart that are thinner than a border, so it magnifies any that crowd near 0."""
    problem = solution.problem
    if problem.binary or not solution.regions:
        return problem.frame
    fine = problem.frame.magnified(problem.point_min, problem.point_max)
    distances = np.abs(np.concatenate([fine.polyhedron(region.A, region.b)[1] for region in solution.regions]))
    return fine if ((distances > BORDER) & (distances < 1)).any() else problem.frame


def region_lookups(
    solution: RegionSolution, merge_rounds: float, search: Search, every_round: bool = False
) -> Iterator[Lookup]:
    """The lookup after the last round of merging, or after each round from none on."""
    problem, frame, costs = solution.problem, _frame_for(solution), solution.frame_costs
    free = np.flatnonzero(problem.point_max > problem.point_min)
    kept = np.append(free, len(frame.unit))
    costs = None if costs is None else costs[:, kept][:, :, kept]
    rows = (frame.polyhedron(region.A, region.b) for region in solution.regions)
    overlaps = Overlaps(
        box(frame.points(problem.point_min)[free], frame.points(problem.point_max)[free]),
        [np.column_stack([-A[:, free], b]) for A, b in rows],
        np.zeros((len(solution.regions), len(kept), len(kept))) if costs is None else costs,
        lambda stage, done, left: search.announce(done, left, stage),
    )
    partitions, rounds, growing = reduce(overlaps, solution.groups), 0, 0.0
    while True:
        last = rounds >= merge_rounds or len(partitions) <= 1
        if last or every_round:
            start = time.perf_counter()
            forest = Forest([grow_tree(overlaps, partition) for partition in partitions], frame, free, costs)
            seconds = time.perf_counter() - start
            yield Lookup(
                problem=problem,
                complete=solution.complete,
                shortfall=solution.shortfall,
                seconds=search.seconds - growing,
                solution=solution,
                forest=forest,
                merge_rounds=rounds,
                polyhedra=sum(map(len, partitions)),
                tree_seconds=seconds,
                pieces=partitions,
            )
            growing += seconds
        if last:
            return
        partitions, rounds = merge_pairwise(overlaps, partitions), rounds + 1
