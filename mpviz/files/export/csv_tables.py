"""Results as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from mpviz.geometry.arrays import Array
from mpviz.notation.listing import Listing
from mpviz.notation.problems import Notation
from mpviz.topics.dispatch.solution import DispatchSolution
from mpviz.topics.invariancy.solution import InvariancySolution


def csv_text(head: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    """A table in which no text can be taken for a spreadsheet formula.

    >>> csv_text(["=1+1"], [[-2.5]])
    "'=1+1\\r\\n-2.5\\r\\n"
    """
    output = io.StringIO()
    csv.writer(output).writerows(map(_cell, row) for row in (head, *rows))
    return output.getvalue()


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return "'" + value if value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n")) else value
    return "" if np.isnan(value) else f"{value + 0.0:.15g}"


def regions_csv(listing: Listing) -> str:
    """A row for each region: its active constraints, its inequalities and its formulas."""
    problem, rows = listing.problem, []
    notation, names = (
        Notation.typeset(problem.parameter_names, "text", 15),
        problem.variable_names[: problem.own_variables],
    )
    for entry in listing.entries:
        formulas = [listing.value_formula(entry), *(listing.x_formula(entry, index) for index in range(len(names)))]
        about = "; ".join(entry.active), "; ".join(listing.inequalities(entry, notation))
        rows.append([entry.region + 1, *about, *(formula.write(digits=15) for formula in formulas)])
    return csv_text(["region", "active constraints", "inequalities", "value", *names], rows)


def dispatch_csv(solution: DispatchSolution, demands: Array) -> str:
    """Cost and price at these demands, and each unit's output if the table stays within a million cells."""
    points, head = demands[:, None], ["demand (MW)", "cost", "price"]
    columns = [points, solution.value(points), solution.price(points)]
    if len(demands) * len(solution.problem) <= 1_000_000:
        columns.append(solution.x(points))
        head += solution.problem.variable_names
    return csv_text(head, np.column_stack(columns))


def invariancy_csv(solution: InvariancySolution) -> str:
    """A row for each region, line and point, with the coefficients of its value."""

    def listed(points: Array) -> str:
        return " ".join(f"({first:.12g} {second:.12g})" for first, second in points + 0.0)

    rows = (
        [found.partition, found.dimension, listed(found.vertices), listed(found.rays), *found.coefficients]
        for found in solution.sets.values()
    )
    return csv_text(["partition", "dimension", "vertices", "rays", "1", "ε", "λ", "ελ", "ε²", "λ²"], rows)
