"""The usual task of a page: build a problem, solve it, and wrap it in a view."""

from collections.abc import Callable
from typing import Any

from mpviz.dashboard.page import Task, View
from mpviz.drawing.colours import Colours
from mpviz.engine.solve import run
from mpviz.files.export.python_source import example_source
from mpviz.model.problem import ParametricProblem

ViewMaker = Callable[..., View]


def example_task(
    view: ViewMaker,
    colours: Colours,
    example: Callable[..., ParametricProblem],
    start: Any = None,
    method: str = "auto",
    **arguments: Any,
) -> Task:
    source = example_source(example, arguments)
    return lambda search: view(run(example(**arguments), method, search), colours, source, start)
