"""A mixed-integer solution with its search trees, after each round of merging."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.form import Form
from mpviz.dashboard.live import marks
from mpviz.dashboard.live.operations import add, affine, clip, equal, length, multiply, when
from mpviz.dashboard.live.regions import Here
from mpviz.dashboard.live.sheet import Sheet
from mpviz.dashboard.live.tables import CURRENT, ROW
from mpviz.dashboard.live.view import POINTER, Template
from mpviz.dashboard.region_view import RegionView
from mpviz.drawing import maps, style
from mpviz.drawing.colours import Colours
from mpviz.drawing.panels import Panel
from mpviz.model.region import Region
from mpviz.model.solution import Lookup
from mpviz.topics.control.problem import Controller
from mpviz.topics.control.view import input_column
from mpviz.topics.mixed import merging
from mpviz.topics.mixed.lifted import Lifted
from mpviz.topics.mixed.solution import MixedSolution
from mpviz.topics.mixed.twins import TreePaths

MAX_RIVALS = 4


class MixedView(RegionView):
    solution: MixedSolution
    columns = 3

    def __init__(
        self,
        solution: MixedSolution,
        colours: Colours,
        source: str,
        start: Any,
        rounds: Sequence[Lookup],
        horizons: dict[int, Sequence[Lookup]],
    ) -> None:
        """`rounds` holds the lookup after each round that was finished, and `horizons` those of shorter horizons."""
        super().__init__(solution, colours, source, start)
        self.rounds, self.horizons = rounds, horizons
        if not rounds or rounds[-1].trees > 1:
            self.notes = (f"The build was stopped after {max(0, len(rounds) - 1)} rounds of merging.",)

    def read(self, form: Form) -> None:
        super().read(form)
        last = len(self.rounds) - 1
        self.round = min(last, form.count("rounds", "Rounds of merging", (0, last), last, clip=True) if last > 0 else 0)

    def scene_key(self) -> Hashable:
        return super().scene_key(), self.round

    def scene(self) -> dict[str, Panel]:
        self.cut = self.make_cut()
        panels = self.lifted_panels() if len(self.point) == 1 else self.map_panels()
        if self.rounds:
            lookup = self.rounds[self.round]
            self.trees = merging.TreeDrawing(lookup, self.colours)
            title = (
                f"The point's path through {lookup.trees} search trees"
                if lookup.trees > 1
                else "The point's path through the tree"
            )
            panels["trees"] = Panel(title, self.trees.figure(), tab="Trees")
            if self.horizons:
                title, chart = "Operations against the horizon", merging.by_horizon(self.horizons)
            else:
                title, chart = "Operations and storage", merging.trade_off(self.rounds)
            panels["trade"] = Panel(title, chart, tab="Chart", behind="trees")
            panels["table"] = Panel(*self.table(), tab="Table", behind="trees")
        self.columns = sum(not panel.behind for panel in panels.values())
        if self.horizons:  # that is what was asked for
            panels["trees"], panels["table"] = (replace(panels[name], behind="trade") for name in ("trees", "table"))
            panels["trade"] = replace(panels["trade"], behind="")
        return panels

    def lifted_panels(self) -> dict[str, Panel]:
        lifted = Lifted(self.cut, self.colours)
        panels = {"curve": Panel("Each choice has its cost, and the costs cross", lifted.parabolas(), drag=True)}
        if self.rounds:
            lookup = self.rounds[self.round]
            title = (
                "Lifted and merged: no overlap is left"
                if lookup.trees == 1
                else f"Lifted: {lookup.trees} layers still overlap"
            )
            panels["merged"] = Panel(title, lifted.merged(lookup), drag=True, tab="Regions")
        behind = "merged" if self.rounds else ""
        return panels | {"planes": Panel("Lifted, the costs are planes", lifted.planes(), tab="3-D", behind=behind)}

    def map_panels(self) -> dict[str, Panel]:
        drawing = maps.regions(self.cut)
        kept = {piece.region for found in self.rounds[:1] for pieces in found.pieces for piece in pieces}
        self.layers = merging.PartitionMaps(self.cut, self.solution, kept or set(self.cut.indices), self.colours)
        return {
            "regions": Panel("The winners, coloured by modes", drawing, drag=True),
            "layers": Panel("The regions of each sequence of modes", self.layers.figure()),
        }

    def table(self) -> tuple[str, None, str]:
        def sizes(*lookups: Lookup) -> list[str]:
            names = "trees", "polyhedra", "stored_numbers", "operations"
            return [" → ".join(f"{getattr(found, name):,}" for found in lookups) for name in names]

        head = ["trees", "polyhedra", "stored", "operations"]
        if self.horizons:
            rows = [markup.row([str(n), *sizes(found[0], found[-1])]) for n, found in self.horizons.items()]
            return "No merging → full merging", None, markup.table(["N", *head], rows)
        rows = [
            markup.row([str(number), *sizes(found)], current=number == self.round, sets={"rounds": number})
            for number, found in enumerate(self.rounds)
        ]
        return "After each round", None, markup.table(["round", *head], rows)

    def template_key(self) -> Hashable:
        return super().template_key(), self.round

    def template_at(self, sheet: Sheet, here: Here) -> Template:
        template = Template(readout=[self._rivals(sheet, here), *self.readout_here(sheet, here)])
        template.drags = dict.fromkeys(["curve", "merged", "regions"], self.move_to(sheet, POINTER))
        place = [here.point[index] for index in self.axes]
        if len(self.point) == 1:
            square = sheet.cell(multiply, place[0], place[0])
            template.marks = {"curve": [marks.handle(place[0], here.value)], "merged": [marks.handle(place[0], square)]}
            template.marks["planes"] = [marks.handle_3d(place[0], square, here.value)]
        else:
            template.marks["regions"] = [marks.handle(place[0], place[1] if len(place) == 2 else here.value)]
            template.marks["layers"] = self._in_layers(sheet, here)
        if sketch := self.slice_sketch(sheet, here):
            layers = [
                [self.layers.corners[region.choice], None if index in self.layers.kept else merging.DROPPED]
                for index, region in enumerate(self.solution.regions)
            ]
            template.sketches["regions"] = sketch.of("map" if len(place) == 2 else "curve")
            template.sketches["layers"] = sketch.of("layers", layers=layers)
        if self.rounds:
            path = sheet.cell(TreePaths(self.trees).follow, here.point)
            template.marks["trees"] = [marks.along(style.line([], [], width=2.5), path["edges"])]
            template.marks["trade"] = [] if self.horizons else [style.upright(self.round)]
            worst = markup.figure_of("operations", self.rounds[self.round].operations)
            lines = [f"{worst} at worst (eq. 25)", f"{path['operations']} on this path"]
            if self.round:
                lines.insert(1, f"<b data-read=unmerged>{self.rounds[0].operations}</b> unmerged")
            template.readout.append(markup.column("Operations", *lines))
        return template

    def _in_layers(self, sheet: Sheet, here: Here) -> list[Any]:
        places, inverse = self.layers.places, np.linalg.pinv(self.cut.section.along)
        unit = sheet.cell(affine, np.column_stack([inverse, -inverse @ self.window[0]]), here.point)
        x, y = (sheet.cell(add, places[:, axis], unit[axis]) for axis in (0, 1))
        frame = sheet.cell(self.by_region(self.layers.frame).pick, here.index)
        return [marks.dots(x, y, size=7 if len(places) <= 16 else 4), frame]

    def _rivals(self, sheet: Sheet, here: Here) -> Any:
        def row(index: int) -> str:
            choice = markup.text(self.problem.describe_choice(self.solution.regions[index].choice))
            return markup.row([self.chip(index), choice, f"{ROW[1]:5}"], current=CURRENT)

        rivals = sheet.cell(self.regions.rivals, here.index, here.point)
        count = sheet.cell(length, rivals)
        heading = f"Feasible here: {count} of {len(self.solution.partitions)} choices"
        is_whole = sheet.cell(equal, count, sheet.cell(clip, count, 0, MAX_RIVALS))
        heading += f"{sheet.cell(when, is_whole, '', f'. The best {MAX_RIVALS}:')}"
        table = markup.table([], [f"{sheet.cell(self.by_region(row).repeat, rivals, here.index, MAX_RIVALS)}"])
        return sheet.cell(when, here.index, markup.block(f"<h4>{heading}</h4>{table}"))

    def readout(self, here: Here, index: int, region: Region) -> list[str]:
        if isinstance(self.problem, Controller):
            return [input_column(self.problem, region, here), self.cost_column(here, region)]
        return [self.cost_column(here, region)]

    def script(self) -> str:
        return super().script() + f"print(solution.lookup(merge_rounds={max(0, self.round)}))\n"
