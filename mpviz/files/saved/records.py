"""The entries that saved solutions are made of. Each is checked against the problem as it is read."""

from dataclasses import fields
from typing import Any, get_args

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array, Indices
from mpviz.model import inputs
from mpviz.model.problem import ParametricProblem
from mpviz.model.solution import Solution
from mpviz.model.steps import Step, Verdict

Record = dict[str, Any]


def fields_of(thing: Any) -> Record:
    return {field.name: getattr(thing, field.name) for field in fields(thing) if field.name != "problem"}


def outcome_record(solution: Solution) -> Record:
    saved: Record = {"complete": solution.complete, "method": solution.method, "seconds": solution.seconds}
    if solution.shortfall:
        saved["shortfall"] = solution.shortfall
    return saved


def read_outcome(saved: Record) -> Record:
    if not isinstance(saved["complete"], bool):
        raise InputError("complete must be true or false")
    return {
        "complete": saved["complete"],
        "shortfall": str(saved.get("shortfall", "")),
        "method": str(saved["method"]),
        "seconds": inputs.number("seconds", saved["seconds"]),
    }


def read_array(saved: Record, name: str, *shape: int) -> Array:
    """A first length of −1 stands for any."""
    array = inputs.numbers(name, saved[name])
    if array.size == 0 and shape[0] <= 0:
        array = np.empty((0, *shape[1:]))
    if array.shape[1:] != shape[1:] or array.ndim != len(shape) or shape[0] not in (-1, len(array)):
        raise InputError(f"{name} has shape {array.shape}, which does not fit the problem")
    array.flags.writeable = False
    return array


def read_indices(saved: Record, name: str, end: float, *shape: int, start: int = 0) -> Indices:
    array = read_array(saved, name, *shape or (-1,))
    if ((array < start) | (array >= end) | (array % 1 != 0)).any():
        raise InputError(f"{name} holds an index that does not fit the problem")
    return array.astype(np.intp)


def read_tuple(saved: Record, name: str, end: float, *shape: int) -> tuple[int, ...]:
    return tuple(read_indices(saved, name, end, *shape).tolist())


def read_polyhedron(saved: Record, size: int) -> tuple[Array, Array]:
    A = read_array(saved, "A", -1, size)
    return A, read_array(saved, "b", len(A))


def read_steps(problem: ParametricProblem, saved: Record) -> tuple[Step, ...]:
    size, steps = len(problem.point_min), []
    for step in saved["steps"]:
        if step["verdict"] not in get_args(Verdict):
            raise InputError("a step has an unknown verdict")
        candidate, parent = (
            None if step[name] is None else read_tuple(step, name, 1e6) for name in ("candidate", "parent")
        )
        shape = None if step["shape"] is None else read_polyhedron(dict(zip("Ab", step["shape"], strict=True)), size)
        point = None if step["point"] is None else read_array(step, "point", *np.shape(step["point"])[:-1], size)
        steps.append(Step(step["verdict"], str(step["reason"]), candidate, parent, shape, point))
    return tuple(steps)
