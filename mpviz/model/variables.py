"""An optimum split into the variables that a user stated."""

import math
from typing import Any

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.model.problem import ParametricProblem


class _UnknownVariable(InputError, KeyError):
    __str__ = InputError.__str__


class Variables(dict[Any, Any]):
    """A dict of values by the name of their variable. A cvxpy variable works as a key too.

    A value has its variable's shape, after a first axis of length N if there were N points. An unknown key raises an
    `InputError` that is also a `KeyError`.

    Examples
    --------
    >>> import mpviz
    >>> problem = mpviz.parse("minimize (x - θ)^2 + (y - 2θ)^2  for θ in [0, 1]")
    >>> optimum = mpviz.solve(problem).variables([[0.25], [0.5]])
    >>> list(optimum), optimum["y"].round(6).tolist()
    (['x', 'y'], [0.5, 1.0])
    """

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
