"""The view of any solution with polyhedral regions: a map to drag in, the value, and the readout."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.downloads import solution_files
from mpviz.dashboard.form import POINT, Form
from mpviz.dashboard.live import marks
from mpviz.dashboard.live.operations import add, clip, multiply, rounded, take, vector, when
from mpviz.dashboard.live.regions import MAX_LINES, Regions, gaps_of
from mpviz.dashboard.live.sheet import Cell, Sheet
from mpviz.dashboard.live.sketches import Sketch, Slicer
from mpviz.dashboard.live.tables import Table
from mpviz.dashboard.live.variable_plane import VariablePlane
from mpviz.dashboard.live.view import COLOURS, POINTER, LiveView, Template
from mpviz.drawing import maps, variables
from mpviz.drawing.colours import Colours
from mpviz.drawing.cuts import Cut, default_axes, region_label, view_window
from mpviz.drawing.panels import Panel
from mpviz.files.export.python_source import literal, problem_source, python_script
from mpviz.geometry.arrays import Array
from mpviz.geometry.tolerances import STAND_IN
from mpviz.model.region import Region
from mpviz.model.region_solution import RegionSolution
from mpviz.notation.formulas import formula_in, value_formula

NO_AXIS = "(the cost)"
GAPS = Cell(("gaps",))
_WITHOUT_REGION = {
    "infeasible": "No x satisfies all the constraints here.",
    "unbounded": "The cost can be made as low as you like here.",
    "not explored": "There is an optimum here, but the search did not find it.",
    "outside": "This point is outside the parameter set.",
    "no optimum": "The problem is infeasible or unbounded here.",
    "no optimum found": "There is none here, or the search stopped before it was found.",
}


@dataclass(frozen=True)
class Here:
    """The cells of the optimum at the point. Where there is none, `index` is None and the numbers are NaN."""

    point: Cell
    index: Cell
    x: Cell
    value: Cell
    multipliers: Cell
    status: Cell

    @classmethod
    def of(cls, sheet: Sheet, regions: Regions, coordinates: list[Any]) -> "Here":
        point = sheet.cell(vector, coordinates)
        index = sheet.cell(regions.locate, point)
        numbers = [sheet.cell(method, index, point) for method in (regions.x, regions.value, regions.multipliers)]
        return cls(point, index, numbers[0], numbers[1], numbers[2], sheet.cell(regions.status, index, point, GAPS))


class RegionView(LiveView):
    solution: RegionSolution
    axes: tuple[int, ...]
    point: Array
    cut: Cut
    _cut_key: Hashable = None

    def __init__(self, solution: RegionSolution, colours: Colours, source: str = "", start: Any = None) -> None:
        """`source` is Python for the problem, and `start` is where the point first lies."""
        super().__init__(solution)
        self.problem, self.colours, self.source = solution.problem, colours, source
        self.window = lower, upper = view_window(solution)
        self.start = (lower + upper) / 2 if start is None else np.array(start, dtype=float)
        self.free = np.flatnonzero(upper > lower).tolist()
        self._equation = lru_cache(maxsize=4096)(self._write_equation)  # many regions have the same

    @property
    def has_variable_plane(self) -> bool:
        return len(self.problem.c) == 2 and not self.problem.binary

    @property
    def value_title(self) -> str:
        return "Optimal value" if self.problem.negated else "Optimal cost"

    @property
    def shown_variables(self) -> int:
        return 2 if self.has_variable_plane else min(MAX_LINES, self.problem.own_variables)

    @cached_property
    def regions(self) -> Regions:
        return Regions(self.solution, self.shown_variables)

    def read(self, form: Form) -> None:
        super().read(form)
        problem, self.axes = self.problem, self.read_axes(form)
        self.point = self.window[0].copy()
        for index in self.free:
            name, unit = problem.parameter_names[index], problem.parameter_units[index]
            span = self.window[0][index], self.window[1][index]
            ends = problem.point_min[index], problem.point_max[index]
            reach = np.where(np.isfinite(ends), ends, np.add(span, [-STAND_IN, STAND_IN])).tolist()
            start = self.start[index]
            self.point[index] = form.slider(f"p{index}", name, span, start, unit, group=POINT, reach=reach)

    def read_axes(self, form: Form) -> tuple[int, ...]:
        wanted = self.wanted_axes
        if len(self.free) <= 2 or (wanted and not set(wanted) <= set(self.free)):
            return wanted or default_axes(self.solution)
        titles = {index: f"{index + 1}: {self.problem.parameter_names[index]}" for index in self.free}
        usual = [*(titles[index] for index in wanted), NO_AXIS] if wanted else [None, None]
        names = {title: index for index, title in titles.items()}
        across = names.pop(form.choice("across", "Across", list(names), usual[0]))
        up = form.choice("up", "Up", [*names, NO_AXIS], usual[1])
        return (across,) if up == NO_AXIS else (across, names[up])

    def point_keys(self, form: Form) -> list[str | None]:
        return [f"p{index}" if index in self.free else None for index in range(len(self.point))]

    def scene_key(self) -> Hashable:
        return self.axes, tuple(np.delete(self.point, self.axes))

    def make_cut(self) -> Cut:
        if self._cut_key != (key := RegionView.scene_key(self)):
            self.cut = Cut.of(
                self.solution, self.axes, self.point, self.colours, self.window, seconds=self.drawing_seconds
            )
            self._cut_key = key
        return self.cut

    def scene(self) -> dict[str, Panel]:
        self.cut = self.make_cut()
        panels = self.parameter_panels()
        if self.has_variable_plane:
            axes = variables.variable_axes(self.problem, self.given["window"])
            panels["variables"] = Panel("Feasible set, contours, optimum", axes)
        self.columns = len(panels)
        return panels

    def parameter_panels(self) -> dict[str, Panel]:
        if len(self.axes) == 1:
            return {
                "curve": Panel(f"{self.value_title}, with the regions beneath", maps.curve(self.cut), drag=True),
                "paths": Panel("Optimal variables", maps.paths(self.cut), drag=True),
            }
        return {
            "regions": Panel("Critical regions", maps.region_map(self.cut), drag=True),
            "surface": Panel(self.value_title, maps.surface(self.cut)),
        }

    def scenery(self) -> dict[str, Any]:
        cut = self.make_cut()
        scenery = {"colours": [self.colours.of(region.key) for region in self.solution.regions], "gaps": gaps_of(cut)}
        return scenery | ({"window": variables.variable_window(cut)} if self.has_variable_plane else {})

    def template_key(self) -> Hashable:
        return self.axes

    def template(self, sheet: Sheet) -> Template:
        ends = self.window[0].tolist()
        coordinates = [sheet.control(f"p{index}") if index in self.free else end for index, end in enumerate(ends)]
        return self.template_at(sheet, Here.of(sheet, self.regions, coordinates))

    def template_at(self, sheet: Sheet, here: Here) -> Template:
        template, across = Template(readout=self.readout_here(sheet, here)), here.point[self.axes[0]]
        if len(self.axes) == 1:
            on_curve = sheet.cell(when, here.index, marks.handle(across, here.value), marks.upright(across))
            count = min(maps.MAX_PATHS, self.problem.own_variables)
            on_paths = marks.dots([across] * count, sheet.cell(take, here.x, np.arange(count)), size=9)
            template.marks = {"curve": [on_curve], "paths": [marks.upright(across), on_paths]}
            kinds = {"curve": "curve", "paths": "paths"}
        else:
            up = here.point[self.axes[1]]
            template.marks = {
                "regions": [marks.handle(across, up)],
                "surface": [marks.handle_3d(across, up, here.value)],
            }
            kinds = {"regions": "map", "surface": "surface"}
        template.drags = dict.fromkeys(kinds, self.move_to(sheet, POINTER))
        if sketch := self.slice_sketch(sheet, here):
            template.sketches = {panel: sketch.of(kind) for panel, kind in kinds.items()}
        if self.has_variable_plane:
            colour = sheet.cell(self.by_region(lambda index: COLOURS[index]).pick, here.index)
            plane = VariablePlane(self.solution)
            template.marks["variables"] = plane.marks(sheet, here.index, here.point, here.x, colour)
        return template

    def slice_sketch(self, sheet: Sheet, here: Here, axes: tuple[int, ...] | None = None) -> Sketch | None:
        """The slice along the view's axes or along others, if it can move."""
        shown, (lower, upper) = list(axes or self.axes), self.window
        depends = [f"p{index}" for index in self.free if index not in shown]
        if not depends:
            return None
        is_held = ~np.isin(np.arange(len(lower)), shown)
        origin = sheet.cell(add, sheet.cell(multiply, here.point, is_held * 1.0), lower * ~is_held)
        spans = np.column_stack([lower, upper])[shown]
        sheet.include(self.regions)
        return Sketch(self.slicer, depends, origin, np.diag(upper - lower)[shown], spans, recolours=axes is None)

    @cached_property
    def slicer(self) -> Slicer:
        return Slicer(self.regions, [region.key for region in self.solution.regions], partial(maps.tip, self.solution))

    def by_region(self, make: Callable[[int], Any]) -> Table:
        return Table(range(len(self.solution.regions)), make)

    def readout_here(self, sheet: Sheet, here: Here) -> list[Any]:
        texts = self.by_region(lambda index: "".join(self.readout(here, index, self.solution.regions[index])))
        return [sheet.cell(texts.pick, here.index), absence(sheet, here.status)]

    def readout(self, here: Here, index: int, region: Region) -> list[str]:
        count, lines = self.problem.own_variables, []
        for variable, row in enumerate(region.x_formula[: min(count, MAX_LINES)]):
            lines.append(self._equation(variable, row.tobytes(), here.x))
        return [
            self.region_column(here, index, region),
            markup.column("Optimum", *lines, *_more(count)),
            self.cost_column(here, region),
        ]

    def _write_equation(self, variable: int, coefficients: bytes, x: Cell) -> str:
        formula = formula_in(self.problem, np.frombuffer(coefficients))
        return markup.equation(self.problem.variable_names[variable], formula, x[variable], f"x{variable}")

    def cost_column(self, here: Here, region: Region) -> str:
        heading = "Best value found" if self.problem.binary and not self.solution.complete else self.value_title
        return markup.column(heading, self.cost_figure(here), markup.math(value_formula(region).write("html", 4)))

    def region_column(self, here: Here, index: int, region: Region) -> str:
        names, count = self.problem.constraint_names, len(self.problem.reported_rows(region.active))
        lines = [
            f"{markup.text(names[row])} <span class=mp-unit>μ&nbsp;{here.multipliers[place]:3}</span>"
            for place, row in enumerate(self.regions.listed_rows(region))
        ]
        if region.choice:
            lines.insert(0, f"<b>{markup.text(self.problem.describe_choice(region.choice))}</b>")
        headline = markup.active_count(count)
        return markup.column("Region, with multipliers μ", f"{self.chip(index)} {headline}", *lines, *_more(count))

    def chip(self, index: int) -> str:
        return markup.chip(region_label(index), COLOURS[index])

    def cost_figure(self, here: Here) -> str:
        return markup.figure_of("cost", here.value, self.problem.cost_unit)

    def move_to(self, sheet: Sheet, coordinates: Any, count: int = 2) -> dict[str, Any]:
        """Set the point along the first `count` axes, to as many digits as a pixel can mean."""
        changes = {}
        for place, index in enumerate(self.axes[:count]):
            low, high = self.window[0][index], self.window[1][index]
            if high > low:
                short = sheet.cell(rounded, coordinates[place], 4 - int(np.log10(high - low) // 1 + 1))
                changes[f"p{index}"] = sheet.cell(clip, short, low, high)
        return changes

    def script(self) -> str:
        return python_script(self.source or problem_source(self.problem), self.point, self.figure_calls())

    def figure_calls(self) -> list[str]:
        names = ("regions", "value")[: len(self.axes)]
        return [f"{name}(solution, axes={literal(self.axes)}, at=point)" for name in names]

    def files(self) -> dict[str, Callable[[], str]]:
        return solution_files(self.solution)


def absence(sheet: Sheet, status: Cell) -> Cell:
    """The readout at a point with no region."""
    texts = {
        name: markup.column("At this point", f"<b data-read=status>{name}</b>", sentence)
        for name, sentence in _WITHOUT_REGION.items()
    }
    return sheet.cell(Table.of(texts).pick, status)


def _more(count: int) -> list[str]:
    return [f"and {count - MAX_LINES} more"] if count > MAX_LINES else []
