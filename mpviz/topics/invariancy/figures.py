"""Invariancy regions with their transition lines and points (Ghaffari-Hadigheh et al., Fig. 3)."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from mpviz.drawing import maps, style
from mpviz.drawing.colours import Colours
from mpviz.drawing.cuts import Cut
from mpviz.drawing.style import ACCENT, INK, SECOND, Figure, Trace
from mpviz.geometry.arrays import Array
from mpviz.geometry.polygons import corners
from mpviz.topics.invariancy.solution import InvariancySet, InvariancySolution

REACH = 300
"""How many windows away the drawing of an unbounded set ends."""


class Plane:
    """A window that holds every vertex, and the sets drawn in it and far beyond."""

    def __init__(self, solution: InvariancySolution, colours: Colours | None = None) -> None:
        self.solution, bases = solution, solution.bases
        vertices = np.vstack([np.zeros(2), *(found.vertices for found in solution.sets.values())])
        size = np.where(np.ptp(vertices, axis=0) > 1e-6, np.ptp(vertices, axis=0), bases.problem.frame.unit)
        self.window = vertices.min(axis=0) - 0.6 * size, vertices.max(axis=0) + 0.9 * size
        self.far = self.window[0] - REACH * size, self.window[1] + REACH * size
        # Any basis within an invariancy region has its value function, so it can stand for the whole region.
        whole = [
            replace(
                bases.regions[solution.owners.tolist().index(index)],
                A=found.A,
                b=found.b,
                active=found.active,
                basis=tuple(map(ord, found.partition)),
            )
            for index, found in enumerate(solution.regions)
        ]
        self.outline, self.colours = replace(bases, regions=whole), colours or Colours()
        self.cut = Cut.of(self.outline, (0, 1), None, self.colours, self.window)
        self.wide = Cut.of(self.outline, (0, 1), None, self.colours, self.far, recolour=False)
        drawn = corners([(found.A, found.b) for found in solution.sets.values()], *self.far)
        self.shapes = dict(zip(solution.sets, drawn, strict=True))

    def colour(self, index: int) -> str:
        return self.colours.of(self.outline.regions[index].key)

    def map(self) -> Figure:
        solution, cut = self.solution, self.cut
        names = [region.partition for region in solution.regions]
        areas, centres = cut.areas_and_centres
        x, y = style.joined(self.shapes[line.partition] for line in solution.lines)
        spots = np.reshape([point.vertices[0] for point in solution.points], (-1, 2))
        traces = [
            *maps.background_traces(self.wide, self.wide.plane)[0],
            *maps.coloured_polygons(
                [self.shapes[name] for name in names], [*map(self.colour, range(len(names)))], names
            ),
            style.line(x, y, INK, 1.5),
            style.dots(spots[:, 0], spots[:, 1], INK, 9, "square"),
            maps.region_labels(cut.plane(centres), areas, [names[index] for index in cut.indices]),
            maps.background_traces(cut, cut.plane)[1],
        ]
        axes = (style.axis(style.parameter_title(solution.problem, index), cut.span(index)) for index in (0, 1))
        return style.figure(traces, *axes)

    def along(self, point: Array, reach: Array) -> Figure:
        """φ on the line from point − reach to point + reach, over its invariancy intervals."""
        length = float(np.linalg.norm(reach))
        direction, span = reach / length, np.array([-length, length])
        pieces, colours, names = [], [], []
        for low, high, letters in self.solution.intervals(point, direction):
            low, high = max(low, span[0]), min(high, span[1])
            if high > low:
                t = np.linspace(low, high, 3 + int(60 * (high - low) / np.ptp(span)))
                points = point + t[:, None] * direction
                pieces.append(np.column_stack([t, self.solution.value(points)]))
                colours.append(self.colour(self.solution.locate(points[1])))
                names.append(letters)
        heights = np.concatenate([piece[:, 1] for piece in pieces] or [np.zeros(1)])
        low, high = style.padded(np.nanmin(heights), np.nanmax(heights), 0.15)
        beneath = [np.vstack([piece, [[piece[-1, 0], low], [piece[0, 0], low]]]) for piece in pieces]
        x, y = style.joined(pieces)
        traces = [*maps.coloured_polygons(beneath, colours, names), style.line(x, y, INK, 2.5)]
        return style.figure(traces, style.axis("distance from the point", span), style.axis("φ", (low, high)))

    def segments(self, sets: Iterable[InvariancySet]) -> list[Array]:
        """Each transition line or point as start + t·along, in rows (start, along, ends of t)."""
        found = []
        for one in sets:
            ends, start = self.shapes[one.partition], one.vertices[0]
            along, reach = np.zeros((2, 2))
            if one.dimension and len(ends) == 2:
                along = one.rays[0] if len(one.rays) else one.vertices[1] - start
                reach = np.sort((ends - start) @ along) / (along @ along)
            found.append(np.array([start, along, reach]))
        return found


def shots(solution: InvariancySolution) -> Iterator[tuple[Trace, int, int | None]]:
    """The marks of the ray-shooting, each with the first and the last count of steps at which it shows.

    An edge stays, and a ray goes when the next region is taken up.
    """
    taken_up = [number for number, step in enumerate(solution.steps) if step.verdict == "accepted"]
    for number, step in enumerate(solution.steps):
        assert step.point is not None
        x, y = step.point.T
        if step.verdict == "flat":
            yield style.line(x, y, SECOND, 4), number + 1, None
        else:
            ray = style.line(x, y, ACCENT, 2.5) if len(x) > 1 else style.dots(x, y, ACCENT, 13, "diamond")
            yield ray, number + 1, next((later for later in taken_up if later > number), None)
