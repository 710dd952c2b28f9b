"""One HTML file in which the point can still be dragged, with no Python and no network."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mpviz.dashboard import markup
from mpviz.dashboard.assets import BROWSERS, linked_script, plotly_script, static_text
from mpviz.drawing import style
from mpviz.drawing.cuts import region_label
from mpviz.drawing.panels import overview
from mpviz.drawing.plots import Axes
from mpviz.files.export.web_page import web_page
from mpviz.geometry.arrays import Array
from mpviz.geometry.polyhedra import as_sides
from mpviz.geometry.tolerances import BORDER
from mpviz.model import inputs
from mpviz.model.solution import Solution, plain_solution
from mpviz.notation.listing import Entry, Listing, listing_of

MAX_LINES = 30


@web_page.register
def _web_page(solution: Solution, axes: Axes = None, at: ArrayLike | None = None) -> str:
    solution, listing = plain_solution(solution), listing_of(solution)
    problem, picture = listing.problem, overview(solution, axes, at)
    axes, colours = picture.axes, picture.colours
    point = picture.middle if at is None else inputs.vector("at", at, len(picture.middle), "parameter")
    shown = range(len(listing.entries)) if len(axes) == len(point) else colours
    data = {
        "panels": {name: vars(panel) for name, panel in picture.panels.items()},
        "controls": [
            {
                "kind": "slider",
                "key": str(index),
                "label": problem.parameter_names[index],
                "unit": problem.parameter_units[index],
            }
            | {"low": low, "high": high, "step": (high - low) / 500}
            for index, (low, high) in zip(axes, picture.spans, strict=True)
        ],
        "point": point.tolist(),
        "entries": [_entry(listing, listing.entries[index], colours.get(index, "#CCCCCC")) for index in shown],
        "sets": [_polyhedron(listing, A, b) | {"name": name} for name, A, b in picture.named_sets],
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
    parts = [f"{len(solution.regions):,} regions"]
    if not solution.complete:
        parts.append("incomplete: the search was stopped")
    if held:
        parts.append(f"a slice at {', '.join(held)}")
    return " · ".join([*parts, "made with mpviz"])


def _polyhedron(listing: Listing, A: Array, b: Array) -> dict[str, Any]:
    """Rows against (point, 1), scaled so that their excess is relative to the ranges."""
    lengths = np.linalg.norm(A * listing.frame.unit, axis=1)
    return {"rows": (as_sides(A, b) / lengths[:, None]).tolist()}


def _entry(listing: Listing, entry: Entry, colour: str) -> dict[str, Any]:
    names, count = listing.problem.variable_names, len(entry.active)
    shown = min(MAX_LINES, listing.problem.own_variables)
    headline = f"{markup.chip(region_label(entry.region), colour)} {markup.active_count(count)}"
    lines = [entry.choice] if entry.choice else []
    lines += entry.active[:MAX_LINES]
    return _polyhedron(listing, entry.A, entry.b) | {
        "x": entry.x[:shown].tolist(),
        "value": entry.value.tolist(),
        "about": markup.column("Region", headline, *map(markup.text, lines)),
        "equations": [markup.equation(names[index], listing.x_formula(entry, index)) for index in range(shown)],
        "formula": markup.math(listing.value_formula(entry).write("html", 4)),
    }
