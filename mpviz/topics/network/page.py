"""Locational prices on our small grids or on a visitor's case, with lines that can be edited."""

import re
from typing import Any

import numpy as np

from mpviz.dashboard.form import FILE, ControlError, Form
from mpviz.dashboard.given import page_for
from mpviz.dashboard.page import Changes, Page, Task
from mpviz.engine.solve import run
from mpviz.errors import InputError
from mpviz.files.content import MAX_CASE_BYTES
from mpviz.files.export.python_source import call, example_source
from mpviz.model.problem import ParametricProblem
from mpviz.model.search import Search
from mpviz.model.solution import Solution, plain_solution
from mpviz.topics.network import examples
from mpviz.topics.network.problem import Network
from mpviz.topics.network.reader import read_network
from mpviz.topics.network.solution import NetworkSolution
from mpviz.topics.network.view import MOST_LISTED, NetworkView

EXAMPLES = {"Two towns": examples.two_towns, "Three buses": examples.three_buses}
TOTAL, LOADS = "The total demand", "Single loads"
_EDIT = re.compile(r"l(\d{1,6})\.(limit|in_service)")


class NetworkPage(Page):
    key = "network"
    title = "Network"
    pitch = "Why power costs more in one town than in the next."
    question = "What does one more MW cost at each bus, once lines fill up? <b>Drag the loads</b>, then change a line."
    theory = """
    <p>Power cannot be routed: it spreads over all paths, in inverse proportion to their reactance. In the <b>DC
    model</b> each line's flow is thus a linear function of what the buses make and use. The cheapest dispatch within
    the lines' limits is a QP whose parameters are the loads.</p>
    <p>The <b>locational price</b> of a bus is what one more MW there adds to the cost. While no line is full, all buses
    have the one price of the page Dispatch. A full line adds its multiplier μ to each bus, times the share of that
    bus's next MW which would cross it. So a price can exceed the cost of every unit, or be negative.</p>
    <p>Each critical region is one pattern of full lines and of units at their limits. The model is MATPOWER's DC
    optimal power flow. It leaves out losses, voltages, and the choice of which units to run.</p>"""
    define_the_point = ("parameters", "first", "second")
    solved_beforehand = ("parameters",)

    def __init__(self, given: Network | None = None, solved: Solution | None = None) -> None:
        super().__init__()
        self.solved = solved
        self.own = {} if given is None else {"Your network": given}
        self.first = next(iter(self.own), None)

    def upload(self, name: str, data: bytes) -> Changes:
        self.own = {FILE + name: read_network(data)}
        self.revision += 1
        return {"example": FILE + name}

    def setup(self, form: Form) -> Task:
        name = form.choice("example", "Grid", [*EXAMPLES, *self.own], self.first)
        form.upload("case", "Upload a MATPOWER case…", MAX_CASE_BYTES)
        base = self.own.get(name) or EXAMPLES[name]()
        changes = _parameters(form, base)
        line = _chosen_line(form, base)
        changes |= _edited_lines(form, base, line)
        source = example_source(EXAMPLES[name], {}) if name in EXAMPLES else ""
        source += call(".replace", changes) if source and changes else ""

        def task(search: Search) -> NetworkView:
            try:
                network = base.replace(**changes) if changes else base
            except InputError as error:
                raise ControlError("parameters" if line is None else f"l{line + 1}.in_service", str(error)) from None
            is_solved = self.solved is not None and self.solved.problem is network
            solution = self.solved if is_solved else run(network, "auto", search)
            assert isinstance(solution, NetworkSolution)
            return NetworkView(solution, self.colours, source, line)

        return task


def _parameters(form: Form, base: Network) -> dict[str, Any]:
    """The change of `demand` or `loads`, if any."""
    kinds = [TOTAL] * bool(base.bus_loads.sum() > 0) + [LOADS] * (len(base.buses) > 1 or bool(base.loads))
    if form.choice("parameters", "Parameters", kinds, LOADS if base.loads else TOTAL) == TOTAL:
        return {"demand": None} if base.loads else {}
    if base.loads and len(base.loads) != 2:
        return {}
    reached = np.flatnonzero(np.isin(base.grid.islands, base.supplied))
    largest = reached[np.argsort(-base.bus_loads[reached], kind="stable")][:MOST_LISTED]
    places = {number: place for place, number in enumerate(base.buses.tolist())}
    usual = [places[number] for number in base.loads] if base.loads else largest[:2].tolist()
    listed, chosen = sorted({*largest.tolist(), *usual}), []
    for key, label, default in zip(("first", "second"), ("Load across", "Load up"), usual, strict=False):
        options = {_bus_label(base, bus): bus for bus in listed if bus not in chosen}
        chosen.append(options[form.choice(key, label, list(options), _bus_label(base, default))])
    given = base.loads or {}
    ranges = {int(base.buses[bus]): (min(0.0, float(base.bus_loads[bus])), _most_load(base, bus)) for bus in chosen}
    loads = {number: given.get(number) or ends for number, ends in ranges.items()}
    return {} if list(loads) == list(given) else {"loads": loads}


def _bus_label(base: Network, bus: int) -> str:
    return f"{base.buses[bus]}: {base.bus_names[bus]}" if base.bus_names else base.bus_name(bus)


def _most_load(base: Network, bus: int) -> float:
    """Three times a usual load, or a little more than the fleet has to spare or than the bus's lines can bring."""
    fleet, own = base.fleet, base.bus_loads[bus]
    usual = max(own, np.abs(base.bus_loads).sum() / max(1, np.count_nonzero(base.bus_loads))) or 100
    spare = fleet.point_max[0] - base.bus_loads.sum() + own
    near = base.rating[(base.ends == bus).any(axis=1) & base.in_service].sum()
    near += fleet.p_max[fleet.in_service & (base.placement[bus] > 0)].sum()
    return float(f"{1.1 * max(min(spare, near, 3 * usual), own, usual / 10):.2g}")


def _chosen_line(form: Form, base: Network) -> int | None:
    count = len(base.lines)
    if not count:
        return None
    usual = int(base.rating.argmin())
    if count > MOST_LISTED:
        return form.count("line", "Edit the line in row", (1, count), usual + 1) - 1
    labels = [f"{line + 1}: {name.removeprefix('line ')}" for line, name in enumerate(base.line_names)]
    return labels.index(form.choice("line", "Edit line", labels, labels[usual]))


def _edited_lines(form: Form, base: Network, line: int | None) -> dict[str, Any]:
    """The controls of one line. The edits of the others stay, hidden."""
    if line is None:
        return {}
    ratings = np.where(np.isfinite(base.rating), base.rating, 0)
    given = {"limit": ratings, "in_service": base.in_service}
    most = float(f"{2 * (ratings[line] or np.abs(base.bus_loads).sum() / 2 or 100):.2g}")
    form.slider(f"l{line + 1}.limit", "Limit (0: none)", (0, most), ratings[line], "MW", reach=(0, np.inf))
    form.switch(f"l{line + 1}.in_service", "In service", bool(base.in_service[line]))
    edited = {field: np.array(values) for field, values in given.items()}
    for match in filter(None, map(_EDIT.fullmatch, form.chosen)):
        if 0 < int(match[1]) <= len(base.lines):
            key = match[0]
            edited[match[2]][int(match[1]) - 1] = (
                form.values[key] if key in form.values else form.hidden(key, span=(0, np.inf))
            )
    arguments = {"rating": "limit", "in_service": "in_service"}
    return {name: edited[field] for name, field in arguments.items() if (edited[field] != given[field]).any()}


@page_for.register
def _page(network: Network, given: ParametricProblem | Solution) -> Page:
    return NetworkPage(network, plain_solution(given) if isinstance(given, Solution) else None)


PAGE = NetworkPage
