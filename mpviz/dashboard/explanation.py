"""What every page adds to its plots: the problem with its active lines lit, the nearest border, and the sensitivity."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mpviz.dashboard import markup
from mpviz.dashboard.live.borders import Borders
from mpviz.dashboard.live.operations import rows_of, when
from mpviz.dashboard.live.regions import Here, Regions
from mpviz.dashboard.live.sheet import Cell, Sheet
from mpviz.dashboard.live.slacks import Conflicts, Slacks
from mpviz.dashboard.live.tables import ROW, Table
from mpviz.dashboard.live.view import BEYOND, COLOURS, POINTED, SENSITIVITY, Template
from mpviz.model.problem import QuadraticProblem
from mpviz.model.region_solution import RegionSolution
from mpviz.notation.conditions import conditions_of
from mpviz.notation.statements import Statement
from mpviz.sensitivity.prices import has_several_prices

_WITHOUT_REGION = {
    "infeasible": "Nothing satisfies all the constraints here.",
    "not explored": "There is an optimum here, but the search did not find it.",
    "outside": "This point is outside the parameter set.",
    "no optimum": "The problem is infeasible or unbounded here.",
    "no optimum found": "There is none here, or the search stopped before it was found.",
}
_MOST_IN_CONFLICT = 12
_SEVERAL_PRICES = (
    "<p>More constraints are tight than it takes to hold the optimum. So other prices fit as well, and changing one "
    "right side alone may give a different figure.</p>"
)
PRICE_NOTE = "A shadow price is the change of the {} for each unit added to the right side."


def explain_borders(
    sheet: Sheet,
    template: Template,
    regions: Regions,
    statement: Statement,
    names: Sequence[str],
    place: tuple[Cell, Cell],
    along: Any,
    colours: Cell = COLOURS,
) -> tuple[Borders, Cell]:
    """`place` is the region's index and the point, and `along` has the picture's axes. Gives the nearest border too."""
    borders, (index, point) = Borders(regions, statement, names), place
    nearest = sheet.cell(borders.nearest, index, point, along)
    is_slice = np.sum(regions.problem.point_max > regions.problem.point_min) > np.any(along, axis=0).sum()
    chips = Table(range(len(names)), lambda other: f"into {markup.chip(names[other], colours[other])}, ")
    sentence = nearest_sentence(
        f"{sheet.cell(chips.pick, nearest['neighbour'])}", f"{nearest['reason']}", is_slice=is_slice
    )
    alone = sheet.cell(when, index, "This region has no border in the picture.", "")
    template.markups["nearest"] = f"{sheet.cell(when, nearest, sentence, alone)}"
    template.lit |= {"active": sheet.cell(borders.lines, index), "area": sheet.cell(borders.name, index)}
    template.pointing = {
        "lines": sheet.cell(borders.lines, POINTED),
        "border": sheet.cell(borders.between, POINTED, BEYOND),
    }
    return borders, nearest


def nearest_sentence(neighbour: str, reason: str, *, is_slice: bool = False) -> str:
    lead = "Nearest border in this slice" if is_slice else "Nearest border"
    return f"<b>{lead}:</b> {neighbour}<span data-read=reason>{reason}</span>."


def explain_absence(
    sheet: Sheet, template: Template, solution: RegionSolution, statement: Statement, here: Here
) -> Cell:
    """The readout at a point with no region. Gives the rows that conflict there."""
    problem, conditions = solution.problem, conditions_of(solution.problem)
    conflict = sheet.cell(Conflicts(solution).at, here.status, here.point)
    rows, keys = range(len(problem.b) + len(problem.b_eq)), statement.key_of
    members = sheet.cell(rows_of, conflict)
    lines = Table(rows, lambda row: f"<p>{markup.constraint(conditions.name(row), keys(row))}</p>", words=3)
    listed = markup.column("These cannot all hold", sheet.cell(lines.repeat, members, None, _MOST_IN_CONFLICT))
    endless = "value can be made as high" if problem.negated else "cost can be made as low"
    sentences = _WITHOUT_REGION | {"unbounded": f"The {endless} as you like here."}
    if problem.discrete:
        sentences["infeasible"] = "No choice of the whole numbers satisfies all the constraints here."
    texts = {
        name: markup.column("At this point", f"<b data-read=status>{name}</b>", sentence)
        for name, sentence in sentences.items()
    }
    template.readout += [sheet.cell(Table.of(texts).pick, here.status), sheet.cell(when, conflict, listed)]
    template.lit["conflict"] = sheet.cell(Table(rows, lambda row: f"{keys(row)}:1 ", words=1).repeat, members, None)
    template.lit["area"] = sheet.cell(when, here.status, here.status, template.lit.get("area"))
    return conflict


def sensitivity(
    sheet: Sheet, solution: RegionSolution, statement: Statement, here: Here, ranges: Cell, *, is_typed: bool = False
) -> str:
    """`ranges` has the rows of `Borders.ranges`. In a typed problem, a button turns a number into a parameter."""
    problem, wanted = solution.problem, sheet.control(SENSITIVITY)
    moves = Table(range(len(problem.point_min)), lambda axis: range_row(problem.parameter_names[axis]), words=10)
    tables = ranges_table(f"{sheet.cell(moves.repeat, ranges, None)}")
    if Slacks.suits(solution):
        slacks, conditions = Slacks(solution), conditions_of(problem)

        def line(row: int) -> str:
            name = markup.constraint(conditions.priced_name(row), statement.key_of(row), ROW[3])
            cells = [name, f"{ROW[1]:5}", f"{ROW[2]:5}"]
            return markup.row([*cells, *([limit_button(problem, row, "make a parameter")] if is_typed else [])])

        lines = sheet.cell(
            Table(slacks.rows, line, words=10).repeat, sheet.cell(slacks.at, wanted, here.index, here.point), None
        )
        tables += prices_table(f"{lines}", problem.negated) if slacks.rows else ""
        notes = Table(
            range(len(solution.regions)),
            lambda index: _SEVERAL_PRICES * has_several_prices(problem, solution.regions[index]),
            words=1,
        )
        tables += f"{sheet.cell(notes.pick, here.index)}"
    else:
        tables += (
            "<p>This problem is too large to list each constraint. The readout has the active ones' multipliers.</p>"
        )
    if problem.discrete:
        tables += "<p>Shadow prices hold with the whole numbers kept as they are.</p>"
    if is_typed:
        buttons = (cost_button(problem, index, problem.variable_names[index]) for index in range(problem.own_variables))
        tables += f"<p>Make a parameter of the cost of {text}</p>" if (text := " ".join(filter(None, buttons))) else ""
    return f"{sheet.cell(when, here.index, tables, '<p>There is no optimum at this point.</p>')}"


def range_row(name: str, row: Any = ROW) -> str:
    return markup.row([markup.text(name), *(f"{row[column]:5}" for column in (1, 2, 3))])


def ranges_table(rows: str) -> str:
    heading = "<h4>How far each parameter may move alone, before the region or its own range ends</h4>"
    return heading + markup.table(["parameter", "now", "from", "to"], [rows])


def prices_table(rows: str, is_maximised: bool) -> str:
    heading = f"<h4>{PRICE_NOTE.format('maximum' if is_maximised else 'cost')}</h4>"
    return heading + markup.table(["constraint", "slack", "shadow price"], [rows])


def limit_button(problem: QuadraticProblem, row: int, words: str) -> str:
    """Nothing, if the right side holds a parameter already."""
    is_plain = not problem.coefficients.right_side[row, :-1].any() and problem.sigma_index is None
    return markup.button(words, f"limit:{row}", "Make this right side a parameter") if is_plain else ""


def cost_button(problem: QuadraticProblem, variable: int, words: str) -> str:
    is_plain = not np.any(problem.linear_cost[variable, :-1])
    return markup.button(words, f"cost:{variable}", "Make this coefficient a parameter") if is_plain else ""
