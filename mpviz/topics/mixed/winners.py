"""Where each region of a mixed-integer solution is the cheapest, in a plane. Borders between choices are curved."""

import time
from collections import defaultdict
from typing import Any

import numpy as np

from mpviz.drawing.cuts import Cut, problem_outlines, solvable_outlines, visible_polygons
from mpviz.errors import InputError
from mpviz.geometry.arrays import Array, affine_chart
from mpviz.geometry.conics import nonnegative_part
from mpviz.geometry.polygons import areas_and_centres, convex_hull, outlines
from mpviz.geometry.polyhedra import as_sides
from mpviz.geometry.polytopes import box
from mpviz.geometry.sections import Section
from mpviz.geometry.tolerances import AGREEMENT
from mpviz.lookup.merging import merge, reduce
from mpviz.lookup.overlaps import Overlaps
from mpviz.model.pointwise import outline
from mpviz.topics.mixed.choices import feasible_choices
from mpviz.topics.mixed.contenders import contenders
from mpviz.topics.mixed.solution import MixedSolution


@visible_polygons.register
def _winning_polygons(solution: MixedSolution, section: Section, seconds: float) -> tuple[list[int], list[Array]]:
    """A region can win on several polygons, which need not be convex.

    `seconds` is processor time, so that a busy server draws what a quiet one does.
    """
    deadline = time.thread_time() + seconds

    def mind_the_time(*_: object) -> None:
        if time.thread_time() > deadline:
            raise InputError(f"Drawing which of these regions win takes more than the limit of {seconds:g} s.")

    frame = solution.problem.frame
    chart = affine_chart(frame.points(section.origin), section.along / frame.unit[:, None])
    sliced = (section.polyhedron(region.A, region.b) for region in solution.regions)
    sides = [
        as_sides(A, b) / np.linalg.norm(region.A * frame.unit, axis=1)[:, None]
        for (A, b), region in zip(sliced, solution.regions, strict=True)
    ]
    costs = chart.T @ solution.frame_costs @ chart
    kept = contenders(sides, costs, mind_the_time)
    overlaps = Overlaps(box(np.zeros(2), np.ones(2)), [sides[index] for index in kept], costs[kept], mind_the_time)
    places = {index: place for place, index in enumerate(kept)}
    groups = [[places[index] for index in group if index in places] for group in solution.partitions.values()]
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


@solvable_outlines.register
def _outlines(solution: MixedSolution, cut: Cut) -> tuple[list[Array], list[Array]]:
    feasible, solvable = problem_outlines(solution.problem.relaxed, cut.section)
    if not solution.complete:  # the choices may not even have been listed
        return feasible, solvable
    areas = [areas_and_centres(layer)[0].sum() if len(layer[0]) else 0 for layer in (feasible, solvable)]
    if areas[0] - areas[1] <= AGREEMENT:
        return cut.unit_polygons, cut.unit_polygons
    choices = (solution.problem.with_choice(choice) for choice in feasible_choices(solution.problem))
    return [outline(fixed, cut.section, solvable=False) for fixed in choices], cut.unit_polygons
