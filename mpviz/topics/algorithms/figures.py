"""A method's steps up to some moment: the tree of active sets, and the map as far as it is known."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mpviz.drawing import style
from mpviz.drawing.colours import Colours
from mpviz.drawing.cuts import Cut
from mpviz.drawing.style import ACCENT, BACKGROUNDS, INK, MUTED, SECOND, Figure, Trace
from mpviz.geometry.arrays import Array
from mpviz.geometry.polygons import NO_POLYGON
from mpviz.model.region_solution import RegionSolution

ActiveSet = tuple[int, ...]
_NODES = {
    "rejected": ("#C5CAD3", "circle"),
    "known": ("#C5CAD3", "circle"),
    "pruned": (SECOND, "diamond"),
    "flat": (INK, "diamond"),
}


def set_label(rows: ActiveSet) -> str:
    """As the paper writes it.

    >>> set_label((0, 4))
    '{1,5}'
    """
    return "{" + ",".join(str(row + 1) for row in rows) + "}"


class Replay:
    """For a two-parameter solution. `exact` is a cut through the true regions, which sets window and colours."""

    def __init__(self, solution: RegionSolution, exact: Cut, colours: Colours) -> None:
        self.solution, self.steps, self.exact = solution, solution.steps, exact
        self.colours = {region.basis: colours.of(region.key) for region in exact.solution.regions}
        shapes = {number: step.shape for number, step in enumerate(self.steps) if step.shape}
        drawn = dict(zip(shapes, exact.section.polygons(shapes.values()), strict=True))
        self.polygons = [exact.plane(drawn.get(number, NO_POLYGON)) for number in range(len(self.steps))]
        self.first_steps: dict[ActiveSet, int] = {}
        for number, step in enumerate(self.steps):
            if step.candidate is not None and step.verdict != "cut":
                self.first_steps.setdefault(step.candidate, number)
        levels = defaultdict(list)
        for rows in sorted(self.first_steps):
            levels[len(rows)].append(rows)
        self.places = {
            rows: np.array([size, (place + 0.5) / len(level)])
            for size, level in levels.items()
            for place, rows in enumerate(level)
        }

    def tree_axes(self) -> Figure:
        sizes = [len(rows) for rows in self.places] or [0]
        across = style.axis("active constraints", (min(sizes) - 0.25, max(sizes) + 0.8), dtick=1, showgrid=False)
        return style.figure([], across, style.axis("", (1, 0), visible=False), margin={"l": 6, "r": 6, "t": 4, "b": 42})

    def map_axes(self) -> Figure:
        cut, square = self.exact, np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
        x, y = (style.axis(style.parameter_title(cut.solution.problem, i), style.padded(*cut.span(i))) for i in (0, 1))
        return style.figure([style.filled([cut.plane(square)], BACKGROUNDS["not explored"], width=0)], x, y)

    def tree(self, done: int, picked: ActiveSet | None) -> list[Trace]:
        shown = {rows: self.steps[number] for rows, number in self.first_steps.items() if number < done}
        edges = [
            np.array([self.places[step.parent], self.places[rows]])
            for rows, step in shown.items()
            if step.parent in shown
        ]
        x, y = style.joined(edges)
        traces = [style.line(x, y, "#D5D9E0", 1)]
        for rows, ring in ((picked, INK), (self.steps[done - 1].candidate if done else None, ACCENT)):
            if rows in shown:
                traces.append(style.dots(self.places[rows][:1], self.places[rows][1:], ring, 26 if ring == INK else 21))
        for rows, step in shown.items():
            colour, symbol = _NODES.get(step.verdict) or (self.colours.get(rows, MUTED), "circle")
            traces.append(style.dots(self.places[rows][:1], self.places[rows][1:], colour, 15, symbol))
        spots = [self.places[rows] for rows in shown]
        return [*traces, style.labels(spots, map(set_label, shown), size=13, textposition="middle right")]

    def map(self, done: int, picked: ActiveSet | None) -> list[Trace]:
        fills, lines, spots, names = [], [], [], []
        for number, (step, polygon) in enumerate(zip(self.steps[:done], self.polygons, strict=False)):
            if step.verdict == "accepted" and len(polygon) and step.candidate is not None:
                fills.append(style.filled([polygon], self.colours.get(step.candidate, MUTED), width=2))
                spots.append(polygon.mean(axis=0))
                names.append(set_label(step.candidate))
            if step.verdict == "flat" and len(polygon) == 2:
                lines.append(style.line(polygon[:, 0], polygon[:, 1], INK, 5))
            elif step.verdict == "cut" and len(polygon):
                lines.append(style.filled([polygon], "rgba(0,0,0,0)", INK, 1.2, dash="dot"))
            if len(polygon) and (number == done - 1 or (picked is not None and step.candidate == picked)):
                lines.append(style.filled([polygon], "rgba(0,0,0,0)", ACCENT if number == done - 1 else INK, 2.5))
        if done and (point := self.steps[done - 1].point) is not None:
            lines.append(style.dots(point[:1], point[1:], ACCENT, 13, "diamond"))
        if done == len(self.steps):
            reasons = self.exact.backgrounds
            fills[:0] = [
                style.filled(map(self.exact.plane, parts), BACKGROUNDS[name], width=0)
                for name, (parts, _) in reasons.items()
            ]
            lines.append(style.labels([self.exact.plane(spot) for _, spot in reasons.values()], reasons, MUTED))
            for spot in self.exact.points(self.exact.areas_and_centres[1]):
                if self.solution.locate(spot) < 0:
                    lines.append(style.labels(spot, ["not explored"], MUTED, 12))
        return [*fills, *lines, style.labels(spots, names, size=13)]

    def nearest_node(self, point: Array, pixel: Array, done: int) -> ActiveSet | None:
        distances = {
            rows: np.linalg.norm((self.places[rows] - point) / pixel / [3, 1])
            for rows, number in self.first_steps.items()
            if number < done
        }
        return min(distances, key=distances.__getitem__, default=None)


def scaling_chart(solutions: Sequence[RegionSolution]) -> Figure:
    """LPs solved against regions found, beside the size of the set of eq. 14 that pruning avoids (Fig. 4)."""
    regions = [len(solution.regions) for solution in solutions]
    shapes = [solution.problem.A.shape for solution in solutions]
    every = np.log10([float(sum(math.comb(rows, size) for size in range(most + 1))) for rows, most in shapes])
    solved = np.log10([solution.linear_programs for solution in solutions])
    traces = [
        style.line(regions, every, SECOND, 2, "dash", name="no pruning", mode="lines+markers"),
        style.line(regions, solved, ACCENT, 2.5, name="with pruning", mode="lines+markers"),
        style.labels(
            np.column_stack([regions, every + 0.3]), [f"N={number + 1}" for number in range(len(regions))], MUTED, 12
        ),
    ]
    decades = list(range(int(every.max()) + 2))
    up = style.axis(
        "LPs", (0, every.max() + 0.7), tickvals=decades, ticktext=[f"10<sup>{power}</sup>" for power in decades]
    )
    return style.figure(traces, style.axis("regions"), up, showlegend=True)
