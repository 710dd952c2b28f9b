"""A network's problem and its changes, in the words of power systems."""

import numpy as np

from mpviz.notation.conditions import Conditions, Words, conditions_for
from mpviz.notation.formulas import number, symbol
from mpviz.notation.statements import Line, Statement, led, statement_of
from mpviz.topics.network.problem import Network

MOST_WRITTEN_OUT = 4
"""Lines with limits, and likewise units, that each have their own line in the statement."""
_FLOW = "<i>flow</i>"


class _Conditions(Conditions):
    problem: Network

    def _words(self, number: int) -> Words:
        network = self.problem
        if number in self.kinks:
            name = network.fleet.name(network.limits[self.kinks[number][0]].place)
            return Words(*(f"{name} {verb} the kink of its cost" for verb in ("at", "reaches", "leaves")))
        (kind, place, _), name = network.limits[number], network.constraint_names[number]
        if kind == "line":
            line = network.line_names[place]
            if name.startswith(f"{line} full"):
                return Words(f"{line} full", f"{line} fills up", f"{line} is no longer full")
            return Words(*(f"{line} {verb} its angle limit" for verb in ("at", "reaches", "leaves")))
        unit = network.fleet.name(place)
        where = name.removeprefix(unit)[len(" at ") :]
        return Words(name, f"{unit} reaches {where}", f"{unit} leaves {where}")

    def name(self, row: int) -> str:
        """Of the limit itself, for tables and conflicts."""
        network = self.problem
        if row >= len(network.b):
            return super().name(row)
        kind, place, sign = network.limits[row]
        if kind == "line":
            return (
                f"limit of {network.line_names[place]}, towards {network.bus_name(network.ends[place, int(sign > 0)])}"
            )
        if kind == "unit":
            return f"{'maximum' if sign > 0 else 'minimum'} of {network.fleet.name(place)}"
        return f"{kind} of the cost of {network.fleet.name(place)}"

    def is_lower_limit(self, row: int) -> bool:
        limits = self.problem.limits
        return row < len(limits) and limits[row].kind == "unit" and limits[row].sign < 0

    def priced_name(self, row: int) -> str:
        """The multiplier of a balance is the price at one bus."""
        if 0 <= (island := row - len(self.problem.b)) < len(self.problem.supplied):
            return f"supply meets demand, at {self._reference_bus(island)}"
        return self.name(row)

    def _reference_bus(self, island: int) -> str:
        return self.problem.bus_name(int(np.argmax(self.problem.grid.islands == self.problem.supplied[island])))

    def label(self, row: int) -> str:
        balances = len(self.problem.supplied)
        if 0 <= (island := row - len(self.problem.b)) < balances:
            return "supply meets demand" + (f" around {self._reference_bus(island)}" if balances > 1 else "")
        if island >= balances:
            return f"{self.problem.fleet.name(int(self.problem.A_eq[island].argmax()))} is fixed"
        return super().label(row)


conditions_for.register(Network, _Conditions)


def line_key(network: Network, line: int) -> str:
    """Of the statement's line with this line's limits; empty if it has none."""
    limited = network.limited_lines
    return "" if line not in limited else f"line{line}" if len(limited) <= MOST_WRITTEN_OUT else "lines"


@statement_of.register
def _statement(network: Network) -> Statement:
    fleet = network.fleet
    limited = sorted(network.limited_lines)
    units = sorted({place for kind, place, _ in network.limits if kind == "unit"})
    islands = " in each island" if len(network.supplied) > 1 else ""
    lines = [Line(f"supply = demand{islands}", "e")]
    if len(limited) <= MOST_WRITTEN_OUT:
        line_keys = {line: line_key(network, line) for line in limited}
        lines += [
            Line(_flow_within(network, line), key, network.line_names[line].removeprefix("line "))
            for line, key in line_keys.items()
        ]
    else:
        line_keys = dict.fromkeys(limited, "lines")
        lines.append(Line(f"|{_FLOW}| ≤ each line's limit", "lines", size=len(limited)))
    if len(units) + min(len(limited), MOST_WRITTEN_OUT) <= MOST_WRITTEN_OUT + 1:
        unit_keys = {unit: f"unit{unit}" for unit in units}
        lines += [
            Line(_between(fleet.p_min[unit], symbol(fleet.name(unit), "html"), fleet.p_max[unit]), key)
            for unit, key in unit_keys.items()
        ]
    else:
        unit_keys = dict.fromkeys(units, "units")
        lines.append(Line("each unit within its limits", "units", size=len(units)))

    def key_of(row: int) -> str:
        if row >= len(network.b):
            return "e" if row < len(network.b) + len(network.supplied) else ""
        kind, place, _ = network.limits[row]
        return {"line": line_keys, "unit": unit_keys}.get(kind, {}).get(place, "")

    return Statement([Line(_cost(network), lead="minimise"), *led("subject to", lines)], key_of)


def _cost(network: Network) -> str:
    fleet = network.fleet
    if len(fleet) > MOST_WRITTEN_OUT or fleet.pieces or fleet.gamma.any() or fleet.alpha.any():
        return "Σ each unit's cost"
    terms = (
        f"{number(cost, 4)} {symbol(name, 'html')}" for cost, name in zip(fleet.beta, fleet.variable_names, strict=True)
    )
    return " + ".join(terms).replace("+ −", "− ")


def _flow_within(network: Network, line: int) -> str:
    low, high = network.flow_limits[line]
    written = f"|{_FLOW}| ≤ {number(high, 4)}" if low == -high else _between(low, _FLOW, high)
    return written if -low == high == network.rating[line] else f"{written} <small>by its angle</small>"


def _between(low: float, middle: str, high: float) -> str:
    return " ≤ ".join(
        [*([number(low, 4)] if low > -np.inf else []), middle, *([number(high, 4)] if high < np.inf else [])]
    )
