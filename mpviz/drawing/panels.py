"""Figures with titles, and the two that show a solution where no Python runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import singledispatch

import numpy as np
from numpy.typing import ArrayLike

from mpviz.drawing import maps
from mpviz.drawing.cuts import Cut
from mpviz.drawing.plots import Axes, cut_of
from mpviz.drawing.style import Figure
from mpviz.geometry.arrays import Array
from mpviz.model.solution import Solution


@dataclass(frozen=True)
class Panel:
    """A card with a figure or with markup. `span` and `tall` count its columns and rows."""

    title: str
    figure: Figure | None = None
    markup: str = ""
    drag: bool = False
    span: int = 1
    tall: int = 1


@dataclass(frozen=True)
class Overview:
    """The point moves along `axes`, within `spans`, and starts at `middle`. `colours` are those of listed regions."""

    panels: dict[str, Panel]
    axes: tuple[int, ...]
    spans: list[tuple[float, float]]
    middle: Array
    colours: dict[int, str]
    named_sets: Sequence[tuple[str, Array, Array]] = ()
    """Polyhedra A·point ≤ b. The first that holds the point gives it its name."""


@singledispatch
def overview(solution: Solution, axes: Axes, at: ArrayLike | None) -> Overview:
    cut = cut_of(solution, axes, at)
    return cut_overview(cut, maps.regions(cut))


def cut_overview(cut: Cut, first: Figure) -> Overview:
    if len(cut.axes) == 2:
        panels = {"regions": Panel("Regions", first, drag=True), "surface": Panel("Optimal value", maps.surface(cut))}
    else:
        panels = {
            "curve": Panel("Optimal value", first, drag=True),
            "paths": Panel("Optimal variables", maps.paths(cut), drag=True),
        }
    spans = [cut.span(column) for column in range(len(cut.axes))]
    colours = dict(zip(cut.indices, cut.colours, strict=True))
    return Overview(panels, cut.axes, spans, cut.points(np.full(2, 0.5)), colours)
