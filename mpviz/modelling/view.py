"""A typed problem with no parameter: its optimum, and the classic sensitivity report."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from mpviz.dashboard import markup
from mpviz.dashboard.explanation import PRICE_NOTE, cost_button, limit_button
from mpviz.dashboard.live.regions import Here
from mpviz.dashboard.live.sheet import Sheet
from mpviz.dashboard.live.view import Template
from mpviz.dashboard.region_view import RegionView
from mpviz.drawing.colours import Colours
from mpviz.drawing.panels import Panel
from mpviz.files.export.csv_tables import csv_text
from mpviz.model.region import Region
from mpviz.model.region_solution import RegionSolution
from mpviz.model.search import Search
from mpviz.modelling.report import MAX_RANGED, Entry, report
from mpviz.notation.conditions import conditions_of
from mpviz.notation.statements import Statement, statement_of

_LIMITS = ["constraint", "slack", "shadow price", "right side", "from", "to"]
_COSTS = ["variable", "value", "coefficient", "from", "to"]


class FixedView(RegionView):
    def __init__(self, solution: RegionSolution, colours: Colours, source: str, search: Search) -> None:
        super().__init__(solution, colours, source)
        self.limits, self.costs = report(solution, search) if solution.locate([0]) >= 0 else ([], [])

    @cached_property
    def statement(self) -> Statement:
        whole = statement_of(self.problem)
        return replace(whole, lines=whole.lines[:-1])

    def summary(self) -> str:
        return "No parameter: solved"

    def scene(self) -> dict[str, Panel]:
        panels = {name: panel for name, panel in super().scene().items() if name == "variables"}
        panels = {name: replace(panel, span=2) for name, panel in panels.items()}
        self.columns = 5 if panels else 1
        return panels | {"report": Panel("Sensitivity report", markup=self._report(), span=3 if panels else 1)}

    def parameter_panels(self) -> dict[str, Panel]:
        return {}

    def _report(self) -> str:
        if not self.costs:
            return "<p>There is no optimum, so there is nothing to report.</p>"
        problem, conditions, number = self.problem, conditions_of(self.problem), markup.number

        def ends(entry: Entry) -> list[str]:
            return [number(entry.low), number(entry.high)]

        limits = (
            [
                markup.constraint(
                    conditions.name(entry.place), self.statement.key_of(entry.place), int(not entry.amount)
                ),
                number(entry.amount),
                "none" if math.isnan(entry.price) else number(entry.price),
                limit_button(problem, entry.place, number(entry.now)),
                *ends(entry),
            ]
            for entry in self.limits
        )
        costs = (
            [
                markup.text(problem.variable_names[entry.place]),
                number(entry.amount),
                cost_button(problem, entry.place, number(entry.now)),
                *ends(entry),
            ]
            for entry in self.costs
        )
        notes = [
            PRICE_NOTE.format("maximum" if problem.negated else "cost"),
            "From … to: how far that one number may move while the same constraints hold the optimum."
            if problem.Q.any()
            else "From … to: how far a right side may move and keep its price, or a cost and keep this optimum.",
        ]
        if problem.discrete:
            notes[1] = "It holds with the whole numbers kept as they are. For ranges, make a parameter."
        elif max(len(self.limits), len(self.costs)) > MAX_RANGED:
            notes.append(f"Ranges are given for the first {MAX_RANGED} of each table.")
        if any(entry.is_one_sided for entry in (*self.limits, *self.costs)):
            notes.append("A range that ends at the present number marks a tie: its figures hold on that side only.")
        tables = [markup.table(_LIMITS, map(markup.row, limits))] if self.limits else []
        tables.append(markup.table(_COSTS, map(markup.row, costs)))
        lead = "<p><b>Click a number</b> to make it a parameter.</p>"
        return f"<div class=mp-report>{lead}{''.join(tables)}<p class=mp-notes>{' '.join(notes)}</p></div>"

    def template_at(self, sheet: Sheet, here: Here) -> Template:
        return Template(readout=self.readout_here(sheet, here))

    def template(self, sheet: Sheet) -> Template:
        return replace(super().template(sheet), markups={})

    def chip(self, index: int) -> str:
        return ""

    def cost_column(self, here: Here, region: Region) -> str:
        return markup.column(self.value_title, self.cost_figure(here))

    def figure_calls(self) -> list[str]:
        return []

    def files(self) -> dict[str, Callable[[], str]]:
        return {"sensitivity.csv": self._csv} | super().files()

    def _csv(self) -> str:
        names, name = self.problem.variable_names, conditions_of(self.problem).name
        rows = [
            ["right side", name(one.place), one.now, one.low, one.high, one.amount, one.price] for one in self.limits
        ]
        rows += [["coefficient", names[one.place], one.now, one.low, one.high, one.amount, ""] for one in self.costs]
        return csv_text(["kind", "of", "now", "from", "to", "slack or value", "shadow price"], rows)
