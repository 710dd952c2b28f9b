"""Invariancy regions with their transition lines and points (Ghaffari-Hadigheh et al., Fig. 3)."""

from dataclasses import replace

import numpy as np

from mpviz.drawing import maps, style
from mpviz.drawing.colours import Colours
from mpviz.drawing.cuts import Cut
from mpviz.drawing.style import ACCENT, INK, SECOND, Figure, Trace
from mpviz.geometry.arrays import Array
from mpviz.geometry.polygons import corners
from mpviz.topics.invariancy.solution import InvariancySolution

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
        drawn = corners([(found.A, found.b) for found in solution.sets.values()], *self.far)
        self.shapes = dict(zip(solution.sets, drawn, strict=True))

    def colour(self, index: int) -> str:
        return self.colours.of(self.outline.regions[index].key)

    def map(self) -> Figure:
        solution, cut = self.solution, self.cut
        names = [region.partition for region in solution.regions]
        wide = Cut.of(self.outline, (0, 1), None, self.colours, self.far, recolour=False)
        areas, centres = cut.areas_and_centres
        x, y = style.joined(self.shapes[line.partition] for line in solution.lines)
        spots = np.reshape([point.vertices[0] for point in solution.points], (-1, 2))
        traces = [
            *maps.background_traces(wide, wide.plane)[0],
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

    def chord(self, angle: float) -> tuple[Array, Array]:
        """A direction at an angle on the screen, and the values of t at which it leaves a window's width."""
        direction = np.round([np.cos(np.radians(angle)), np.sin(np.radians(angle))], 12) * (
            self.window[1] - self.window[0]
        )
        length = float(np.linalg.norm(direction))
        return direction / length, np.array([-0.6, 0.6]) * length

    def along(self, point: Array, direction: Array, span: Array) -> Figure:
        """φ on the line point + t·direction, over its invariancy intervals."""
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

    def snap(self, point: Array, pixel: Array) -> Array:
        """The transition point, or else the spot on a transition line, within a few pixels."""
        for sets, radius in ((self.solution.points, 11), (self.solution.lines, 7)):
            spots = []
            for found in sets:
                ends = self.shapes[found.partition]
                start, along = found.vertices[0], np.zeros(2)
                if found.dimension and len(ends) == 2:
                    along = found.rays[0] if len(found.rays) else found.vertices[1] - start
                    reach = np.sort((ends - start) @ along) / (along @ along)
                    along = along * np.clip(
                        (point - start) / pixel @ (along / pixel) / np.sum((along / pixel) ** 2), *reach
                    )
                spots.append(start + along)
            distances = [np.linalg.norm((spot - point) / pixel) for spot in spots]
            if spots and min(distances) <= radius:
                return spots[int(np.argmin(distances))]
        return np.array([float(f"{value:.4g}") for value in point])


def shots(solution: InvariancySolution, done: int) -> list[Trace]:
    """The edges found in the first steps of the ray-shooting, and the rays from the current region."""
    steps, traces = solution.steps[:done], []
    current = max((number for number, step in enumerate(steps) if step.verdict == "accepted"), default=0)
    for number, step in enumerate(steps):
        assert step.point is not None
        x, y = step.point.T
        if step.verdict == "flat":
            traces.append(style.line(x, y, SECOND, 4))
        elif number >= current:
            traces.append(style.line(x, y, ACCENT, 2.5) if len(x) > 1 else style.dots(x, y, ACCENT, 13, "diamond"))
    return traces
