"""An optimum split into the variables that a user stated."""

import math
from typing import Any

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.model.problem import ParametricProblem


class _UnknownVariable(InputError, KeyError):
    __str__ = InputError.__str__


class Variables(dict[str, Any]):
    """Values by name. A cvxpy variable works as a key too."""

    @classmethod
    def of(cls, problem: ParametricProblem, x: Array) -> "Variables":
        shapes, values, start = problem.variable_shapes or dict.fromkeys(problem.variable_names, ()), cls(), 0
        if len(shapes) < len(problem.variable_names) and not problem.variable_shapes:
            raise InputError("Some variables share a name, so they cannot be told apart by it. Use x().")
        for name, shape in shapes.items():
            values[name] = x[..., start : (start := start + math.prod(shape))].reshape(x.shape[:-1] + shape)[()]
        return values

    def __missing__(self, key: Any) -> Any:
        names = [f"{key.name()}#{key.id}", key.name()] if callable(getattr(key, "name", None)) else []
        for name in names:
            if name in self:
                return self[name]
        raise _UnknownVariable(f"There is no variable {key}. The problem has {', '.join(list(self)[:20])}.")
