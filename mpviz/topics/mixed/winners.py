"""Where each region of a mixed-integer solution is the cheapest, in a plane. Borders between choices are curved."""

import time
from collections import defaultdict
from typing import Any

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.geometry.conics import nonnegative_part
from mpviz.geometry.polygons import convex_hull, outlines
from mpviz.geometry.polytopes import box
from mpviz.lookup.merging import merge, reduce
from mpviz.lookup.overlaps import Overlaps
from mpviz.topics.mixed.contenders import contenders
from mpviz.topics.mixed.solution import MixedSolution


def winning_polygons(
    solution: MixedSolution, origin: Array, along: Array, sliced: list[tuple[Array, Array]], seconds: float
) -> tuple[list[int], list[Array]]:
    """Polygons of t in the unit square, for the points origin + along·t, each with its region's index.

    `sliced` holds the regions as polyhedra in t. A region can win on several polygons, which need not be convex.
    `seconds` is processor time, so that a busy server draws what a quiet one does.
    """
    deadline = time.thread_time() + seconds

    def mind_the_time(*_: object) -> None:
        if time.thread_time() > deadline:
            raise InputError(f"Drawing which of these regions win takes more than the limit of {seconds:g} s.")

    frame = solution.problem.frame
    chart = np.vstack([np.column_stack([along / frame.unit[:, None], frame.points(origin)]), [0, 0, 1]])
    sides = [
        np.column_stack([-A, b]) / np.linalg.norm(region.A * frame.unit, axis=1)[:, None]
        for (A, b), region in zip(sliced, solution.regions, strict=True)
    ]
    costs = chart.T @ solution.frame_costs @ chart
    kept = contenders(sides, costs, mind_the_time)
    overlaps = Overlaps(box(np.zeros(2), np.ones(2)), [sides[index] for index in kept], costs[kept], mind_the_time)
    places = {index: place for place, index in enumerate(kept)}
    groups = [[places[index] for index in group if index in places] for group in solution.groups]
    parts: dict[int, list[Any]] = defaultdict(list)
    for piece in merge(overlaps, reduce(overlaps, groups)):
        shape = convex_hull(piece.shape.points[:, :2])
        for rival in piece.rivals:
            shape = shape if shape.is_empty else nonnegative_part(shape, overlaps.gap(piece.region, rival))
        parts[piece.region].append(shape)
    found = [
        (region, polygon)
        for region in sorted(parts)
        for polygon in outlines(parts[region], solid=not overlaps.shapes[region].flat)
    ]
    return [kept[region] for region, _ in found], [polygon for _, polygon in found]
