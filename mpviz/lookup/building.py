"""Grow a balanced search tree over one partition (after Tøndel, Johansen and Bemporad, 2003).

Each node takes, of the borders that are still undecided, the one that leaves the least work on its worse side.
The tree is complete: a point in no piece ends nowhere.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mpviz.geometry.arrays import Array, Mask
from mpviz.geometry.polytopes import Convex, Polytope
from mpviz.geometry.tolerances import THIN
from mpviz.lookup.lifting import lift_quadratic, lifted_size
from mpviz.lookup.overlaps import Overlaps, Piece
from mpviz.lookup.trees import NOWHERE, Tree, leaf

CANDIDATES = 150
"""Borders weighed at a node."""
ALLOWANCE, ALLOWANCE_WITHOUT_VERTICES = 30.0, 4.0
"""In many dimensions most cuts split most pieces. Past this many copies of each, a cell tests its pieces in turn."""
Pair = tuple[int, int]


class _Path(NamedTuple):
    """What the cuts above a node have settled: its cell, the planes that miss it, and pairs (cheaper, dearer)."""

    cell: Convex
    decided: frozenset[int]
    order: frozenset[Pair]
    allowance: float
    """The factor by which further cuts may multiply the pieces."""


def grow_tree(overlaps: Overlaps, partition: Sequence[Piece]) -> Tree:
    builder = _Builder(overlaps)
    solid = [piece for piece in partition if not piece.shape.flat]
    flats = [piece for piece in partition if piece.shape.flat]
    allowance = ALLOWANCE_WITHOUT_VERTICES
    if isinstance(overlaps.domain, Polytope):
        allowance = np.inf if overlaps.costs.any() or overlaps.size <= 3 else ALLOWANCE
    root = builder.grow(solid, flats, _Path(overlaps.domain, frozenset([0]), frozenset(), allowance))
    curved = any(len(cut) > overlaps.size + 1 for cut in builder.cuts)
    cuts = np.zeros((len(builder.cuts), (lifted_size(overlaps.size) if curved else overlaps.size) + 1))
    for row, cut in zip(cuts, builder.cuts, strict=True):
        row[: len(cut) - 1], row[-1] = cut[:-1], cut[-1]
    return Tree(cuts, np.array(builder.links, dtype=np.intp).reshape(-1, 2), root)


class _Builder:
    def __init__(self, overlaps: Overlaps) -> None:
        self.overlaps = overlaps
        self.cuts: list[Array] = []
        self.links: list[Pair] = []

    def node(self, cut: Array, below: int, above: int) -> int:
        if below == above:
            return below
        self.cuts.append(cut)
        self.links.append((below, above))
        return len(self.links) - 1

    def test(self, side: Array, within: int, beyond: int) -> int:
        """A node that computes the slack of a side."""
        return self.node(-side, below=beyond, above=within)

    def grow(self, pieces: list[Piece], flats: list[Piece], path: _Path) -> int:
        self.overlaps.tick("Growing trees", len(self.links), max(1, len(pieces)))
        while True:
            open_sides = [[tag for tag in map(abs, p.shape.tags.tolist()) if tag not in path.decided] for p in pieces]
            filling = [p for p, tags in zip(pieces, open_sides, strict=True) if not tags and not p.rivals]
            if filling or not pieces:
                return self.end(filling[:1], flats, path)
            if path.allowance < 1:
                return self.in_turn(pieces, self.end([], flats, path), path)
            choice = self.choose(pieces, open_sides)
            if isinstance(choice, tuple):
                return self.cut_by_cost(*choice, pieces, flats, path)
            side = self.overlaps.planes.side(choice)
            if path.cell.reaches(side) and path.cell.reaches(-side):
                return self.cut_by_plane(choice, pieces, flats, path)
            path = path._replace(decided=path.decided | {choice})

    def choose(self, pieces: list[Piece], open_sides: list[list[int]]) -> int | Pair:
        """A plane's number, or two regions whose costs are to be compared."""
        tags = [tag for tag, _ in Counter(tag for tags in open_sides for tag in tags).most_common(CANDIDATES)]
        pairs = Counter((min(p.region, rival), max(p.region, rival)) for p in pieces for rival in p.rivals)
        comparisons = [pair for pair, _ in pairs.most_common(10)]
        if len(tags) + len(comparisons) == 1:
            return tags[0] if tags else comparisons[0]
        within, beyond = self.sides_taken(pieces, tags)
        if comparisons:
            beaten = [[(rival, piece.region) for rival in piece.rivals] for piece in pieces]
            within = np.column_stack([within, [[pair not in lost for pair in comparisons] for lost in beaten]])
            beyond = np.column_stack([beyond, [[pair[::-1] not in lost for pair in comparisons] for lost in beaten]])
        # A piece weighs as many tests as it still needs, and a cut along its border saves it one.
        weights = np.array([len(own) + len(piece.rivals) for own, piece in zip(open_sides, pieces, strict=True)])
        uses = Counter(tag for own in open_sides for tag in own)
        saved = np.array([uses[tag] for tag in tags] + [pairs[pair] for pair in comparisons])
        first, second = weights @ within, weights @ beyond
        scores = np.maximum(first, second) + (first + second) / 2 - saved
        best = int(scores.argmin())
        return tags[best] if best < len(tags) else comparisons[best - len(tags)]

    def sides_taken(self, pieces: list[Piece], tags: list[int]) -> tuple[Mask, Mask]:
        sides = np.array([self.overlaps.planes.side(tag) for tag in tags]).reshape(-1, self.overlaps.size + 1)
        heights = np.concatenate([piece.shape.points for piece in pieces]) @ sides.T
        starts = np.cumsum([0] + [len(piece.shape.points) for piece in pieces[:-1]])
        return np.minimum.reduceat(heights, starts) < -THIN, np.maximum.reduceat(heights, starts) > THIN

    def cut_by_plane(self, tag: int, pieces: list[Piece], flats: list[Piece], path: _Path) -> int:
        side = self.overlaps.planes.side(tag)
        cells, solid, flat = path.cell.split(side, tag), self.divided(pieces, tag), self.divided(flats, tag)
        allowance = path.allowance * (len(pieces) or 1) / (sum(map(len, solid)) or 1)
        within, beyond = (
            self.grow(solid[half], flat[half], _Path(cell or path.cell, path.decided | {tag}, path.order, allowance))
            for half, cell in enumerate(cells)
        )
        return self.test(side, within, beyond)

    def divided(self, pieces: list[Piece], tag: int) -> tuple[list[Piece], list[Piece]]:
        halves: tuple[list[Piece], list[Piece]] = [], []
        side = self.overlaps.planes.side(tag)
        for piece in pieces:
            for half, shape in zip(halves, piece.shape.split(side, tag), strict=True):
                part = piece if shape is piece.shape else shape and self.overlaps.narrowed(piece, shape)
                if part:
                    half.append(part)
        return halves

    def cut_by_cost(self, region: int, rival: int, pieces: list[Piece], flats: list[Piece], path: _Path) -> int:
        links = []
        for winner, loser in ((rival, region), (region, rival)):
            cheaper = {winner} | {first for first, second in path.order if second == winner}
            dearer = {loser} | {second for first, second in path.order if first == loser}
            order = path.order | {(first, second) for first in cheaper for second in dearer}
            left = [
                piece._replace(rivals=tuple(other for other in piece.rivals if (piece.region, other) not in order))
                for piece in pieces
                if not any((other, piece.region) in order for other in piece.rivals)
            ]
            links.append(self.grow(left, flats, path._replace(order=order)))
        cut = lift_quadratic(self.overlaps.gap(region, rival))
        return self.node(cut / np.linalg.norm(cut[:-1]), *links)

    def end(self, filling: list[Piece], flats: list[Piece], path: _Path) -> int:
        """The leaf of a cell, and beside it a test for each flat region that passes through."""
        regions = sorted({piece.region for piece in flats})
        if len(regions) > 2 and (tag := self.parting_plane(flats, path)):
            whole = [piece._replace(shape=path.cell) for piece in filling]
            return self.cut_by_plane(tag, whole, flats, path)
        link = leaf(filling[0].region) if filling else NOWHERE
        for region in regions:
            link = self.beside(link, region, self.overlaps.borders[region][0])
        return link

    def in_turn(self, pieces: list[Piece], link: int, path: _Path) -> int:
        for piece in pieces:
            undecided = [abs(tag) not in path.decided for tag in piece.shape.tags.tolist()]
            link = self.beside(link, piece.region, piece.shape.sides[undecided])
        return link

    def beside(self, link: int, region: int, sides: Array) -> int:
        """Both a link, and a test of each side that leads to a region."""
        chain = leaf(region)
        for side in sides:
            chain = self.test(side, chain, NOWHERE)
        return chain if link == NOWHERE else self.node(np.zeros(self.overlaps.size + 1), link, chain)

    def parting_plane(self, flats: list[Piece], path: _Path) -> int:
        """A border that leaves fewer flat pieces on both its sides, or 0."""
        tags = sorted({abs(tag) for piece in flats for tag in piece.shape.tags.tolist()} - path.decided)[:CANDIDATES]
        within, beyond = self.sides_taken(flats, tags)
        worse = np.maximum((within | ~beyond).sum(axis=0), beyond.sum(axis=0))
        return tags[int(worse.argmin())] if worse.min(initial=len(flats)) < len(flats) else 0
