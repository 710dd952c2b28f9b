"""A solved household, as in Figs. 2–5 of Wei et al."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.form import POINT, Form
from mpviz.dashboard.live import marks
from mpviz.dashboard.live.operations import add, affine, clip, difference, multiply, over_first, running_sum, take, when
from mpviz.dashboard.live.regions import Here, Regions
from mpviz.dashboard.live.sheet import Cell, Sheet
from mpviz.dashboard.live.tables import CURRENT, ROW
from mpviz.dashboard.live.view import POINTER, Template
from mpviz.drawing import maps, style
from mpviz.drawing.colours import Colours
from mpviz.drawing.cuts import Cut
from mpviz.drawing.panels import Panel
from mpviz.files.export.csv_tables import csv_text
from mpviz.files.export.python_source import literal
from mpviz.model.display import plural
from mpviz.model.region_solution import RegionSolution
from mpviz.notation.formulas import number, value_formula
from mpviz.topics.household import figures
from mpviz.topics.household.problem import Household
from mpviz.topics.household.sizing_form import GO_ON, Savings
from mpviz.topics.household.study import pointwise_costs
from mpviz.topics.scaled.view import ScaledView

_PIN = "Pin this point to compare"
_POWERS_OF_K = {0: "", 1: "\u202fk", 2: "\u202fk²", -1: "/k"}


class HouseholdView(ScaledView):
    problem: Household
    columns = 3
    grid_only = False
    """Whether load and solar power stand for what crosses the meter."""
    savings: Savings | None = None

    def __init__(self, solution: RegionSolution, colours: Colours, source: str, endless: RegionSolution | None) -> None:
        """`endless` is the same household with no upper end to k, if that can be solved."""
        super().__init__(solution, colours, source)
        self.start = np.array([1.4, self.start[1]])
        self.endless = endless

    @property
    def shown_variables(self) -> int:
        return len(self.problem.load)

    def read_axes(self, form: Form) -> tuple[int, ...]:
        return (0, 1)

    def read_box(self, form: Form) -> bool:
        return False

    def read(self, form: Form) -> None:
        super().read(form)
        for index in (0, 1):
            form.hidden(f"pin{index}", None, (self.window[0][index], self.window[1][index]))
        form.button("pin", _PIN, group=POINT)
        if self.savings and self.savings.waiting:
            form.button(GO_ON, "Go on")

    def scene(self) -> dict[str, Panel]:
        cut = self.make_cut()
        regions, self.shown_price = self.solution.regions, np.nan
        optima = [regions[i].x(cut.points(polygon)) for i, polygon in zip(cut.indices, cut.unit_polygons, strict=True)]
        periods = len(self.problem.load)
        day = figures.schedule_axes(self.problem, np.concatenate(optima or [np.zeros((1, periods))])[:, :periods])
        spaces, names = self.both_spaces(), ("import", "export") if self.grid_only else ()
        needs = "What crosses the meter" if self.grid_only else "Load and solar power"
        panels = {
            "day": Panel("The cheapest day", day, tab="Schedule"),
            "profile": Panel(needs, figures.profile(self.problem, *names), tab="Load", behind="day"),
            "curve": Panel(""),
            "surface": Panel("Daily cost", maps.surface(cut, title="cost (cent)"), tab="3-D", behind="curve"),
            "regions": spaces["regions"],
            "scaled": replace(spaces["scaled"], behind="regions"),
        }
        if self.savings:
            drawing = figures.saving_curve(self.savings.capacities, self.savings.cents)
            panels["size"] = Panel(f"Saving over {plural(self.savings.days, 'day')}", drawing, tab="Size")
            panels["regions"], panels["scaled"] = (
                replace(panels[name], behind="size") for name in ("regions", "scaled")
            )
        return panels

    def moved_panels(self) -> dict[str, Panel]:
        if (price := self.point[1]) == self.shown_price:
            return {}
        self.shown_price = price
        cut = Cut.of(self.solution, (0,), self.point, self.colours, self.window, recolour=False)
        k, solves = np.linspace(*cut.span(0), 14), []
        if not self.problem.helper_kinds and not self.problem.ends_as_it_began:  # as in the paper's figure
            solves.append(style.dots(k, pointwise_costs(self.problem, k, price), style.ACCENT, 8, name="single solves"))
        drawing = maps.curve(cut, title="daily cost (cent)", extra=solves)
        drawing["layout"] |= {"showlegend": True, "legend": {"x": 0, "y": 1, "bgcolor": "rgba(0,0,0,0)"}}
        return {"curve": Panel(f"Cost at peak price {number(price, 3)}", drawing, drag=True, tab="Curve")}

    def template_at(self, sheet: Sheet, here: Here) -> Template:
        self._pin = pin = Here.of(sheet, self.regions, [sheet.control("pin0"), sheet.control("pin1")])
        template = super().template_at(sheet, here)
        is_pinned, image = pin.index, sheet.cell(over_first, pin.point)
        template.marks["curve"] = [marks.handle(here.point[0], here.value)]
        pinned_day = sheet.cell(when, is_pinned, self._schedule(sheet, pin.x, pinned=True))
        template.marks["day"] = [pinned_day, *self._schedule(sheet, here.x)]
        for name, place in (("regions", pin.point), ("scaled", image)):
            diamond = marks.handle(place[0], place[1], style.SECOND, "diamond")
            template.marks[name].insert(0, sheet.cell(when, is_pinned, diamond))
        if self.savings:
            template.marks["size"] = [style.handle([self.problem.capacity, self._saving], style.THIRD)]
            template.readout.insert(0, self._saving_column(self.savings))
        template.drags["curve"] = self.move_to(sheet, POINTER, 1)
        template.presses["pin"] = {f"pin{i}": sheet.cell(when, is_pinned, None, here.point[i]) for i in (0, 1)}
        template.labels["pin"] = sheet.cell(when, is_pinned, "Remove the pin", _PIN)
        if sketch := self.slice_sketch(sheet, here, (0,)):
            template.sketches["curve"] = sketch.of("curve", title=f"Cost at peak price {here.point[1]:3}")
        return template

    @property
    def _saving(self) -> float:
        """With the battery that is chosen."""
        return (
            float(np.interp(self.problem.capacity, self.savings.capacities, self.savings.cents)) if self.savings else 0
        )

    def _saving_column(self, savings: Savings) -> str:
        enough = savings.capacities[np.argmax(savings.cents >= 0.9 * savings.cents.max())]
        return markup.column(
            f"Saved over {plural(savings.days, 'day')}",
            markup.figure_of("saving", self._saving, "cent"),
            f"with {number(self.problem.capacity)} kWh, {savings.tariff_words}.",
            f"{number(enough)} kWh gives 90 % of the most shown." if savings.cents.max() > 0 else "",
        )

    def _schedule(self, sheet: Sheet, grid: Cell, *, pinned: bool = False) -> list[style.Trace]:
        home, idle = self.problem, np.zeros(len(self.problem.load))
        battery, steps = sheet.cell(add, grid, home.battery_power(idle)), np.repeat(np.arange(len(idle)), 2)
        one_way = np.sqrt(home.efficiency)
        stored = sheet.cell(multiply, sheet.cell(clip, battery, 0, None), home.step_hours * one_way)
        drawn = sheet.cell(multiply, sheet.cell(clip, battery, None, 0), home.step_hours / one_way)
        gained = sheet.cell(running_sum, sheet.cell(add, stored, drawn))
        powers = [sheet.cell(take, power, steps) for power in (battery, grid)]
        heights = *powers, sheet.cell(add, gained, home.initial_charge)
        looks = figures.schedule_traces(home, idle, pinned=pinned)
        return [trace | {"y": y} for trace, y in zip(looks, heights, strict=True)]

    def readout_here(self, sheet: Sheet, here: Here) -> list[Any]:
        pin, last = self._pin, self.endless and sheet.cell(Regions(self.endless, 0).open_from, here.point, 0)
        at_zero = self.problem.cost_without_battery([0, 0])  # it is affine in the point
        without = sheet.cell(affine, [*(self.problem.cost_without_battery(np.eye(2)) - at_zero), at_zero], here.point)
        saving = sheet.cell(difference, without, here.value)
        pinned = f"◆ at ({pin.point[0]:3}, {pin.point[1]:3}), dotted: <b data-read=pinned>{pin.value:6}</b>"
        beyond = f"No new region beyond k = <b data-read=last-k>{last:3}</b>." if last else ""
        costs = markup.column(
            "Daily cost",
            self.cost_figure(here),
            f"Battery saves <b>{saving:4}</b>, from {without:4}.",
            sheet.cell(when, pin.index, markup.paragraphs([pinned])),
            sheet.cell(when, last, markup.paragraphs([beyond])),
        )
        pieces = sheet.cell(self.regions.pieces, here.point, 0, [self.window[0][0], self.window[1][0]])
        rows = sheet.cell(self.by_region(self._piece).repeat, pieces, here.index)
        actives = self.by_region(lambda index: self.region_column(here, index, self.solution.regions[index]))
        columns = [
            costs,
            markup.block(markup.table(["", "k up to", "daily cost v(k)"], [f"{rows}"])),
            sheet.cell(actives.pick, here.index),
        ]
        return [sheet.cell(when, here.index, columns)]

    def _piece(self, index: int) -> str:
        """A row of the table of v(k), with a slot for each power of k that the region's value has."""
        present = {powers[0] for powers in value_formula(self.solution.regions[index]).terms} or {0}
        powers = [power for power in _POWERS_OF_K if power in present]
        terms = [
            f"{ROW[3 + power]:{'+5' if place else '5'}}{_POWERS_OF_K[power]}" for place, power in enumerate(powers)
        ]
        return markup.row([self.chip(index), f"{ROW[1]:3}", markup.math("".join(terms))], current=CURRENT)

    def figure_calls(self) -> list[str]:
        return [*super().figure_calls(), "value(solution, axes=[0], at=point)", "day(solution, point)"]

    def script(self) -> str:
        if not self.savings:
            return super().script()
        return super().script() + (
            "\n# For the sum over days, give a list: a household for each date of mpviz.read_meter(path).\n"
            f"capacities = {literal(self.savings.capacities[::12])}\n"
            f"savings = mpviz.battery_savings([problem], capacities, {literal(self.savings.tariff)})\n"
            'print("this day saves", savings)\n'
        )

    def files(self) -> dict[str, Callable[[], str]]:
        files = super().files() | {"day.csv": self._day_csv}
        if savings := self.savings:
            head = ["capacity (kWh)", f"saving over {plural(savings.days, 'day')} {savings.tariff_words} (cent)"]
            files["sizes.csv"] = lambda: csv_text(head, np.column_stack([savings.capacities, savings.cents]))
        return files

    def _day_csv(self) -> str:
        home, grid = self.problem, self.solution.x(self.point)[: len(self.problem.load)]
        head = ["start (h)", "load (kW)", "solar (kW)", "grid (kW)", "into battery (kW)", "charge at end (kWh)"]
        columns = home.clock_hours, home.load, home.solar, grid, home.battery_power(grid), home.charge(grid)[1:]
        return csv_text(head, np.column_stack(columns))
