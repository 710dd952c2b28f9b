"""A binary search tree over the lifted space, and the evaluation of several (Fuchs et al., Algorithm 5).

A point within a tolerance of a cut goes both ways, and the cheapest region reached wins. That keeps borders closed
where the cost jumps. A cut that is zero sends every point both ways, which is how flat regions join a tree.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mpviz.geometry.arrays import Array, Indices, with_one
from mpviz.geometry.location import cheapest
from mpviz.geometry.tolerances import BORDER
from mpviz.lookup.lifting import lift

NOWHERE = -1
_BLOCK = 20_000


def leaf(region: int) -> int:
    """The link to a region's leaf, and from such a link the region. `NOWHERE` stays as it is."""
    return -2 - region


@dataclass(frozen=True, eq=False)
class Tree:
    """Node i tests cuts[i]·(y, 1) and goes to links[i, 1] if that is positive, else to links[i, 0].

    y is the point, or the lifted point if the cuts are that long. A link below 0 is a leaf. Children come first.
    """

    cuts: Array
    links: Indices
    root: int

    @cached_property
    def node_operations(self) -> Indices:
        """A multiplication and an addition for each non-zero coefficient, and one comparison."""
        coefficients = np.count_nonzero(self.cuts[:, :-1], axis=1)
        return np.where(coefficients > 0, 2 * coefficients + 1, 0)

    @cached_property
    def operations(self) -> int:
        """Along the worst path."""
        worst: list[int] = []
        for own, links in zip(self.node_operations.tolist(), self.links.tolist(), strict=True):
            below = [worst[link] if link >= 0 else 0 for link in links]
            worst.append(own + max(below) if own else sum(below))
        return worst[self.root] if worst else 0

    @property
    def stored_numbers(self) -> int:
        """Each node's non-zero coefficients and its constant."""
        return int((self.node_operations + 1).sum()) // 2

    def reach(self, points: Array, trail: list[Indices] | None = None) -> tuple[Indices, Indices]:
        """Pairs of a point's number and a region that it reaches. `trail` collects the links that are followed."""
        y = with_one(lift(points) if self.cuts.shape[1] > points.shape[1] + 1 else points)
        far = np.abs(y).max(initial=0) > 2
        numbers, links = np.arange(len(y)), np.full(len(y), self.root)
        ends = [(numbers[:0], links[:0])]
        while len(numbers):
            if trail is not None:
                trail.append(links)
            if (done := links < 0).any():
                ends.append((numbers[done], links[done]))
                numbers, links = numbers[~done], links[~done]
            terms = self.cuts.take(links, axis=0), y.take(numbers, axis=0)
            heights = np.einsum("ni,ni->n", *terms)
            tolerance = BORDER * np.abs(terms[0] * terms[1]).sum(axis=1).clip(1) if far else BORDER
            ties, up = np.flatnonzero(np.abs(heights) <= tolerance), (heights > 0).astype(np.intp)
            numbers = np.concatenate([numbers, numbers[ties]])
            links = self.links.take(np.concatenate([2 * links + up, 2 * links[ties] + 1 - up[ties]]))
        numbers, links = (np.concatenate(parts) for parts in zip(*ends, strict=True))
        return numbers[links != NOWHERE], -2 - links[links != NOWHERE]


def evaluate(trees: Sequence[Tree], costs: Array | None, points: Array) -> Indices:
    """The cheapest region that any tree finds for each point, or −1. Without costs, any region will do."""
    found = np.full(len(points), NOWHERE)
    for start in range(0, len(points) if trees else 0, _BLOCK):
        block = points[start : start + _BLOCK]
        numbers, regions = (np.concatenate(parts) for parts in zip(*(tree.reach(block) for tree in trees), strict=True))
        if costs is not None:
            numbers, regions = cheapest(numbers, regions, costs, block)
        found[start + numbers] = regions
    return found


def interval_tree(borders: Array) -> Tree:
    """The balanced tree over the intervals between rising borders, whose outer ends are left to the caller."""
    cuts, links = np.column_stack([np.ones(len(borders)), -borders]), []
    order: list[int] = []

    def grow(first: int, last: int) -> int:
        if first == last:
            return leaf(first)
        middle = (first + last) // 2
        links.append((grow(first, middle), grow(middle + 1, last)))
        order.append(middle)
        return len(order) - 1

    root = grow(0, len(borders))
    return Tree(cuts[order], np.array(links, dtype=np.intp).reshape(-1, 2), root)
