"""The part of a saved file that holds a solution. A topic registers how its own is written and read."""

from functools import singledispatch
from typing import Any

import numpy as np

from mpviz.errors import InputError
from mpviz.files.saved.records import (
    Record,
    fields_of,
    outcome_record,
    read_array,
    read_indices,
    read_outcome,
    read_polyhedron,
    read_steps,
    read_tuple,
)
from mpviz.model import inputs
from mpviz.model.problem import ParametricProblem, QuadraticProblem
from mpviz.model.region import LocalValue, Region
from mpviz.model.region_solution import RegionSolution
from mpviz.model.solution import Solution


@singledispatch
def solution_record(solution: Solution) -> Record:
    """By default only the outcome, which suits a solution that is quickly made again from its problem."""
    return outcome_record(solution)


@singledispatch
def restored_solution(problem: ParametricProblem, saved: Record) -> Solution:
    raise InputError(f"the solution of a {type(problem).__name__} cannot be read")


@solution_record.register
def _regions_record(solution: RegionSolution) -> Record:
    return outcome_record(solution) | {
        "regions": [_region_record(region) for region in solution.regions],
        "linear_programs": solution.linear_programs,
        "steps": [vars(step) for step in solution.steps],
    }


def _region_record(region: Region) -> Record:
    """Most rows have no multiplier, so only the others are kept."""
    rows = np.flatnonzero(region.multiplier_formula.any(axis=1))
    present = {name: value for name, value in fields_of(region).items() if value is not None}
    if not region.choice:
        del present["choice"]
    return present | {"multiplier_rows": rows, "multiplier_formula": region.multiplier_formula[rows]}


@restored_solution.register
def continuous_solution(problem: QuadraticProblem, saved: Record) -> RegionSolution:
    regions = tuple(Region(**region_fields(problem, region)) for region in saved["regions"])
    return RegionSolution(problem=problem, regions=regions, **search_fields(problem, saved))


def search_fields(problem: QuadraticProblem, saved: Record) -> Record:
    """The fields of a RegionSolution, but for its problem and its regions."""
    count = inputs.whole_number("linear_programs", saved["linear_programs"], low=0)
    return {"steps": read_steps(problem, saved), "linear_programs": count, **read_outcome(saved)}


def region_fields(problem: QuadraticProblem, saved: Record) -> Record:
    width, count = len(problem.point_min) + 1, len(problem.b)
    multipliers = np.zeros((count + len(problem.b_eq), width))
    rows = read_indices(saved, "multiplier_rows", len(multipliers))
    multipliers[rows] = read_array(saved, "multiplier_formula", len(rows), width)
    multipliers.flags.writeable = False
    has_local_value = "local_value" in saved and problem.sigma_index is None  # it would not be divided by σ
    A, b = read_polyhedron(saved, width - 1)
    return {
        "A": A,
        "b": b,
        "active": read_tuple(saved, "active", count),
        "basis": read_tuple(saved, "basis", count),
        "x_formula": read_array(saved, "x_formula", len(problem.c), width),
        "multiplier_formula": multipliers,
        "value_formula": read_array(saved, "value_formula", width, width),
        "problem": problem,
        "local_value": _local_value(saved["local_value"], width) if has_local_value else None,
    }


def _local_value(saved: list[Any], width: int) -> LocalValue:
    arrays = dict(zip(LocalValue._fields, saved, strict=True))
    return LocalValue(read_array(arrays, "chart", width, width), read_array(arrays, "matrix", width, width))
