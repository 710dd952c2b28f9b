"""A predictive controller: drag the starting state, and watch the closed loop."""

from collections.abc import Hashable

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.form import Form
from mpviz.dashboard.page import Overlay, View
from mpviz.dashboard.region_view import RegionView
from mpviz.dashboard.views import view_for
from mpviz.drawing import maps, style
from mpviz.drawing.colours import Colours
from mpviz.drawing.panels import Panel
from mpviz.files.export.python_source import literal
from mpviz.model.region import Region
from mpviz.model.region_solution import RegionSolution
from mpviz.notation.formulas import x_formula
from mpviz.topics.control import figures
from mpviz.topics.control.problem import Controller


class ControlView(RegionView):
    problem: Controller
    columns = 3

    def read(self, form: Form) -> None:
        super().read(form)
        names = [f"{index + 1}: {name}" for index, name in enumerate(self.problem.input_names)]
        self.input = names.index(form.choice("input", "Input to draw", names)) if len(names) > 1 else 0
        self.steps = form.count("steps", "Steps to simulate", (1, 60), 15)

    def scene_key(self) -> Hashable:
        return super().scene_key(), self.input, self.steps

    def scene(self) -> dict[str, Panel]:
        problem, self.cut = self.problem, self.make_cut()
        flat = len(self.axes) == 1
        corners = self.cut.points(np.concatenate([*self.cut.unit_polygons, np.zeros((1, 2))]))
        controls = np.nan_to_num(problem.first_input(self.solution, corners))
        states = figures.time_axes(
            problem.state_names, problem.state_limits[:, 0], np.array(self.window), self.steps, "state"
        )
        inputs = figures.time_axes(problem.input_names, problem.input_limits[:, 0], controls, self.steps, "input")
        regions = maps.regions(self.cut)
        return {
            "regions": Panel(
                "Optimal cost" if flat else "Regions, and the closed-loop path", regions, drag=True, tall=2
            ),
            "law": Panel("The control law", figures.law(self.cut, problem, self.input), drag=flat, tall=2),
            "states": Panel("States over time", states),
            "inputs": Panel("Inputs over time", inputs),
        }

    def overlay(self) -> Overlay:
        loop = self.problem.simulate(self.solution, self.point, self.steps)
        overlay, here = Overlay(readout=self.readout_here()), self.point[list(self.axes)]
        first = loop.inputs[0, self.input] if len(loop.inputs) else np.nan
        if len(self.axes) == 1:
            overlay.marks["regions"] = [style.handle([here[0], self.solution.value(self.point)])]
            overlay.marks["law"] = [style.upright(here[0]), style.handle([here[0], first])]
        else:
            overlay.marks["regions"] = [*figures.path(loop, self.axes), style.handle(here)]
            overlay.marks["law"] = [style.handle_3d([*here, first])]
        overlay.marks["states"] = figures.over_time(loop.states)
        overlay.marks["inputs"] = figures.over_time(loop.inputs, held=True)
        if len(loop.inputs) and not loop.complete:
            why = {"outside": "leaves the solved range", "infeasible": "reaches a state with no feasible plan"}
            reason = why.get(self.solution.status(loop.states[-1]), "reaches a state that was not explored")
            overlay.readout.append(markup.column("Closed loop", f"<b>It {reason}</b> at step {len(loop.inputs)}."))
        return overlay

    def readout(self, index: int, region: Region) -> list[str]:
        return [
            self.region_column(index, region),
            input_column(self.problem, region, self.point),
            self.cost_column(region),
        ]

    def figure_calls(self) -> list[str]:
        return [
            super().figure_calls()[0],
            f"control_law(solution, axes={literal(self.axes)}, at=point, input={self.input})",
            f"closed_loop(solution, point, steps={self.steps})",
        ]


def input_column(problem: Controller, region: Region, point: np.ndarray) -> str:
    lines = []
    for index, (name, value) in enumerate(zip(problem.input_names, region.x(point), strict=False)):
        lines += [markup.figure_of(f"input{index or ''}", value), markup.equation(name, x_formula(region, index))]
    return markup.column("Input to apply now", *lines)


@view_for.register
def _view(problem: Controller, solution: RegionSolution, colours: Colours, source: str) -> View:
    return ControlView(solution, colours, source)
