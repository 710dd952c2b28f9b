"""The marks of drawing/style.py, with coordinates that may be cells."""

from typing import Any

from mpviz.dashboard.live.sheet import Cell
from mpviz.drawing import style
from mpviz.drawing.style import INK, Trace


def placed(trace: Trace, x: Any, y: Any) -> Trace:
    return trace | {"x": x, "y": y}


def along(trace: Trace, path: Cell) -> Trace:
    """For a cell that holds a path's x and its y."""
    return placed(trace, path[0], path[1])


def dots(x: Any, y: Any, colour: Any = INK, size: float = 6) -> Trace:
    return placed(style.dots([], [], colour, size), x, y)


def handle(x: Any, y: Any, colour: str = INK, symbol: str = "circle") -> Trace:
    return placed(style.handle([0, 0], colour, symbol), [x], [y])


def upright(x: Cell) -> Trace:
    return style.upright(0) | {"x": [x, x]}


def handle_3d(x: Any, y: Any, z: Any) -> Trace:
    return placed(style.handle_3d([0, 0, 0]), [x], [y]) | {"z": [z]}
