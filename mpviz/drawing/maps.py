"""Maps of regions, and the value over them as a curve or a surface."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

import numpy as np

from mpviz.drawing import style
from mpviz.drawing.cuts import Cut, region_label
from mpviz.drawing.labels import MAX_LABELS, named
from mpviz.drawing.style import BACKGROUNDS, INK, Figure, Trace
from mpviz.geometry.arrays import Array
from mpviz.geometry.polygons import triangulate
from mpviz.model.display import first_few
from mpviz.model.region import Region
from mpviz.model.region_solution import RegionSolution
from mpviz.notation.conditions import conditions_of
from mpviz.notation.formulas import Formula, value_formula

MAX_PATHS = 24
STRIPS, NO_REGIONS = "strips", "no regions"
"""The `meta` of a layout in which only upright edges are borders, and of one whose areas are something else."""
Quantity = Callable[[Region, Array], Array]
"""A number for each of some points of a region."""


def value(region: Region, points: Array) -> Array:
    return region.value(points)


def describe(region: Region) -> str:
    choice = f"{region.problem.describe_choice(region.choice)}\n" if region.choice else ""
    return choice + describe_active(region)


def describe_active(region: Region, most: int = 4) -> str:
    return first_few(conditions_of(region.problem).names(region.active), most) or "nothing is active"


def coloured_polygons(polygons: Sequence[Array], colours: Sequence[str], tips: Sequence[str]) -> list[Trace]:
    """One trace for each colour. A trace's `meta` holds the text to show over each of its polygons."""
    groups = defaultdict(list)
    for index, (polygon, colour) in enumerate(zip(polygons, colours, strict=True)):
        groups[colour, min(len(polygon), 3)].append(index)
    traces = []
    for (colour, size), members in sorted(groups.items(), key=lambda group: -group[0][1]):
        shapes, meta = [polygons[index] for index in members], [tips[index] for index in members]
        if size == 3:
            traces.append(style.filled(shapes, colour, width=1.5 if len(polygons) < 60 else 0.5, meta=meta))
        else:
            x, y = style.joined(shapes)
            traces.append(style.line(x, y, colour, 7) if size == 2 else style.dots(x, y, colour, 14))
    return traces


def tips(cut: Cut) -> list[str]:
    return [tip(cut.solution, index) for index in cut.indices]


def tip(solution: RegionSolution, index: int) -> str:
    return f"{region_label(index)}: {describe(solution.regions[index])}"


def background_traces(cut: Cut, place: Callable[[Array], Array]) -> list[Trace]:
    """The parts with no region."""
    return [
        style.filled(map(place, parts), BACKGROUNDS[name], width=0, meta=[name] * len(parts))
        for name, (parts, _) in cut.backgrounds.items()
    ]


def regions(cut: Cut) -> Figure:
    """A map over two parameters, or intervals under the value curve over one."""
    return region_map(cut) if len(cut.axes) == 2 else curve(cut)


def region_map(cut: Cut) -> Figure:
    traces = coloured_polygons([cut.plane(polygon) for polygon in cut.unit_polygons], cut.colours, tips(cut))
    return named(on_map_axes(cut, [*background_traces(cut, cut.plane), *traces]))


def on_map_axes(cut: Cut, traces: Iterable[Trace]) -> Figure:
    problem = cut.solution.problem
    x, y = (
        style.axis(style.parameter_title(problem, index), style.padded(*cut.span(column)))
        for column, index in enumerate(cut.axes)
    )
    drawing = style.figure(traces, x, y)
    return style.same_scale(drawing) if _have_one_unit(cut) else drawing


def _have_one_unit(cut: Cut) -> bool:
    """Parameters with no unit count as alike if their names or the widths of their ranges are."""
    problem = cut.solution.problem
    first, second = (problem.parameter_units[index] for index in cut.axes)
    stems = {re.sub(r"[\d₀-₉\[\], _]+$", "", problem.parameter_names[index]) for index in cut.axes}
    narrow, wide = sorted(np.ptp(cut.span(column)) for column in (0, 1))
    is_alike = first == second and (bool(first) or len(stems) == 1 or narrow == wide)
    return bool(is_alike and problem.sigma_index not in cut.axes and 0 < wide <= 5 * narrow)


def curve(cut: Cut, quantity: Quantity = value, title: str | None = None, extra: Iterable[Trace] = ()) -> Figure:
    """A quantity along a one-parameter cut, with the regions as intervals under it."""
    pieces = [np.column_stack([at[:, cut.axes[0]], quantity(region, at)]) for region, at in _sampled_intervals(cut)]
    heights = np.concatenate([piece[:, 1] for piece in pieces] or [np.zeros(1)])
    low, high = style.padded(heights.min(), heights.max(), 0.06)
    low -= 0.1 * (high - low)

    def place(unit: Array) -> Array:
        return np.stack([cut.plane(unit)[..., 0], low + unit[..., 1] * (high - low)], axis=-1)

    under = background_traces(cut, place)
    texts = tips(cut)
    if quantity is value and len(texts) <= MAX_LABELS:
        texts = [
            f"{text}\n{'value' if cut.solution.problem.negated else 'cost'} = {piece}"
            for text, piece in zip(texts, value_pieces(cut), strict=True)
        ]
    beneath = [_beneath(piece, low) for piece in pieces]
    x, y = style.joined(pieces)
    problem = cut.solution.problem
    drawing = style.figure(
        [
            *under,
            *coloured_polygons(beneath, cut.colours, texts),
            style.line(x, y, INK, 2.5),
            *_lone_points(pieces, INK),
            *extra,
        ],
        style.axis(style.parameter_title(problem, cut.axes[0]), style.padded(*cut.span(0))),
        style.axis(title or style.cost_title(problem), (low, high)),
        meta=STRIPS,
    )
    return named(drawing)


def paths(cut: Cut) -> Figure:
    """The first variables along a one-parameter cut, over stripes that show the regions."""
    problem = cut.solution.problem
    count = min(MAX_PATHS, problem.own_variables)
    pieces = [(points[:, cut.axes[0]], region.x(points)) for region, points in _sampled_intervals(cut)]
    heights = np.concatenate([x[:, :count].ravel() for _, x in pieces] or [np.zeros(1)])
    low, high = style.padded(heights.min(), heights.max(), 0.06)
    stripes = [np.column_stack([cut.plane(strip), low + strip[:, 1] * (high - low)]) for strip in cut.unit_polygons]
    traces = [trace | {"opacity": 0.3} for trace in coloured_polygons(stripes, cut.colours, tips(cut))]
    for variable, name in enumerate(problem.variable_names[:count]):
        own = [np.column_stack([along, values[:, variable]]) for along, values in pieces]
        x, y = style.joined(own)
        turn, shade = divmod(variable, len(style.LINES))
        traces.append(style.line(x, y, style.LINES[shade], 2.5, ("solid", "dash", "dot")[turn], name=style.plain(name)))
        traces += _lone_points(own, style.LINES[shade], max(5, 12 - 3 * variable))  # so that equal ones all show
    across = style.axis(style.parameter_title(problem, cut.axes[0]), style.padded(*cut.span(0)))
    return style.figure(traces, across, style.axis("value", (low, high)), showlegend=True, meta=STRIPS)


def _is_point(piece: Array) -> bool:
    return bool(piece[0, 0] == piece[-1, 0])


def _beneath(piece: Array, low: float) -> Array:
    """The area down to the axis, or for a single point a stem."""
    feet = [[piece[-1, 0], low], [piece[0, 0], low]]
    return np.vstack([piece[0], feet[0]] if _is_point(piece) else [piece, feet])


def _lone_points(pieces: Sequence[Array], colour: str, size: float = 10) -> list[Trace]:
    """A line leaves out the regions that are single points, as whole numbers can make them."""
    points = [piece[0] for piece in pieces if _is_point(piece)]
    return [style.dots([x for x, _ in points], [y for _, y in points], colour, size)] if points else []


def _sampled_intervals(cut: Cut) -> Iterator[tuple[Region, Array]]:
    for index, strip in zip(cut.indices, cut.unit_polygons, strict=True):
        start = strip[:, 0].min()
        end = strip[:, 0].max() if len(strip) > 2 else start  # round-off must not give a point a width
        steps = np.linspace(start, end, 3 + int(90 * (end - start)))
        yield cut.solution.regions[index], cut.points(np.outer(steps, [1, 0]))


def value_pieces(cut: Cut) -> list[Formula]:
    """The value on each region of a cut, as a formula in the cut's own parameters."""
    held = {index: float(number) for index, number in enumerate(cut.section.origin) if index not in cut.axes}
    return [value_formula(cut.solution.regions[index]).fixing(held) for index in cut.indices]


def surface(cut: Cut, quantity: Quantity = value, title: str | None = None) -> Figure:
    """A quantity over a two-parameter cut, coloured by region."""
    problem = cut.solution.problem

    def height(place: int, unit: Array) -> Array:
        return np.column_stack([cut.plane(unit), quantity(cut.solution.regions[cut.indices[place]], cut.points(unit))])

    titles = [*(style.parameter_title(problem, index) for index in cut.axes), title or style.cost_title(problem)]
    flat = [
        _stroke(height(place, np.linspace(polygon[0], polygon[-1], 17)), colour)
        for place, (polygon, colour) in enumerate(zip(cut.unit_polygons, cut.colours, strict=True))
        if len(polygon) <= 2
    ]
    return style.scene([*meshes(cut.unit_polygons, cut.colours, height), *flat], titles)


def _stroke(points: Array, colour: str) -> Trace:
    """A region with no area has no patch, and is a curve or a dot in space."""
    looks = {"line": {"color": colour, "width": 8}, "marker": {"color": colour, "size": 5}, "showlegend": False}
    mode = "lines" if np.ptp(points, axis=0).any() else "markers"
    return dict(zip("xyz", style.listed(points.T), strict=True)) | {"type": "scatter3d", "mode": mode} | looks


def meshes(polygons: Sequence[Array], colours: Sequence[str], lift: Callable[[int, Array], Array]) -> list[Trace]:
    """A curved patch over each polygon; `lift` gives the 3-D position of points of the numbered polygon."""
    extent = np.ptp(np.concatenate([*polygons, np.zeros((1, 2))]), axis=0).clip(1e-300)
    density = 16 * min(1, np.sqrt(20 / (len(polygons) + 1)))
    vertices, triangles, paint, count = [np.empty((0, 3))], [np.empty((0, 3), dtype=int)], [], 0
    for place, (polygon, colour) in enumerate(zip(polygons, colours, strict=True)):
        if len(polygon) > 2:
            fan = triangulate(polygon)
            steps = min(density * (np.ptp(polygon, axis=0) / extent).max(), np.sqrt(300 / len(fan)))
            weights, faces = _subdivided_triangle(1 + int(steps))
            vertices.append(lift(place, (weights @ fan).reshape(-1, 2)))
            triangles.append((faces + count + len(weights) * np.arange(len(fan))[:, None, None]).reshape(-1, 3))
            paint += [colour] * len(triangles[-1])
            count += len(vertices[-1])
    mesh = dict(zip("xyz", style.listed(np.concatenate(vertices).T), strict=True))
    mesh |= dict(zip("ijk", np.concatenate(triangles).T.tolist(), strict=True))
    lighting = {"ambient": 0.85, "diffuse": 0.25, "specular": 0, "fresnel": 0}
    return [mesh | {"type": "mesh3d", "facecolor": paint, "lighting": lighting, "hoverinfo": "x+y+z"}]


@cache
def _subdivided_triangle(steps: int) -> tuple[Array, np.ndarray]:
    """Barycentric weights of a triangular grid, and its small triangles."""
    grid = [(i, j) for i in range(steps + 1) for j in range(steps + 1 - i)]
    place = {corner: index for index, corner in enumerate(grid)}
    faces = [(place[i, j], place[i + 1, j], place[i, j + 1]) for i, j in grid if i + j < steps]
    faces += [(place[i + 1, j], place[i + 1, j + 1], place[i, j + 1]) for i, j in grid if i + j < steps - 1]
    return np.array([(steps - i - j, i, j) for i, j in grid]) / steps, np.array(faces)
