"""What a solution looks like along one or two of its parameters, with the others held at a point."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, singledispatch
from numbers import Real
from typing import Any

import numpy as np

from mpviz.drawing.colours import Colours
from mpviz.errors import InputError
from mpviz.geometry.arrays import Array, affine_chart
from mpviz.geometry.polygons import areas_and_centres, corners, outlines, shapes, touching
from mpviz.geometry.programs import nearest_point
from mpviz.geometry.sections import Section
from mpviz.geometry.tolerances import AGREEMENT, BORDER, DEPTH_TIE, ROUND_OFF, SAME
from mpviz.model import inputs
from mpviz.model.pointwise import outline, window
from mpviz.model.problem import QuadraticProblem
from mpviz.model.region_solution import RegionSolution

_STROKE = 0.002
"""Half the width of a region with no area, as a share of the window."""


def region_label(index: int) -> str:
    return f"R{index + 1}"


def view_window(solution: RegionSolution) -> tuple[Array, Array]:
    """The ranges; an infinite one is cut off where every region has been seen."""
    problem = solution.problem
    if np.isfinite(problem.point_min).all() and np.isfinite(problem.point_max).all():
        return window(problem)
    found = (nearest_point(*problem.frame.polyhedron(region.A, region.b)) for region in solution.regions[:500])
    return window(problem, 1 + 1.5 * max((np.abs(point).max() for point in found if point is not None), default=1))


def default_axes(solution: RegionSolution) -> tuple[int, ...]:
    """The first two parameters that are not pinned, with σ first."""
    free = np.flatnonzero(solution.problem.point_max > solution.problem.point_min)
    return tuple(sorted(free.tolist(), key=lambda index: index != solution.problem.sigma_index)[:2]) or (0,)


def checked_axes(axes: Any, parameters: int) -> tuple[int, ...]:
    places: Any = tuple(axes) if isinstance(axes, Iterable) else (axes,)
    known = {place for place in places if isinstance(place, Real) and place in range(parameters)}
    if len(places) not in (1, 2) or len(known) != len(places):
        raise InputError(f"axes must be one or two different numbers from 0 to {parameters - 1}, not {places}.")
    return tuple(map(int, places))


@dataclass(frozen=True, eq=False)
class Cut:
    """The regions that a window meets. With one axis they are strips across a unit square.

    `unit_polygons` are in the window's own coordinates, from 0 to 1.
    """

    solution: RegionSolution
    axes: tuple[int, ...]
    section: Section
    indices: list[int]
    unit_polygons: list[Array]
    colours: list[str]

    @classmethod
    def of(
        cls,
        solution: RegionSolution,
        axes: Sequence[int] | None = None,
        at: object = None,
        colours: Colours | None = None,
        bounds: tuple[Array, Array] | None = None,
        *,
        recolour: bool = True,
        seconds: float = np.inf,
    ) -> "Cut":
        problem = solution.problem
        lower, upper = bounds or view_window(solution)
        axes = default_axes(solution) if axes is None else checked_axes(axes, len(lower))
        origin = (lower + upper) / 2 if at is None else inputs.vector("at", at, len(lower), "parameter")
        along = np.zeros((len(lower), 2))
        for column, index in enumerate(axes):
            origin[index], along[index, column] = lower[index], upper[index] - lower[index]
        section = Section(origin, along, problem.frame.unit)
        indices, polygons = visible_polygons(solution, section, seconds)
        keys = [solution.regions[index].key for index in indices]
        colours = colours or Colours()
        chosen = colours.assign(keys, touching(polygons)) if recolour else [colours.of(key) for key in keys]
        return cls(solution, axes, section, indices, polygons, chosen)

    def points(self, unit: Array) -> Array:
        """Whole points for window coordinates."""
        return self.section.points(unit)

    def plane(self, unit: Array) -> Array:
        """The values of the cut's own parameters for window coordinates."""
        return self.points(unit)[..., list(self.axes)]

    def span(self, column: int) -> tuple[float, float]:
        index = self.axes[column]
        low = float(self.section.origin[index])
        return low, low + float(self.section.along[index, column])

    @cached_property
    def areas_and_centres(self) -> tuple[Array, Array]:
        return areas_and_centres(self.unit_polygons)

    @cached_property
    def backgrounds(self) -> dict[str, tuple[list[Array], Array]]:
        """For each reason why a part has no region: its polygons, and a point deep inside."""
        import shapely

        if self.areas_and_centres[0].sum() >= 1 - AGREEMENT:
            return {}
        layers = [
            self.section.polygons([self.solution.problem.parameter_limits]),
            *solvable_outlines(self.solution, self),
        ]
        layers.append(layers[-1] if self.solution.complete else self.unit_polygons)
        solids = ([polygon for polygon in layer if len(polygon) > 2] for layer in layers)
        drawn = [shapely.union_all(shapes(polygons), grid_size=SAME) for polygons in solids]
        # A region with no area is drawn as a thick line, which a background's name must not cross.
        flat = shapes([polygon for polygon in self.unit_polygons if len(polygon) <= 2])
        strokes, found = shapely.union_all(shapely.buffer(flat, _STROKE, cap_style="square")), {}
        for depth, name in enumerate(("infeasible", "unbounded", "not explored")):
            visible = shapely.difference(drawn[depth], drawn[depth + 1])
            visible = shapely.difference(visible, strokes) if len(flat) else visible
            if visible.area > 10 * AGREEMENT:
                spot = shapely.get_coordinates(shapely.maximum_inscribed_circle(shapely.buffer(visible, 0)))[0]
                found[name] = outlines([visible]), spot
        return found


@singledispatch
def visible_polygons(solution: RegionSolution, section: Section, seconds: float) -> tuple[list[int], list[Array]]:
    """The places of the regions that show in a section, and a polygon for each. `seconds` limits a slow drawing."""
    locator, frame, polyhedra = solution.locator, solution.problem.frame, []
    sides = locator.rows @ affine_chart(frame.points(section.origin), section.along / frame.unit[:, None])
    is_level = np.abs(sides[:, :2]).max(axis=1) <= 100 * ROUND_OFF
    # As for `locate`, a side that is level over the whole section is forgiven a little.
    depths = np.maximum.reduceat(np.where(is_level, sides[:, 2], -1), locator.starts) if locator.count else sides[:0, 2]
    for region, start in zip(solution.regions, locator.starts + 1, strict=True):
        sloped = ~is_level[start : start + len(region.b)]
        polyhedra.append(section.polyhedron(region.A[sloped], region.b[sloped]))
    met = np.flatnonzero(depths <= BORDER).tolist()
    polygons = dict(zip(met, corners([polyhedra[index] for index in met], np.zeros(2), np.ones(2)), strict=True))
    # Regions that only touch the cut along an edge would hide those that fill it.
    fullest = min(3, max(map(len, polygons.values()), default=1) or 1)
    found = [(index, polygon) for index, polygon in polygons.items() if len(polygon) >= fullest]
    if fullest == 3 and sum(depths[index] >= -BORDER for index, _ in found) > 1:
        found = _without_overlaps(sorted(found, key=lambda pair: (round(depths[pair[0]] / DEPTH_TIE / 2), pair[0])))
    return [index for index, _ in found], [polygon for _, polygon in found]


def _without_overlaps(found: list[tuple[int, Array]]) -> list[tuple[int, Array]]:
    """A section along a border has the regions of both sides. Each keeps what no earlier one covers."""
    import shapely

    drawn, kept = shapes([polygon for _, polygon in found]), []
    tree = shapely.STRtree(drawn)
    for place, (index, polygon) in enumerate(found):
        earlier = drawn[[other for other in tree.query(drawn[place]) if other < place]]
        earlier = earlier[shapely.area(shapely.intersection(earlier, drawn[place], grid_size=SAME)) > 10 * SAME]
        if len(earlier):
            rest = shapely.difference(drawn[place], shapely.union_all(earlier, grid_size=SAME), grid_size=SAME)
            kept += [(index, part) for part in outlines([rest])]
        else:
            kept.append((index, polygon))
    return sorted(kept, key=lambda pair: pair[0])


@singledispatch
def solvable_outlines(solution: RegionSolution, cut: Cut) -> tuple[list[Array], list[Array]]:
    """Polygons that cover where the problem is feasible, and where it has an optimum."""
    return problem_outlines(solution.problem, cut.section)


def problem_outlines(problem: QuadraticProblem, section: Section) -> tuple[list[Array], list[Array]]:
    return [outline(problem, section, solvable=False)], [outline(problem, section, solvable=True)]
