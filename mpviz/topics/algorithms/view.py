"""One or two methods replayed step by step, beside the exact answer at the point."""

from collections.abc import Hashable, Sequence

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.form import POINT, Form
from mpviz.dashboard.page import Changes, Overlay
from mpviz.dashboard.region_view import RegionView
from mpviz.drawing import style
from mpviz.drawing.colours import Colours
from mpviz.drawing.cuts import Cut
from mpviz.drawing.panels import Panel
from mpviz.engine.bases import basis_of, rows_of
from mpviz.model.display import plural
from mpviz.model.region_solution import RegionSolution
from mpviz.topics.algorithms.figures import ActiveSet, Replay, scaling_chart, set_label

_VERDICTS = {"flat": "degenerate", "known": "nothing new", "cut": "artificial cut"}


class ReplayView(RegionView):
    done: int
    picked: ActiveSet | None = None

    def __init__(
        self,
        exact: RegionSolution,
        colours: Colours,
        source: str,
        runs: dict[str, RegionSolution],
        scaling: Sequence[RegionSolution],
    ) -> None:
        """`runs` holds each method's own solution, by its title."""
        super().__init__(exact, colours, source)
        self.start = 0.35 * self.window[0] + 0.65 * self.window[1]
        self.cut, self.scaling = Cut.of(exact, colours=colours), scaling
        self.replays = {title: Replay(run, self.cut, colours) for title, run in runs.items()}
        self.notes = ("In the tree, grey is rejected, a red diamond pruned, and a black one degenerate.",)

    def summary(self) -> str:
        return f"The exact answer: {super().summary()}"

    def read(self, form: Form) -> None:
        most = max(len(replay.steps) for replay in self.replays.values())
        self.done = form.player("step", "Step", most, group=POINT)
        super().read(form)
        for control in form.controls[1:]:
            control["group"] = ""
        node, index = int(form.hidden("node", -1)), self.solution.locate(self.point)
        rows = tuple(row for row in rows_of(max(node, 0)) if row < len(self.problem.b))
        self.node_is_picked = node >= 0 and form.hidden("node_step") == self.done
        self.picked = rows if self.node_is_picked else self.solution.regions[index].basis if index >= 0 else None

    def scene_key(self) -> Hashable:
        return None

    def scene(self) -> dict[str, Panel]:
        panels = {}
        for number, (title, replay) in enumerate(self.replays.items()):
            panels[f"tree{number}"] = Panel(f"{title}: active sets", replay.tree_axes(), drag=True)
            panels[f"map{number}"] = Panel(f"{title}: regions", replay.map_axes(), drag=True)
            if self.scaling and not number:
                chart = scaling_chart(self.scaling)
                panels["scaling"] = Panel("A 4-state controller, horizon N", chart, tall=len(self.replays))
        self.columns = 3 if self.scaling else 2
        return panels

    def overlay(self) -> Overlay:
        overlay = Overlay()
        for number, (title, replay) in enumerate(self.replays.items()):
            done = min(self.done, len(replay.steps))
            overlay.marks[f"tree{number}"] = replay.tree(done, self.picked)
            overlay.marks[f"map{number}"] = [*replay.map(done, self.picked), style.handle(self.point)]
            overlay.readout.append(self.commentary(title, replay, done))
        index = self.solution.locate(self.point)
        if index < 0:
            overlay.readout += self.explain_absence()
        else:
            region = self.solution.regions[index]
            chip = markup.chip(set_label(region.basis), self.colours.of(region.key))
            lines = f"{chip} active: {set_label(region.active)}", f"cost {self.cost_figure(region)}"
            overlay.readout.append(markup.column("At the point", *lines))
        return overlay

    def commentary(self, title: str, replay: Replay, done: int) -> str:
        lines = ["Press ▶ to play, or › for one step."]
        picked = replay.first_steps.get(self.picked, done) if self.picked is not None else done
        number = picked if self.node_is_picked and picked < done else done - 1
        if done:
            step = replay.steps[number]
            tested = "" if step.candidate is None else f"{set_label(step.candidate)}: "
            lines = [
                f"<b data-read=verdict>{tested}{_VERDICTS.get(step.verdict, step.verdict)}</b>",
                markup.text(step.reason),
            ]
        if done == len(replay.steps):
            run = replay.solution
            count = plural(len(run.regions), "region")
            count += f", {run.linear_programs} LPs" if run.linear_programs else ""
            lines.append(f"<b data-read=outcome>Done: {count}{'' if run.complete else ', but some were missed'}.</b>")
        return markup.column(f"{title}, step {number + 1} of {len(replay.steps)}", *lines)

    def drag(self, panel: str, point: tuple[float, float], pixel: tuple[float, float]) -> Changes:
        if panel.startswith("map"):
            return self.move_to(point) | {"node": None}
        replay = list(self.replays.values())[int(panel[-1])]
        rows = replay.nearest_node(np.array(point), np.array(pixel), self.done)
        if rows is None:
            return {}
        polygon = replay.polygons[replay.first_steps[rows]]
        changes = {"node": basis_of(rows), "node_step": self.done}
        return changes | (self.move_to(polygon.mean(axis=0)) if len(polygon) else {})
