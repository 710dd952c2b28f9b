"""A network: drag the loads, and watch lines fill and prices part."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.form import Form
from mpviz.dashboard.live import marks
from mpviz.dashboard.live import operations as op
from mpviz.dashboard.live.formulas import Formulas
from mpviz.dashboard.live.regions import Here
from mpviz.dashboard.live.sheet import Cell, Sheet
from mpviz.dashboard.live.tables import Table
from mpviz.dashboard.live.view import POINTER, Template
from mpviz.dashboard.page import View
from mpviz.dashboard.region_view import RegionView
from mpviz.dashboard.views import view_for
from mpviz.drawing import maps, style
from mpviz.drawing.colours import Colours
from mpviz.drawing.panels import Panel
from mpviz.geometry.arrays import Array
from mpviz.model.region import Region
from mpviz.topics.network import figures
from mpviz.topics.network.figures import SHADES, PriceScale
from mpviz.topics.network.layout import MOST_DRAWN, positions
from mpviz.topics.network.problem import Network
from mpviz.topics.network.solution import NetworkSolution

EDGES = Cell(("price_edges",))
MOST_LISTED = 400


class NetworkView(RegionView):
    problem: Network
    solution: NetworkSolution
    bus = 0
    """Whose price is told, in a grid that is too large to tell them all."""

    def __init__(self, solution: NetworkSolution, colours: Colours, source: str = "", line: int | None = None) -> None:
        """`line` is the one that is being edited."""
        super().__init__(solution, colours, source, solution.problem.usual_point)
        self.line, self.is_small, self.notes = line, figures.is_small(self.problem), self.problem.notes
        for name, own, start in zip(self.problem.parameter_names, self.problem.usual_loads, self.start, strict=True):
            if own != start:
                self.notes += (f"The grid's own {name}, {markup.number(own)} MW, lies outside this range.",)
        if not solution.regions:
            self.notes = (*self.notes, "No load in this range can be met within the limits of the lines and units.")

    @property
    def has_variable_plane(self) -> bool:
        return False

    @property
    def shown_variables(self) -> int:
        return 0

    def read(self, form: Form) -> None:
        super().read(form)
        count, usual = len(self.problem.buses), int(self.problem.bus_loads.argmax())
        if count > MOST_LISTED:
            self.bus = form.count("bus", "Price at the bus in row", (1, count), usual + 1) - 1
        elif not self.is_small:
            names = [str(number) for number in self.problem.buses]
            self.bus = names.index(form.choice("bus", "Price at bus", names, names[usual]))

    def scene_key(self) -> Hashable:
        return super().scene_key(), self.bus

    def template_key(self) -> Hashable:
        return super().template_key(), self.bus

    @property
    def has_fixed_curves(self) -> bool:
        return len(self.free) <= 1 and len(self.axes) == 1

    def scene(self) -> dict[str, Panel]:
        network, cut, scale = self.problem, self.make_cut(), self.given["price_scale"]
        scale = PriceScale(*scale)
        if self.has_fixed_curves:
            curves = figures.price_curves(self.solution, cut, scale, self.bus)
        else:
            lines = [line for _, line in figures.price_lines(network, self.bus)]
            curves = figures.price_axes(cut, scale, [*lines, figures.single_price_line()])
        title = "Cost, over the regions" if len(self.axes) == 1 else "Regions of congestion"
        panels = {"regions": Panel(title, maps.regions(cut), drag=True)}
        if len(network.buses) <= MOST_DRAWN:
            title = "Prices, and flows in MW" if self.is_small else "Prices in the grid"
            panels["grid"] = Panel(title, figures.bare_grid(network, scale))
        panels["prices"] = Panel("The price at each bus", curves, drag=True)
        self.columns = len(panels)
        return panels

    def scenery(self) -> dict[str, Any]:
        scale = PriceScale.of(self.solution, self.make_cut())
        return super().scenery() | {"price_scale": list(scale), "price_edges": scale.edges}

    @cached_property
    def told_lines(self) -> list[int]:
        return list(range(len(self.problem.lines))) if self.is_small else [] if self.line is None else [self.line]

    def _formulas(self, region: Region) -> Array:
        """The prices, then the told lines' flows, and in a small grid what each bus makes."""
        network, solution = self.problem, self.solution
        made = network.placement[: len(network.buses) * self.is_small] @ region.x_formula[: len(network.fleet)]
        return np.vstack([solution.price_formula(region), solution.flow_formula(region)[self.told_lines], made])

    def template_at(self, sheet: Sheet, here: Here) -> Template:
        network, buses, lines = self.problem, len(self.problem.buses), len(self.told_lines)
        formulas = Formulas(self.regions, buses + lines + buses * self.is_small, self._formulas)
        values = sheet.cell(formulas.at, here.index, here.point)
        prices = sheet.cell(op.take, values, np.arange(buses))
        flows = {line: values[buses + place] for place, line in enumerate(self.told_lines)}
        place = [here.point[index] for index in self.axes]

        template = Template(drags={"regions": self.move_to(sheet, POINTER), "prices": self.move_to(sheet, POINTER, 1)})
        handle: Any
        if len(self.axes) == 1:
            handle = sheet.cell(op.when, here.index, marks.handle(place[0], here.value), marks.upright(place[0]))
        else:
            handle = marks.handle(place[0], place[1])
        if sketch := self.slice_sketch(sheet, here):
            template.sketches = {"regions": sketch.of("curve" if len(self.axes) == 1 else "map")}
        total = sheet.cell(op.affine, network.load_formula.sum(axis=0), here.point)
        template.marks = {"regions": [handle], "prices": self._curve_marks(sheet, here, formulas, prices, total)}
        if buses <= MOST_DRAWN:
            template.marks["grid"] = self._grid_marks(sheet, here, prices, flows)

        single = sheet.cell(op.interpolate, total, *figures.single_price(network))
        told = self._table(sheet, here, values) if self.is_small else self._extremes(sheet, prices)
        cost = [self.cost_figure(here), f"Price with no network: <b data-read=single>{single:4}</b>"]
        if self.line is not None and network.in_service[self.line]:
            name = markup.text(network.line_names[self.line])
            cost.append(f"Flow on {name}: <b data-read=flow>{flows[self.line]:4}</b> MW")
        columns = told + markup.column(self.value_title, *cost)
        template.readout = [*self.readout_here(sheet, here), sheet.cell(op.when, here.index, columns)]
        return template

    def readout(self, here: Here, index: int, region: Region) -> list[str]:
        return [self.region_column(here, index, region)]

    def _table(self, sheet: Sheet, here: Here, values: Cell) -> str:
        network, count = self.problem, len(self.problem.buses)
        loads, first_made = sheet.cell(op.affine, network.load_formula, here.point), count + len(self.told_lines)
        rows = {
            "price": [f"<b data-read=price{bus}>{values[bus]:4}</b>" for bus in range(count)],
            "makes, MW": [
                f"{values[first_made + bus]:4}" * network.placement[bus].any().item() for bus in range(count)
            ],
            "uses, MW": [f"{loads[bus]:4}" * network.load_formula[bus].any().item() for bus in range(count)],
        }
        head = ["", *map(network.bus_name, range(count))]
        return markup.block(markup.table(head, [markup.row([name, *cells]) for name, cells in rows.items()]))

    def _extremes(self, sheet: Sheet, prices: Cell) -> str:
        network, ends = self.problem, sheet.cell(op.extremes, prices)
        lines = Table(
            range(len(network.buses)), lambda bus: f"{prices[bus]:5} at {markup.text(network.bus_name(bus))}", 5
        )
        apart = [f"{word}: {sheet.cell(lines.pick, ends[end])}" for end, word in enumerate(("lowest", "highest"))]
        is_level = sheet.cell(op.equal, ends[0], ends[1])
        return markup.column(
            f"Price at {network.bus_name(self.bus)}",
            markup.figure_of("price", prices[self.bus], digits=5),
            sheet.cell(op.when, is_level, markup.paragraphs(["the same at every bus"]), markup.paragraphs(apart)),
        )

    def _curve_marks(self, sheet: Sheet, here: Here, formulas: Formulas, prices: Cell, total: Cell) -> list[Any]:
        axis, lines = self.axes[0], figures.price_lines(self.problem, self.bus)
        across, span, drawn = here.point[axis], [self.window[0][axis], self.window[1][axis]], []
        if not self.has_fixed_curves:
            for buses, line in lines:
                drawn.append(marks.along(line, sheet.cell(formulas.along, here.point, axis, span, buses)))
            totals, single = figures.single_price(self.problem)
            shifted = sheet.cell(op.add, totals, sheet.cell(op.difference, across, total))
            drawn.append(marks.placed(figures.single_price_line(), shifted, single))
        dots = [
            marks.dots([across], [prices[buses[0]]], line["line"]["color"], 11)
            for buses, line in lines
            if len(buses) == 1
        ]
        return [*drawn, marks.upright(across), *dots]

    def _grid_marks(self, sheet: Sheet, here: Here, prices: Cell, flows: dict[int, Cell]) -> list[Any]:
        network, places, paths = self.problem, positions(self.problem), figures.line_paths(self.problem)
        full = self.by_region(lambda index: figures.full_lines(network, self.solution.regions[index]), words=30)
        drawn: list[Any] = [] if self.line is None else [style.paths(paths[[self.line]], "#0B5FB033", 14)]
        drawn += [sheet.cell(full.pick, here.index), marks.placed(figures.bus_discs(network, "white"), *places.T)]
        shades = sheet.cell(op.binned, prices, EDGES)
        for place, shade in enumerate(SHADES):
            x, y = (sheet.cell(op.take, coordinates, shades[place]) for coordinates in places.T)
            drawn.append(marks.placed(figures.bus_discs(network, shade), x, y))
        if not self.is_small:
            return [*drawn, style.handle(places[self.bus], style.ACCENT, "diamond")]
        steps, beside, figures_at = figures.arrow_steps(network), figures.flow_places(network), []
        for line in np.flatnonzero(network.in_service).tolist():
            direction = sheet.cell(op.clip, flows[line], -1, 1)
            x, y = (
                sheet.cell(op.add, middle, sheet.cell(op.multiply, direction, [-step, step]))
                for middle, step in zip(paths[line, 1], steps[line], strict=True)
            )
            figures_at.append(marks.placed(style.line([], [], arrow=True), x, y))
            figures_at.append(figures.texts(beside[line], [f"{sheet.cell(op.norm, [flows[line]]):3}"], style.MUTED, 12))
        figures_at.append(figures.texts(places, [f"{prices[bus]:3}" for bus in range(len(places))]))
        return [*drawn, sheet.cell(op.when, here.index, figures_at)]

    def figure_calls(self) -> list[str]:
        calls = [super().figure_calls()[0], f"prices(solution, axis={self.axes[0]}, at=point)"]
        is_drawn = self.solution.locate(self.point) >= 0 and len(self.problem.buses) <= MOST_DRAWN
        return [*calls, "grid(solution, at=point)"] if is_drawn else calls


@view_for.register
def _view(problem: Network, solution: NetworkSolution, colours: Colours, source: str) -> View:
    return NetworkView(solution, colours, source)
