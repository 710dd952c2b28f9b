"""A mixed-integer solution with its search trees, after each round of merging."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.form import Form
from mpviz.dashboard.page import Overlay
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
        self.drawn: dict[str, Any] = {}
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
            panels["trees"] = Panel(
                title, self.trees.figure(), span=1 if "trade" in panels else 3 if len(self.point) == 1 else 2
            )
        if "trade" in panels:
            panels["table"] = Panel(*self.table())
        return panels

    def lifted_panels(self) -> dict[str, Panel]:
        lifted = Lifted(self.cut, self.colours)
        panels = {
            "curve": Panel("1. The costs cross", lifted.parabolas(), drag=True, tall=2),
            "planes": Panel("2. Lifted, they are planes", lifted.planes(), tall=2),
        }
        if self.rounds:
            panels["merged"] = Panel("3. Merged, no overlap is left", lifted.merged(self.rounds[-1]), drag=True, tall=2)
        return panels

    def map_panels(self) -> dict[str, Panel]:
        drawing = maps.regions(self.cut)
        kept = {piece.region for found in self.rounds[:1] for pieces in found.pieces for piece in pieces}
        self.layers = merging.PartitionMaps(self.cut, self.solution, kept or set(self.cut.indices), self.colours)
        panels = {
            "regions": Panel("The winners, coloured by modes", drawing, drag=True, tall=2),
            "layers": Panel("A partition for each sequence of modes", self.layers.figure()),
        }
        if self.horizons:
            panels["trade"] = Panel("Operations against the horizon", merging.by_horizon(self.horizons))
        elif self.rounds:
            panels["trade"] = Panel("Operations and storage", merging.trade_off(self.rounds))
        return panels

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

    def overlay(self) -> Overlay:
        index, cost = self.solution.locate(self.point), self.solution.value(self.point)
        overlay, here = Overlay(readout=self.readout_here()), self.point[list(self.axes)]
        if len(self.point) == 1:
            lifted = [here[0], here[0] ** 2]
            overlay.marks = {"curve": [style.handle([here[0], cost])], "merged": [style.handle(lifted)]}
            overlay.marks["planes"] = [style.handle_3d([*lifted, cost])]
        else:
            overlay.marks["regions"] = [style.handle(here if len(here) == 2 else [here[0], cost])]
            unit = np.linalg.lstsq(self.cut.section.along, self.point - self.cut.section.origin)[0].astype(float)
            overlay.marks["layers"] = self.layers.marks(unit, index)
        if self.rounds:
            overlay.marks["trees"], used = self.trees.path(self.point)
            overlay.marks["trade"] = [] if self.horizons else [style.upright(self.round)]
            worst = self.rounds[self.round].operations
            lines = f"{markup.figure_of('operations', worst)} at most, by eq. 25", f"{used} on this path"
            overlay.readout.append(markup.column("Operations", *lines))
        return overlay

    def readout(self, index: int, region: Region) -> list[str]:
        regions = self.solution.regions
        costs = {
            held: float(regions[held].value(self.point))
            for held in self.solution.locator.holders(self.point[None])[1].tolist()
        }
        best = {regions[held].choice: held for held in sorted(costs, key=lambda held: held == index)}
        ranked = sorted(best.values(), key=lambda held: (held != index, costs[held]))
        rows = (
            markup.row(
                [
                    self.chip(held),
                    markup.text(self.problem.describe_choice(regions[held].choice)),
                    markup.number(costs[held]),
                ],
                current=held == index,
            )
            for held in ranked[:MAX_RIVALS]
        )
        heading = f"Feasible here: {len(ranked)} of {len(self.solution.partitions)} choices"
        columns = [markup.column(heading, markup.table([], rows)), self.cost_column(region)]
        if isinstance(self.problem, Controller):
            columns.insert(1, input_column(self.problem, region, self.point))
        return columns

    def script(self) -> str:
        return super().script() + f"print(solution.lookup(merge_rounds={max(0, self.round)}))\n"
