"""The view of any solution with polyhedral regions: a map to drag in, the value, and the readout."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.downloads import solution_files
from mpviz.dashboard.explanation import explain_absence, explain_borders, sensitivity
from mpviz.dashboard.form import POINT, Form
from mpviz.dashboard.live import marks
from mpviz.dashboard.live.operations import add, clip, multiply, rounded, take, when
from mpviz.dashboard.live.regions import MAX_LINES, Here, Regions, gaps_of
from mpviz.dashboard.live.sheet import Cell, Sheet
from mpviz.dashboard.live.sketches import Sketch, Slicer
from mpviz.dashboard.live.tables import Table
from mpviz.dashboard.live.variable_plane import VariablePlane
from mpviz.dashboard.live.view import COLOURS, POINTER, SENSITIVITY, LiveView, Template
from mpviz.drawing import maps, style, variables
from mpviz.drawing.colours import Colours
from mpviz.drawing.cuts import Cut, default_axes, region_label, view_window
from mpviz.drawing.panels import Panel
from mpviz.files.export.python_source import literal, problem_source, python_script
from mpviz.geometry.arrays import Array
from mpviz.geometry.polyhedra import centre, within_equalities
from mpviz.geometry.tolerances import STAND_IN
from mpviz.model.display import plural
from mpviz.model.region import Region
from mpviz.model.region_solution import RegionSolution
from mpviz.notation.conditions import conditions_of
from mpviz.notation.formulas import formula_in, value_formula

NO_AXIS = "(the cost)"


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
        self.start = self._middle() if start is None else np.array(start, dtype=float)
        self.free = np.flatnonzero(upper > lower).tolist()
        self._equation = lru_cache(maxsize=4096)(self._write_equation)  # many regions have the same

    def _middle(self) -> Array:
        """Of the window, or of the parameter set if that does not hold it."""
        middle, frame = (self.window[0] + self.window[1]) / 2, self.problem.frame
        if not self.solution.in_parameter_set(middle) and (
            ball := centre(*frame.polyhedron(*self.problem.parameter_set))
        ):
            return frame.user_points(ball[0]).clip(*self.window)
        return middle

    @property
    def has_variable_plane(self) -> bool:
        return len(self.problem.c) == self.problem.own_variables == 2 and not self.problem.discrete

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
            panels["variables"] = Panel("What holds the optimum", axes, tab="Feasible set")
            for name in panels.keys() & {"surface", "paths"}:
                panels[name] = replace(panels[name], behind="variables")
        self.columns = sum(not panel.behind for panel in panels.values())
        return panels

    def parameter_panels(self) -> dict[str, Panel]:
        if len(self.axes) == 1:
            return {
                "curve": Panel(f"{self.value_title}, with the regions beneath", maps.curve(self.cut), drag=True),
                "paths": Panel("Optimal variables", maps.paths(self.cut), drag=True, tab="Variables"),
            }
        return {
            "regions": Panel("Critical regions", maps.region_map(self.cut), drag=True),
            "surface": Panel(self.value_title, maps.surface(self.cut), tab="3-D"),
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
        template = self.template_at(sheet, here := Here.of(sheet, self.regions, coordinates))
        self.explain(sheet, template, here)
        return template

    def explain(self, sheet: Sheet, template: Template, here: Here) -> None:
        """Add what every page has: the nearest border, the lit lines, the sensitivities, and any feasible set."""
        solution, names = self.solution, list(map(self.region_name, range(len(self.solution.regions))))
        along = np.diag(self.window[1] - self.window[0])[[axis for axis in self.axes if axis in self.free]]
        along = within_equalities(along, *self.problem.parameter_limits)
        place = here.index, here.point
        borders, nearest = explain_borders(sheet, template, self.regions, self.statement, names, place, along)
        conflict = explain_absence(sheet, template, solution, self.statement, here)
        ranges = sheet.cell(borders.ranges, sheet.control(SENSITIVITY), here.index, here.point)
        template.markups[SENSITIVITY] = sensitivity(
            sheet, solution, self.statement, here, ranges, is_typed=self.is_typed
        )
        if len(self.axes) == 2 and "regions" in template.marks:
            x, y = ([here.point[axis], nearest["point"][axis]] for axis in self.axes)
            template.marks["regions"].insert(
                0, sheet.cell(when, nearest, marks.placed(style.line([], [], width=1.5, dash="dot"), x, y))
            )
        if self.has_variable_plane:
            colour = sheet.cell(self.by_region(lambda index: COLOURS[index], words=1).pick, here.index)
            template.marks["variables"] = VariablePlane(solution, self.statement).marks(sheet, here, colour, conflict)

    def region_name(self, index: int) -> str:
        return region_label(index)

    def limit_through(self, row: int, x: tuple[float, float], pixel: tuple[float, float]) -> float:
        """To as many digits as a pixel can mean."""
        data = self.problem.coefficients
        if not self.has_variable_plane or not 0 <= row < len(data.A):
            return super().limit_through(row, x, pixel)
        limit = data.A[row] @ x - data.right_side[row, :-1] @ self.point
        return round(float(limit), -int(np.floor(np.log10(3 * np.hypot(*data.A[row] * pixel))))) + 0.0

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
        return Sketch(self.slicer, depends, origin, np.diag(upper - lower)[shown], spans, recolours=axes is None)

    @cached_property
    def slicer(self) -> Slicer:
        return Slicer(self.regions, [region.key for region in self.solution.regions], partial(maps.tip, self.solution))

    def by_region(self, make: Callable[[int], Any], words: int = 100) -> Table:
        return Table(range(len(self.solution.regions)), make, words)

    def readout_here(self, sheet: Sheet, here: Here) -> list[Any]:
        texts = self.by_region(lambda index: "".join(self.readout(here, index, self.solution.regions[index])))
        return [sheet.cell(texts.pick, here.index)]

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
        heading = "Best value found" if self.problem.discrete and not self.solution.complete else self.value_title
        formula = value_formula(region)
        written = "all over this region" if formula.is_constant else markup.math(formula.write("html", 4))
        return markup.column(heading, self.cost_figure(here), written)

    def region_column(self, here: Here, index: int, region: Region) -> str:
        conditions, places = conditions_of(self.problem), self.regions.listed_rows(region)
        held, lines = conditions.held(region.active), []
        for number in held[:MAX_LINES]:
            lines.append(markup.constraint(conditions.words(number).name, self.statement.key_of(number)))
            if number in places and number not in conditions.helpers.owners:
                lines[-1] += f" <span class=mp-unit>μ&nbsp;{here.multipliers[places.index(number)]:3}</span>"
        if region.choice:
            lines.insert(0, f"<b>{markup.text(self.problem.describe_choice(region.choice))}</b>")
        kinks, pieces = (sum(number in own for number in held) for own in (conditions.kinks, conditions.helpers.owners))
        counts = {"active constraint": len(held) - kinks - pieces, "kink": kinks, "active piece": pieces}
        headline = ", ".join(plural(count, noun) for noun, count in counts.items() if count) or "no active constraints"
        heading = "Here, with multipliers μ" if counts["active constraint"] else "Here"
        return markup.column(heading, f"{self.chip(index)} {headline}", *lines, *_more(len(held)))

    def chip(self, index: int) -> str:
        return markup.chip(self.region_name(index), COLOURS[index])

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


def _more(count: int) -> list[str]:
    return [f"and {count - MAX_LINES} more"] if count > MAX_LINES else []
