"""One HTML file in which the point can still be dragged, with no Python and no network."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.assets import BROWSERS, linked_script, plotly_script, static_text
from mpviz.dashboard.page import Panel
from mpviz.figures import partition, style
from mpviz.figures.cuts import Cut, region_label
from mpviz.figures.dispatch import Curves, region_colour
from mpviz.figures.invariancy import Plane
from mpviz.geometry.arrays import Array
from mpviz.geometry.tolerances import BORDER
from mpviz.model import inputs
from mpviz.model.dispatch import DispatchSolution
from mpviz.model.invariancy import InvariancySolution
from mpviz.model.listing import Entry, Listing, listing_of, plain_solution
from mpviz.model.solution import RegionSolution, Solution

MAX_LINES = 30


def web_page(solution: Solution, axes: Sequence[int] | None = None, at: Any = None) -> str:
    """With more than two parameters the page shows the slice along `axes` through the point `at`."""
    solution, listing = plain_solution(solution), listing_of(solution)
    problem, sets = listing.problem, []
    if isinstance(solution, DispatchSolution):
        curves = Curves(solution)
        axes, spans, middle = (0,), [curves.span], np.array([np.mean(curves.span)])
        panels = {
            "curve": Panel("Cost", curves.cost(), drag=True),
            "paths": Panel("Output of the units", curves.stack(), drag=True),
        }
        colours = {index: region_colour(index) for index in range(len(solution.regions))}
    else:
        if isinstance(solution, InvariancySolution):
            plane = Plane(solution)
            cut, drawing = plane.cut, plane.map()
            sets = [
                _polyhedron(listing, found) | {"name": found.partition}
                for found in sorted(solution.sets.values(), key=lambda found: found.dimension)
            ]
        else:
            assert isinstance(solution, RegionSolution)
            cut = Cut.of(solution, axes, at)
            drawing = partition.region_map(cut) if len(cut.axes) == 2 else partition.curve(cut)
        axes, spans = cut.axes, [cut.span(column) for column in range(len(cut.axes))]
        middle, colours = cut.points(np.full(2, 0.5)), dict(zip(cut.indices, cut.colours, strict=True))
        if len(axes) == 2:
            panels = {
                "regions": Panel("Regions", drawing, drag=True),
                "surface": Panel("Optimal value", partition.surface(cut)),
            }
        else:
            panels = {
                "curve": Panel("Optimal value", drawing, drag=True),
                "paths": Panel("Optimal variables", partition.paths(cut), drag=True),
            }
    point = middle if at is None else inputs.vector("at", at, len(middle), "parameter")
    shown = range(len(listing.entries)) if len(axes) == len(point) else colours
    data = {
        "panels": {name: vars(panel) for name, panel in panels.items()},
        "controls": [
            {
                "kind": "slider",
                "key": str(index),
                "label": problem.parameter_names[index],
                "unit": problem.parameter_units[index],
            }
            | {"low": low, "high": high, "step": (high - low) / 500}
            for index, (low, high) in zip(axes, spans, strict=True)
        ],
        "point": point.tolist(),
        "entries": [_entry(listing, listing.entries[index], colours.get(index, "#CCCCCC")) for index in shown],
        "sets": sets,
        "parameterCost": listing.parameter_cost.tolist(),
        "sigma": problem.sigma_index,
        "sign": problem.sign,
        "border": BORDER,
        "unit": problem.cost_unit,
        "marks": {"handle": style.handle([0, 0]), "solid": style.handle_3d([0, 0, 0]), "upright": style.upright(0)},
        "status": _status(solution, point, axes),
        "absent": "There is no optimum here"
        + ("." if solution.complete else ", or the search stopped before it was found."),
    }
    # With every "<" escaped, no name can end the script or open a comment.
    content = json.dumps(data, allow_nan=False).replace("<", "\\u003c")
    scripts = linked_script("standalone.js")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><title>mpviz</title>\n'
        f"<style>body {{ margin: 0; }}\n{static_text('style.css')}</style></head><body>\n"
        f'<script id="mpviz-data" type="application/json">{content}</script>\n'
        f"<script>{plotly_script().read_text(encoding='utf-8')}</script>\n"
        f'<p id="mpviz-needs">This page needs JavaScript, and at least {BROWSERS}.</p>\n'
        f'<script type="module">{scripts}</script>\n</body></html>\n'
    )


def _status(solution: Solution, point: Array, axes: Sequence[int]) -> str:
    names = solution.problem.parameter_names
    held = [f"{name} = {markup.number(point[index])}" for index, name in enumerate(names) if index not in axes]
    parts = [f"{len(solution.regions):,} regions", *["incomplete: the search was stopped"] * (not solution.complete)]
    return " · ".join([*parts, *[f"a slice at {', '.join(held)}"] * bool(held), "made with mpviz"])


def _polyhedron(listing: Listing, shape: Any) -> dict[str, Any]:
    """Rows against (point, 1), scaled so that their excess is relative to the ranges."""
    lengths = np.linalg.norm(shape.A * listing.frame.unit, axis=1)
    return {"rows": (np.column_stack([shape.A, -shape.b]) / lengths[:, None]).tolist()}


def _entry(listing: Listing, entry: Entry, colour: str) -> dict[str, Any]:
    names, count = listing.problem.variable_names, len(entry.active)
    shown = min(MAX_LINES, listing.problem.own_variables)
    headline = (
        f"{markup.chip(region_label(entry.region), colour)} {count or 'no'} active constraint{'s' * (count != 1)}"
    )
    lines = [entry.choice] * bool(entry.choice) + list(entry.active[:MAX_LINES])
    return _polyhedron(listing, entry) | {
        "x": entry.x[:shown].tolist(),
        "value": entry.value.tolist(),
        "about": markup.column("Region", headline, *map(markup.text, lines)),
        "equations": [markup.equation(names[index], listing.x_formula(entry, index)) for index in range(shown)],
        "formula": markup.math(listing.value_formula(entry).write("html", 4)),
    }
