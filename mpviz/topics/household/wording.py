"""A household's problem in words, by its four families of constraints."""

import numpy as np

from mpviz.notation.conditions import Conditions, Words, conditions_for
from mpviz.notation.formulas import number
from mpviz.notation.statements import Line, Statement, led, statement_of
from mpviz.topics.household.problem import Household

FAMILIES = ("charging", "discharging", "full", "floor")
"""In the order of the rows."""
_CHANGES = (
    ("charging from {} reaches full power", "charging from {} drops below full power"),
    ("discharging from {} reaches full power", "discharging from {} drops below full power"),
    ("the battery becomes full at {}", "the battery is no longer full at {}"),
    ("the battery is down to its floor at {}", "the battery keeps some charge at {}"),
)
_KINKS = {
    "discharge": ("battery idle from {}", "the battery falls idle from {}", "the battery is used from {}"),
    "export": ("no grid power from {}", "the grid power from {} becomes zero", "the grid is used from {}"),
}
_SIDES = {
    "discharge": ("the battery charges from {}", "the battery discharges from {}"),
    "export": ("the home imports from {}", "the home exports from {}"),
}


class _Conditions(Conditions):
    problem: Household
    seeks_helpers = False

    def __init__(self, home: Household) -> None:
        super().__init__(home)
        periods = len(home.load)
        self.minor = set(range(len(FAMILIES) * periods, len(home.b)))
        pairs = ((row, row + periods) for row in sorted(self.minor) if row // periods % 2 == 0)
        self.kinks = dict(enumerate(pairs, len(home.b) + len(home.b_eq)))

    def label(self, row: int) -> str:
        return super().label(row) if row < len(self.problem.b) else "ends as it began"

    def is_lower_limit(self, row: int) -> bool:
        return row < len(self.problem.b) and row // len(self.problem.load) % 2 == 1

    def _words(self, number: int) -> Words:
        row = self.kinks[number][0] if number in self.kinks else number
        name, family = self.problem.constraint_names[row], row // len(self.problem.load)
        if family < len(FAMILIES):
            words = name, *_CHANGES[family]
        else:
            helper, side = divmod(family - len(FAMILIES), 2)
            kind = self.problem.helper_kinds[helper]
            words = _KINKS[kind] if number in self.kinks else (name, _SIDES[kind][side], _SIDES[kind][1 - side])
        return Words(*(text.format(name[name.index(":") - 2 :]) for text in words))


conditions_for.register(Household, _Conditions)


@statement_of.register
def _statement(home: Household) -> Statement:
    grid, power, charge = (f"<i>{name}</i><sub>t</sub>" for name in ("grid", "battery", "charge"))
    limits = (
        f"{power} ≤ {number(home.power)} kW",
        f"{power} ≥ {number(-home.power)} kW",
        f"{charge} ≤ {number(home.capacity)} kWh",
        f"{charge} ≥ {number(home.floor * home.capacity)} kWh",
    )
    periods = len(home.load)
    lines = [Line(maths, key, key, periods) for maths, key in zip(limits, FAMILIES, strict=True)]
    lines.append(Line(f"{grid} = <i>load</i><sub>t</sub> − <i>solar</i><sub>t</sub> + {power}", "e"))
    if home.efficiency < 1:
        lines.append(Line(f"{number(100 * home.efficiency, 3)} % of a charge comes back"))
    if home.ends_as_it_began:
        lines.append(Line(f"{charge} ends at {number(home.initial_charge)} kWh", "end"))
    if home.export_price is not None:
        price = number(home.export_price) if isinstance(home.export_price, float) else "its own"
        lines.append(Line(f"<i>price</i><sub>t</sub> is {price} for export"))
    hours = "" if home.step_hours == 1 else f" · {number(home.step_hours, 3)} h"
    cost = Line(f"Σ (<i>price</i><sub>t</sub> + ½ <i>k</i> {grid}) {grid}{hours}", lead="minimise")
    keys = dict(enumerate(np.repeat(FAMILIES, periods).tolist())) | {len(home.b): "end" * home.ends_as_it_began}
    return Statement([cost, *led("subject to", lines)], lambda row: keys.get(row, ""))
