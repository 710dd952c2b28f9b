"""From overlapping partitions to their search trees, with rounds of merging (Fuchs et al., Algorithms 1 and 4)."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mpviz.geometry.arrays import Array, Indices
from mpviz.geometry.polyhedra import as_sides
from mpviz.geometry.polytopes import box
from mpviz.geometry.scaling import Frame
from mpviz.geometry.tolerances import BORDER
from mpviz.lookup.building import grow_tree
from mpviz.lookup.merging import Partition, merge_pairwise, reduce
from mpviz.lookup.overlaps import Overlaps, Tick
from mpviz.lookup.trees import Tree, evaluate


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


class Round(NamedTuple):
    """What stands after `number` rounds of merging: the partitions, and a tree over each."""

    number: int
    partitions: Sequence[Partition]
    forest: Forest
    tree_seconds: float


def merged_forests(
    regions: Sequence[tuple[Array, Array]],
    groups: Sequence[Sequence[int]],
    costs: Array | None,
    frame: Frame,
    ranges: tuple[Array, Array],
    tick: Tick,
    merge_rounds: float,
    *,
    every_round: bool,
) -> Iterator[Round]:
    """The last round, or each from none on.

    `groups` lists the regions of each partition. Where those overlap, `costs` are quadratic forms in the frame.
    """
    lower, upper = ranges
    free = np.flatnonzero(upper > lower)
    if costs is None:
        frame = _fine_enough(frame, regions, lower, upper)
    else:
        kept = np.append(free, len(lower))
        costs = costs[:, kept][:, :, kept]
    rows = (frame.polyhedron(A, b) for A, b in regions)
    overlaps = Overlaps(
        box(frame.points(lower)[free], frame.points(upper)[free]),
        [as_sides(A[:, free], b) for A, b in rows],
        np.zeros((len(regions), len(free) + 1, len(free) + 1)) if costs is None else costs,
        tick,
    )
    partitions, rounds = reduce(overlaps, groups), 0
    while True:
        is_last = rounds >= merge_rounds or len(partitions) <= 1
        if is_last or every_round:
            start = time.perf_counter()
            forest = Forest([grow_tree(overlaps, partition) for partition in partitions], frame, free, costs)
            yield Round(rounds, partitions, forest, time.perf_counter() - start)
        if is_last:
            return
        partitions, rounds = merge_pairwise(overlaps, partitions), rounds + 1


def _fine_enough(frame: Frame, regions: Sequence[tuple[Array, Array]], lower: Array, upper: Array) -> Frame:
    """A tree cannot tell regions apart that are thinner than a border, so it magnifies any that crowd near 0."""
    if not regions:
        return frame
    fine = frame.magnified(lower, upper)
    distances = np.abs(np.concatenate([fine.polyhedron(A, b)[1] for A, b in regions]))
    return fine if ((distances > BORDER) & (distances < 1)).any() else frame
