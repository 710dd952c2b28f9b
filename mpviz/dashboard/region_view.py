"""The view of any solution with polyhedral regions: a map to drag in, the value, and the readout."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.downloads import solution_files
from mpviz.dashboard.form import POINT, Form
from mpviz.dashboard.jobs import TIME_LIMIT
from mpviz.dashboard.page import Changes, Overlay, View
from mpviz.drawing import maps, style, variables
from mpviz.drawing.colours import Colours
from mpviz.drawing.cuts import Cut, default_axes, region_label, view_window
from mpviz.drawing.panels import Panel
from mpviz.files.export.python_source import literal, problem_source, python_script
from mpviz.geometry.arrays import Array
from mpviz.model.region import Region
from mpviz.model.region_solution import RegionSolution
from mpviz.notation.formulas import value_formula, x_formula

MAX_LINES = 30
"""Variables or constraints listed in a readout; the download has them all."""
NO_AXIS = "(the cost)"
_WITHOUT_REGION = {
    "infeasible": "No x satisfies all the constraints here.",
    "unbounded": "The cost can be made as low as you like here.",
    "not explored": "There is an optimum here, but the search did not find it.",
    "outside": "This point is outside the parameter set.",
}


class RegionView(View):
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

    @property
    def has_variable_plane(self) -> bool:
        return len(self.problem.c) == 2 and not self.problem.binary

    @property
    def value_title(self) -> str:
        return "Optimal value" if self.problem.negated else "Optimal cost"

    def read(self, form: Form) -> None:
        self.axes = self.read_axes(form)
        self.point = self.window[0].copy()
        for index in self.free:
            name, unit = self.problem.parameter_names[index], self.problem.parameter_units[index]
            span = self.window[0][index], self.window[1][index]
            self.point[index] = form.slider(f"p{index}", name, span, self.start[index], unit, group=POINT)

    def read_axes(self, form: Form) -> tuple[int, ...]:
        if len(self.free) <= 2:
            return default_axes(self.solution)
        names = {f"{index + 1}: {self.problem.parameter_names[index]}": index for index in self.free}
        across = names.pop(form.choice("across", "Across", list(names)))
        up = form.choice("up", "Up", [*names, NO_AXIS])
        return (across,) if up == NO_AXIS else (across, names[up])

    def scene_key(self) -> Hashable:
        return self.axes, tuple(np.delete(self.point, self.axes))

    def make_cut(self) -> Cut:
        if self._cut_key != (key := RegionView.scene_key(self)):
            self.cut = Cut.of(self.solution, self.axes, self.point, self.colours, self.window, seconds=TIME_LIMIT)
            self._cut_key = key
        return self.cut

    def scene(self) -> dict[str, Panel]:
        self.cut = self.make_cut()
        panels = self.parameter_panels()
        if self.has_variable_plane:
            self.variable_window = variables.variable_window(self.cut)
            axes = variables.variable_axes(self.problem, self.variable_window)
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

    def overlay(self) -> Overlay:
        index = self.solution.locate(self.point)
        region = self.solution.regions[index] if index >= 0 else None
        here, cost = self.point[list(self.axes)], self.solution.value(self.point)
        overlay = Overlay(readout=self.readout_here())
        if len(self.axes) == 1:
            overlay.marks["curve"] = [style.handle([here[0], cost])] if region else [style.upright(here[0])]
            values = self.solution.x(self.point)[: min(maps.MAX_PATHS, self.problem.own_variables)]
            overlay.marks["paths"] = [style.upright(here[0]), style.dots(np.full(len(values), here[0]), values, size=9)]
        else:
            overlay.marks["regions"] = [style.handle(here)]
            overlay.marks["surface"] = [style.handle_3d([*here, cost])]
        if self.has_variable_plane:
            colour = self.colours.of(region.key) if region else ""
            overlay.marks["variables"] = variables.variable_traces(
                self.problem, self.variable_window, self.point, region, colour
            )
        return overlay

    def readout_here(self) -> list[str]:
        index = self.solution.locate(self.point)
        return self.readout(index, self.solution.regions[index]) if index >= 0 else self.explain_absence()

    def readout(self, index: int, region: Region) -> list[str]:
        x, names = region.x(self.point)[: self.problem.own_variables], self.problem.variable_names
        lines = [markup.equation(names[i], x_formula(region, i), x[i]) for i in range(min(len(x), MAX_LINES))]
        return [
            self.region_column(index, region),
            markup.column("Optimum", *lines, *_more(len(x))),
            self.cost_column(region),
        ]

    def cost_column(self, region: Region) -> str:
        heading = "Best value found" if self.problem.binary and not self.solution.complete else self.value_title
        return markup.column(heading, self.cost_figure(region), markup.math(value_formula(region).write("html", 4)))

    def region_column(self, index: int, region: Region) -> str:
        multipliers, names = region.multipliers(self.point), self.problem.constraint_names
        active = self.problem.reported_rows(region.active)
        lines = [
            f"{markup.text(names[row])} <span class=mp-unit>μ&nbsp;{markup.number(multipliers[row], 3)}</span>"
            for row in active[:MAX_LINES]
        ]
        if region.choice:
            lines.insert(0, f"<b>{markup.text(self.problem.describe_choice(region.choice))}</b>")
        count = len(active)
        headline = markup.active_count(count)
        return markup.column("Region, with multipliers μ", f"{self.chip(index)} {headline}", *lines, *_more(count))

    def chip(self, index: int) -> str:
        return markup.chip(region_label(index), self.colours.of(self.solution.regions[index].key))

    def cost_figure(self, region: Region) -> str:
        return markup.figure_of("cost", float(region.value(self.point)), self.problem.cost_unit)

    def explain_absence(self) -> list[str]:
        return [absence(self.solution.status(self.point))]

    def drag(self, panel: str, point: tuple[float, float], pixel: tuple[float, float]) -> Changes:
        return self.move_to(point)

    def move_to(self, coordinates: Any) -> Changes:
        """Set the point's coordinates along the axes, to as many digits as a pixel can mean."""
        changes = {}
        for index, value in zip(self.axes, coordinates, strict=False):
            low, high = self.window[0][index], self.window[1][index]
            if high > low:
                changes[f"p{index}"] = float(np.clip(round(value, 4 - int(np.log10(high - low) // 1 + 1)), low, high))
        return changes

    def script(self) -> str:
        return python_script(self.source or problem_source(self.problem), self.point, self.figure_calls())

    def figure_calls(self) -> list[str]:
        names = ("regions", "value")[: len(self.axes)]
        return [f"{name}(solution, axes={literal(self.axes)}, at=point)" for name in names]

    def files(self) -> dict[str, Callable[[], str]]:
        return solution_files(self.solution, self.axes, self.point)


def absence(status: str) -> str:
    """The readout at a point with no region."""
    return markup.column("At this point", f"<b data-read=status>{status}</b>", _WITHOUT_REGION[status])


def _more(count: int) -> list[str]:
    return [f"and {count - MAX_LINES} more"] if count > MAX_LINES else []
