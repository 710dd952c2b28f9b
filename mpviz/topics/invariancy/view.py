"""A solved bi-parametric problem: regions, lines and points to pick, and why each index has its letter."""

from collections.abc import Callable

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.downloads import solution_files
from mpviz.dashboard.form import POINT, Form
from mpviz.dashboard.page import Changes, Overlay, View
from mpviz.dashboard.region_view import absence
from mpviz.dashboard.views import view_for
from mpviz.drawing import maps, style
from mpviz.drawing.colours import Colours
from mpviz.drawing.panels import Panel
from mpviz.files.export.python_source import problem_source, python_script
from mpviz.notation.formulas import number, value_formula
from mpviz.topics.invariancy.figures import Plane, shots
from mpviz.topics.invariancy.problem import BiParametricProblem
from mpviz.topics.invariancy.solution import InvariancySolution

_KINDS = ("Transition point", "Transition line", "Invariancy region")
_LETTERS = {"B": "#99DDFF", "N": "#FFAABB", "T": "#EEDD88"}


class InvariancyView(View):
    solution: InvariancySolution
    columns = 3

    def __init__(
        self, solution: InvariancySolution, colours: Colours, source: str = "", start: object = (2, 1)
    ) -> None:
        super().__init__(solution)
        self.plane, self.source, self.start = Plane(solution, colours), source, np.array(start, dtype=float)
        self.notes = ("The point snaps to a line or a corner nearby. Zoom out with − to follow the rays.",)

    def summary(self) -> str:
        return f"{super().summary()}, {len(self.solution.lines)} lines and {len(self.solution.points)} points"

    def read(self, form: Form) -> None:
        self.angle = form.slider("angle", "Angle of the line", (0, 180), 0, "°", step=5)
        self.done = form.player("step", "Step", len(self.solution.steps), group=POINT) if self.solution.steps else 0
        coordinates = []
        for index, name in enumerate(self.solution.problem.parameter_names):
            key, (low, high) = f"p{index}", self.plane.cut.span(index)
            value = float(
                np.clip(Form(form.chosen).hidden(key, self.start[index]), *np.array(self.plane.far)[:, index])
            )
            coordinates.append(form.slider(key, name, (min(low, value), max(high, value)), value, group=POINT))
            if self.solution.steps:
                form.controls[-1]["group"] = ""
        self.point = np.array(coordinates)

    def scene(self) -> dict[str, Panel]:
        return {
            "regions": Panel("Regions, transition lines and points", self.plane.map(), drag=True, span=2, tall=2),
            "along": Panel(""),
            "surface": Panel("Optimal value φ", maps.surface(self.plane.cut, title="φ")),
        }

    def overlay(self) -> Overlay:
        solution, point = self.solution, self.point
        letters, value = solution.partition(point), solution.value(point)
        direction, span = self.plane.chord(self.angle)
        ends = point + span[:, None] * direction
        marks = (
            shots(solution, self.done)
            if solution.steps
            else [style.line(ends[:, 0], ends[:, 1], style.MUTED, 1.5, "dash")]
        )
        found = solution.sets.get(letters)
        if found and found.dimension == 1:
            shape = self.plane.shapes[letters]
            marks.append(style.line(shape[:, 0], shape[:, 1], style.INK, 5))
        overlay = Overlay(
            marks={
                "regions": [*marks, style.handle(point)],
                "along": [style.handle([0, value])],
                "surface": [style.handle_3d([*point, value])],
            },
            panels={"along": Panel("φ along the dashed line", self.plane.along(point, direction, span))},
        )
        if letters:
            formula = value_formula(solution.bases.regions[solution.bases.locate(point)]).write("html", 4)
            name = f"<span class=mp-big data-read=partition>{letters}</span>"
            kind = _KINDS[found.dimension] if found else "Partition"
            lines = name, f"φ = {markup.figure_of('cost', value)}", markup.math(formula)
            overlay.readout = [markup.column(kind, *lines), self.bars(letters)]
        else:
            overlay.readout = [absence(solution.status(point))]
        if self.done:
            overlay.readout.append(
                markup.column(f"Step {self.done}", markup.text(solution.steps[self.done - 1].reason))
            )
        return overlay

    def bars(self, letters: str) -> str:
        rows = []
        values = np.array([self.solution.x(self.point), self.solution.s(self.point)])
        values *= np.array([[letter == kind for letter in letters] for kind in "BN"])
        shares = values / values.max(axis=1, keepdims=True).clip(1e-300)
        for index, (name, letter) in enumerate(zip(self.solution.problem.variable_names, letters, strict=True)):
            bars = [
                markup.bar(shares[row, index], _LETTERS[kind], number(values[row, index], 3))
                for row, kind in enumerate("BN")
            ]
            rows.append(markup.row([markup.text(name), markup.chip(letter, _LETTERS[letter]), *bars]))
        return markup.block(markup.table(["", "", "x (B if > 0)", "s (N if > 0)"], rows))

    def drag(self, panel: str, point: tuple[float, float], pixel: tuple[float, float]) -> Changes:
        first, second = self.plane.snap(np.array(point), np.array(pixel)).tolist()
        return {"p0": first, "p1": second}

    def script(self) -> str:
        source = self.source or problem_source(self.solution.problem)
        return python_script(source, self.point, ["regions(solution)", "value(solution)"])

    def files(self) -> dict[str, Callable[[], str]]:
        return solution_files(self.solution, at=self.point)


@view_for.register
def _view(problem: BiParametricProblem, solution: InvariancySolution, colours: Colours, source: str) -> View:
    return InvariancyView(solution, colours, source)
