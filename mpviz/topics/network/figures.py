"""A grid with its prices and full lines, and the buses' prices against a load."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mpviz.drawing import maps, style
from mpviz.drawing.cuts import Cut
from mpviz.drawing.style import ALARM, INK, LINES, MUTED, Figure, Trace
from mpviz.errors import InputError
from mpviz.geometry.arrays import Array, with_one
from mpviz.model.region import Region
from mpviz.model.search import Search
from mpviz.notation.formulas import number
from mpviz.topics.dispatch.solution import demand_window
from mpviz.topics.dispatch.solver import dispatch
from mpviz.topics.network.layout import MOST_DRAWN, positions
from mpviz.topics.network.problem import Network
from mpviz.topics.network.solution import NetworkSolution
from mpviz.topics.network.wording import line_key

MOST_NAMED = 9
"""Buses that each get a name, a number and a colour of their own."""
SHADES = ("#DCEBF7", "#FFF3BF", "#FDCE7E", "#FB9A57", "#EF6548")
"""From cheap to dear, each darker than the last but for the first, and light enough for black figures."""
FAINT = "#B4BBC7"


class PriceScale(NamedTuple):
    """`highest` and `lowest` can lie beyond the axis, where slivers of regions have extreme prices."""

    low: float
    high: float
    lowest: float
    highest: float
    edges: list[float]
    """Between the shades."""

    @classmethod
    def of(cls, solution: NetworkSolution, cut: Cut) -> "PriceScale":
        ends = [
            solution.price_formula(solution.regions[index]) @ with_one(cut.points(polygon)).T
            for index, polygon in zip(cut.indices, cut.unit_polygons, strict=True)
        ]
        if not ends:
            return cls(0, 1, 0, 1, _edges(0, 1))
        lows, highs = np.array([[np.nanmin(prices), np.nanmax(prices)] for prices in ends]).T
        areas = cut.areas_and_centres[0] + 1e-12
        low, high = (
            float(np.quantile(values, share, weights=areas, method="inverted_cdf"))
            for values, share in ((lows, 0.1), (highs, 0.9))
        )
        reach = (high - low) or max(abs(high), 1)
        shown = lows[lows >= low - reach / 2].min(), highs[highs <= high + reach / 2].max()
        return cls(float(shown[0]), float(shown[1]), float(lows.min()), float(highs.max()), _edges(low, high))

    @property
    def title(self) -> str:
        if (self.lowest, self.highest) == (self.low, self.high):
            return "price of one more MW"
        return f"price (all regions: {number(self.lowest, 3)} to {number(self.highest, 3)})"


def _edges(low: float, high: float) -> list[float]:
    """They are not round, so that no usual price lies on one."""
    low, high = style.padded(low, high + 1e-6 * abs(high), 0.013)
    return np.linspace(low, high, len(SHADES) + 1)[1:-1].tolist()


def is_small(network: Network) -> bool:
    return len(network.buses) <= MOST_NAMED


def bare_grid(network: Network, scale: PriceScale) -> Figure:
    """The lines and the names. What depends on the point is drawn over it."""
    if len(network.buses) > MOST_DRAWN:
        raise InputError(f"A grid of more than {MOST_DRAWN:,} buses is not drawn.")
    places, paths, small = positions(network), line_paths(network), is_small(network)
    keys = np.array([line_key(network, line) for line in range(len(paths))])
    traces = [
        style.paths(paths[network.in_service & (keys == key)], MUTED, 2 if small else 1, legendgroup=key)
        for key in dict.fromkeys(keys.tolist())
    ]
    traces.append(style.line([np.nan], [np.nan], ALARM, 5, name="at its limit"))
    if not network.in_service.all():
        traces.append(style.paths(paths[~network.in_service], FAINT, 1.5, dash="dot", name="out"))
    if small:
        traces.append(style.labels(_name_places(network), map(network.bus_name, range(len(places))), size=13))
    else:
        edges = [number(edge, 3) for edge in scale.edges]
        names = [f"below {edges[0]}", *(f"from {edge}" for edge in edges)]
        traces += [
            style.dots([np.nan], [np.nan], shade, 11, name=name) for shade, name in zip(SHADES, names, strict=True)
        ]
    reach = np.abs(places).max(axis=0) + (0.33 if small else 0.08)
    if small:
        reach = np.maximum(reach, np.abs(_name_places(network)).max(axis=0) + np.array([0.2, 0.1]))
    across, up = (style.axis("", (-end, end), visible=False) for end in reach)
    drawing = style.figure(traces, across, up, showlegend=True, margin={"l": 4, "r": 4, "t": 8, "b": 4})
    return style.same_scale(drawing, fills=True)


def _name_places(network: Network) -> Array:
    """Around each bus, wherever that is furthest from lines, flows, buses and earlier names."""
    places, paths = positions(network), line_paths(network)
    along = [paths[:, 1] + share * (paths[:, end] - paths[:, 1]) for end in (0, 2) for share in (0, 0.25, 0.5, 0.75)]
    taken, names = np.vstack([*along, flow_places(network)]), list[Array]()
    offsets = np.array([[0, 28], [0, -28], [-41, 0], [41, 0], [-31, 22], [31, 22], [-31, -22], [31, -22]]) / 100
    for bus, place in enumerate(places):
        others = np.vstack([taken, np.delete(places, bus, axis=0), *names, [9, 9]])
        room = np.linalg.norm((place + offsets[:, None] - others) / [2, 1], axis=2).min(axis=1)  # a name is wide
        names.append(place + offsets[room.clip(max=0.15).argmax()])
    return np.array(names)


def line_paths(network: Network) -> Array:
    """Each line's start, middle and end. Parallel lines bend apart."""
    first, second = positions(network)[network.ends.T]
    pairs = np.unique(np.sort(network.ends), axis=0, return_inverse=True)[1].ravel()
    bends = np.zeros(len(pairs))
    for pair in np.flatnonzero(np.bincount(pairs) > 1):
        bends[pairs == pair] = np.linspace(-0.25, 0.25, np.sum(pairs == pair))
    across = (second - first)[:, ::-1] * [1, -1] * np.sign(np.diff(network.ends))
    return np.stack([first, (first + second) / 2 + bends[:, None] * across, second], axis=1)


def full_lines(network: Network, region: Region) -> Trace:
    full = [network.limits[row].place for row in region.active if network.limits[row].kind == "line"]
    return style.paths(line_paths(network)[full], ALARM, 6 if is_small(network) else 4)


def bus_discs(network: Network, shade: str) -> Trace:
    """With no places yet."""
    size = 38 if is_small(network) else float(np.clip(85 / np.sqrt(len(network.buses)), 4, 18))
    discs = style.dots([], [], shade, size)
    discs["marker"]["line"] = {"color": INK if is_small(network) else MUTED, "width": min(1.5, size / 10)}
    return discs


def texts(places: Any, words: Sequence[str], colour: str = INK, size: int = 13) -> Trace:
    """The words are numbers, or slots for them."""
    return style.labels(places, [], colour, size) | {"text": list(words)}


def flow_places(network: Network) -> Array:
    """Beside the middle of each line, on its outer side unless a bus or another flow is in the way."""
    first, middle, second = line_paths(network).transpose(1, 0, 2)
    across = (second - first)[:, ::-1] * [1, -1]
    outward = np.where(np.sum(across * (middle + 50 * (2 * middle - first - second)), axis=1) < 0, -1, 1)
    steps = across / np.linalg.norm(across, axis=1, keepdims=True).clip(1e-9) * outward[:, None] * [0.19, 0.13]
    buses, found = positions(network), np.full((len(steps), 2), 9.0)  # far off until it is placed
    disc, text = np.array([0.29, 0.23]), np.array([0.26, 0.12])  # the room that a flow needs from each
    for line, (spot, step, along) in enumerate(zip(middle, steps, second - first, strict=True)):
        spots = np.array([spot + side * step + shift * along for side in (1, -1) for shift in (0, 0.25, -0.25)])
        gaps = np.hstack([(spots[:, None] - buses) / disc, (spots[:, None] - found) / text])
        found[line] = spots[np.linalg.norm(gaps, axis=2).min(axis=1).clip(max=1).argmax()]
    return found


def arrow_steps(network: Network) -> Array:
    """Half of an arrow along each line."""
    along = np.diff(line_paths(network)[:, ::2], axis=1)[:, 0]
    return 0.07 * along / np.linalg.norm(along, axis=1, keepdims=True).clip(1e-9)


def single_price(network: Network) -> tuple[Array, Array]:
    """Bayón's price with no network, as a path over the total load with the shunts."""
    merit = dispatch(network.fleet, Search(), "auto")
    ends = np.column_stack([merit.breakpoints[merit.starts], merit.breakpoints[merit.starts + 1]])
    most = np.nan_to_num(network.load_formula.sum(axis=0) @ with_one(network.point_max), posinf=0)
    ends[np.isinf(ends)] = max(demand_window(merit)[1], most)
    prices = merit.order.prices[merit.starts, None] + merit.slopes(merit.starts)[:, None] * (ends - ends[:, :1])
    return ends.ravel(), prices.ravel()


def price_lines(network: Network, chosen: int | None = None) -> list[tuple[list[int], Trace]]:
    """Groups of buses, each with its empty line. Widths differ, so that equal prices all show."""
    buses = list(range(len(network.buses)))
    if is_small(network):
        widths = np.linspace(1.5 + 0.9 * len(buses), 2, len(buses))
        return [([bus], _named_line(network.bus_name(bus), LINES[bus], widths[bus])) for bus in buses]
    lines = [(buses, _named_line("each bus", FAINT, 1))]
    return lines if chosen is None else [*lines, ([chosen], _named_line(network.bus_name(chosen), LINES[0], 3))]


def single_price_line() -> Trace:
    return style.line([np.nan], [np.nan], INK, 2, "dash", name="no network")


def _named_line(name: str, colour: str, width: float) -> Trace:
    return style.line([np.nan], [np.nan], colour, float(width), name=style.plain(name))


def price_axes(cut: Cut, scale: PriceScale, traces: Sequence[Trace]) -> Figure:
    across = style.axis(style.parameter_title(cut.solution.problem, cut.axes[0]), style.padded(*cut.span(0)))
    up = style.axis(scale.title, style.padded(scale.low, scale.high, 0.08))
    return style.figure(traces, across, up, showlegend=True, meta=maps.STRIPS)


def price_curves(solution: NetworkSolution, cut: Cut, scale: PriceScale, chosen: int | None = None) -> Figure:
    """Along a cut with one axis."""
    network, axis, pieces = solution.problem, cut.axes[0], []
    for index, strip in zip(cut.indices, cut.unit_polygons, strict=True):
        ends = cut.points(np.outer([strip[:, 0].min(), strip[:, 0].max()], [1, 0]))
        pieces.append((ends[:, axis], solution.price_formula(solution.regions[index]) @ with_one(ends).T))
    traces = []
    for buses, line in price_lines(network, chosen):
        x, y = style.joined(np.column_stack([along, prices[bus]]) for along, prices in pieces for bus in buses)
        traces.append(line | {"x": style.listed(x), "y": style.listed(y)})
    totals, prices = single_price(network)
    others = network.load_formula.sum(axis=0) @ with_one(cut.section.origin) - cut.section.origin[axis]
    traces.append(single_price_line() | {"x": style.listed(totals - others), "y": style.listed(prices)})
    return price_axes(cut, scale, traces)


def grid_at(solution: NetworkSolution, scale: PriceScale, point: Array) -> Figure:
    network, index, places = solution.problem, solution.locate(point), positions(solution.problem)
    if index < 0:
        raise InputError(f"There are no prices at {point.tolist()}, which is {solution.status(point)}.")
    drawing, prices, flows = bare_grid(network, scale), solution.prices(point), solution.flows(point)
    traces = [*drawing["data"], full_lines(network, solution.regions[index])]
    shades = np.where(np.isnan(prices), len(SHADES), np.searchsorted(scale.edges, prices, "right"))
    for place, shade in enumerate([*SHADES, "white"]):
        buses = np.flatnonzero(shades == place).tolist()
        tips = [style.plain(f"{network.bus_name(bus)}: {number(prices[bus])}") for bus in buses]
        x, y = style.listed(places[buses].T)
        traces.append(bus_discs(network, shade) | {"x": x, "y": y, "hovertext": tips, "hoverinfo": "text"})
    if is_small(network):
        live = network.in_service
        traces.append(texts(places, [number(price, 3) for price in prices]))
        traces.append(texts(flow_places(network)[live], [number(abs(flow), 3) for flow in flows[live]], MUTED, 12))
        middles, steps = line_paths(network)[:, 1], arrow_steps(network) * np.sign(flows)[:, None]
        drawing["layout"]["annotations"] = [
            {
                "x": x,
                "y": y,
                "ax": ax,
                "ay": ay,
                "axref": "x",
                "ayref": "y",
                "arrowhead": 2,
                "arrowcolor": INK,
                "text": "",
            }
            for x, y, ax, ay in np.hstack([middles + steps, middles - steps])[flows != 0].tolist()
        ]
    return drawing | {"data": traces}
