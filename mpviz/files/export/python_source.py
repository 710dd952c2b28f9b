"""Python text that rebuilds a problem."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from mpviz.files.saved.document import KINDS
from mpviz.model.inputs import Immutable
from mpviz.model.problem import ParametricProblem


def literal(value: Any) -> str:
    """Numbers, names and nested lists of them, as Python.

    >>> literal(np.array([[1.0, np.inf]])), literal(("a", 0.25))
    ("[[1, float('inf')]]", "['a', 0.25]")
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{key!r}: {literal(item)}' for key, item in value.items())}}}"
    if isinstance(value, Immutable):
        given = {name: part for name, part in value._arguments().items() if np.size(part)}
        return f"mpviz.{type(value).__name__}({', '.join(f'{name}={literal(part)}' for name, part in given.items())})"
    if callable(value):
        return getattr(value, "__name__", "function").replace("<lambda>", "your_function")
    if isinstance(value, float):
        return repr(value).removesuffix(".0") if np.isfinite(value) else f"float('{value}')"
    return repr(value)


def call(function: str, arguments: dict[str, Any]) -> str:
    parts = [f"{name}={literal(value)}" for name, value in arguments.items()]
    short = f"{function}({', '.join(parts)})"
    return short if len(short) <= 90 else f"{function}(\n" + "".join(f"    {part},\n" for part in parts) + ")"


def example_source(example: Callable[..., ParametricProblem], arguments: dict[str, Any]) -> str:
    return call(f"mpviz.examples.{example.__name__}", arguments)


def problem_source(problem: ParametricProblem) -> str:
    """A constructor call, without the arguments that say nothing. A user's subclass is written as mpviz's own."""
    own_kinds = (
        kind for kind in type(problem).__mro__ if kind in KINDS.values() and kind.__module__.startswith("mpviz.")
    )
    kind = next(own_kinds, type(problem))
    defaults = inspect.signature(kind).parameters
    arguments = {}
    for name, value in problem._arguments_of(kind).items():
        is_empty = np.size(value) == 0 and not name.startswith("theta")
        is_blank = name in problem._blank_by_default and not any(np.ravel(value).tolist())
        if not is_empty and not is_blank and literal(value) != literal(defaults[name].default):
            arguments[name] = value
    return call(f"mpviz.{kind.__name__}", arguments)


def python_script(problem: str, point: Any, figure_calls: Iterable[str]) -> str:
    """A script that solves a problem, evaluates it at a point and shows figures."""
    lines = [
        "import mpviz\n",
        f"problem = {problem}",
        "solution = mpviz.solve(problem)",
        f"point = {literal(point)}",
        'print("cost", solution.value(point), "x", solution.x(point))\n',
        *(f"mpviz.figures.{figure}.show()" for figure in figure_calls),
    ]
    return "\n".join(lines) + "\n"
