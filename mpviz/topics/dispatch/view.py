"""A solved fleet: four plots and the table of states, linked by one demand."""

from collections.abc import Callable

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.downloads import solution_files
from mpviz.dashboard.form import POINT, Form
from mpviz.dashboard.page import Changes, Overlay, View
from mpviz.dashboard.views import view_for
from mpviz.drawing import style
from mpviz.drawing.colours import Colours
from mpviz.drawing.panels import Panel
from mpviz.files.export.python_source import problem_source, python_script
from mpviz.geometry.arrays import Indices
from mpviz.notation.formulas import Formula, number
from mpviz.topics.dispatch.figures import Curves, region_colour, thinned
from mpviz.topics.dispatch.files import dispatch_csv
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.dispatch.solution import DispatchSolution

NEARBY_STATES = 12


class DispatchView(View):
    solution: DispatchSolution
    demand: float
    columns = 3

    def __init__(self, solution: DispatchSolution, earlier: DispatchSolution | None = None, source: str = "") -> None:
        super().__init__(solution)
        self.fleet, self.source = solution.problem, source
        self.curves, self.earlier = Curves(solution), Curves(earlier) if earlier else None
        self.notes = self.fleet.notes or ("The network and the choice of which units to run are left out.",)

    def summary(self) -> str:
        return f"{self.fleet.in_service.sum():,} units, {super().summary()}"

    def read(self, form: Form) -> None:
        start = np.mean(self.curves.span) if self.fleet.demand is None else self.fleet.demand
        self.demand = form.slider("demand", "Demand ξ", self.curves.span, float(start), "MW", group=POINT)

    def scene(self) -> dict[str, Panel]:
        curves, self.listed = self.curves, -1
        some = f" of {len(curves.groups)} sample units" if curves.grouped else ", and the price"
        stacked = "Output of the units, grouped" if curves.grouped else "Output of the units"
        return {
            "cost": Panel("Cost of the equivalent plant", curves.cost(self.earlier), drag=True),
            "price": Panel("Price", curves.price(self.earlier), drag=True),
            "states": Panel(""),
            "stack": Panel(stacked, curves.stack(), drag=True),
            "marginal": Panel(f"Marginal costs{some}", curves.marginal_costs(), drag=True),
        }

    def overlay(self) -> Overlay:
        solution, demand = self.solution, self.demand
        index, cost, price = solution.locate(demand), solution.value(demand), solution.price(demand)
        region = solution.regions[index]
        overlay = Overlay(
            marks={
                "cost": [style.upright(demand), style.handle([demand, cost])],
                "price": [style.upright(demand), style.handle([demand, price])],
                "stack": [style.upright(demand), style.handle([demand, demand])],
                "marginal": self.curves.operating_points(demand),
            }
        )
        if region.state != self.listed:
            overlay.panels["states"], self.listed = self.states_table(region.state), region.state
        formula = []
        if not self.fleet.curved.any():
            alpha, beta, gamma = region.coefficients
            formula = [markup.math(Formula({(0,): alpha, (1,): beta, (2,): gamma}, ["ξ"]).write("html"))]
        at_minimum, marginal, at_maximum = (
            markup.text(self.curves.describe(part)) for part in solution.states[region.state]
        )
        x = solution.x(demand)
        listed = solution.states[region.state][1][:3].tolist() if self.curves.grouped else self.curves.shown_units
        outputs = [f"{markup.text(self.fleet.name(unit))}: <b>{number(x[unit], 4)}</b>" for unit in sorted(listed)]
        overlay.readout = [
            markup.column(
                "Price and cost Ψ",
                markup.figure_of("price", price, self.curves.price_unit),
                markup.figure_of("cost", cost, self.fleet.cost_unit, 8),
                *formula,
            ),
            markup.column(
                "Why each unit is where it is",
                f"{markup.chip(f'State {region.state}', region_colour(index))} Marginal: <b>{marginal}</b>",
                f"At the minimum, being no cheaper: <b>{at_minimum}</b>",
                f"At the maximum, being no dearer: <b>{at_maximum}</b>",
            ),
            markup.column("Marginal outputs (MW)" if self.curves.grouped else "Outputs (MW)", " · ".join(outputs)),
        ]
        return overlay

    def states_table(self, current: int) -> Panel:
        solution, rows = self.solution, []
        edges = np.concatenate([solution.breakpoints[:1], solution.breakpoints, solution.breakpoints[-1:]])

        def brief(units: Indices) -> str:
            return " ".join(map(str, units + 1)) or "–" if len(self.fleet) <= 7 else f"{len(units):,}"

        for state in range(max(0, current - NEARBY_STATES), min(len(edges) - 1, current + NEARBY_STATES + 1)):
            low, high = edges[state], min(edges[state + 1], self.curves.span[1])
            index = int(np.searchsorted(solution.starts, state - 1))
            label = markup.chip(str(state), region_colour(index)) if high > low else f"&ensp;{state}"
            cells = [label, number(low, 5), *map(brief, solution.states[state])]
            rows.append(markup.row(cells, current=state == current, sets={"demand": float(min(low + high, 1e299) / 2)}))
        title = f"The {len(edges) - 1:,} states: " + ("which units" if len(self.fleet) <= 7 else "how many units")
        return Panel(title, markup=markup.table(["n", "from φ", "Ω min", "Θ", "Ξ max"], rows), tall=2)

    def drag(self, panel: str, point: tuple[float, float], pixel: tuple[float, float]) -> Changes:
        demand = point[0]
        if panel == "marginal":
            demands, prices = self.curves.price_path
            demand = float(np.interp(point[1], prices, demands))
        return {"demand": float(np.clip(float(f"{demand:.6g}"), *self.curves.span))}

    def script(self) -> str:
        calls = ("value(solution)", "price(solution)", "outputs(solution)", "marginal_costs(solution, point)")
        return python_script(self.source or problem_source(self.fleet), self.demand, calls)

    def files(self) -> dict[str, Callable[[], str]]:
        demands = np.union1d(thinned(self.solution.breakpoints[self.solution.starts], 50_000), self.curves.demands)
        curves = {"curves.csv": lambda: dispatch_csv(self.solution, demands)}
        return curves | solution_files(self.solution, at=np.array([self.demand]))


@view_for.register
def _view(problem: Fleet, solution: DispatchSolution, colours: Colours, source: str) -> View:
    return DispatchView(solution, source=source)
