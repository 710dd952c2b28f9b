"""A sheet of cells, as in a spreadsheet. Each is a function of the controls and of other cells.

A view writes its marks and sentences with cells where the numbers go. Python fills them in here, and the browser in
sheet.js, where every function and class that a cell uses has a twin of the same name.
"""

import math
import re
import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpviz.drawing.style import listed
from mpviz.notation.formulas import number

# No name can forge a slot, because "<" is escaped in all that a user wrote.
SLOT = re.compile(r"<cell ([\w/]+)(?: (\+?)(\d+))?>")


@dataclass(frozen=True)
class Cell:
    """A value that follows the point, or a part of one. In an f-string it leaves a slot.

    >>> x = Cell(("x",))
    >>> filled_text(f"{x[0]:3}{x[1]:+2} θ", {"x": [1 / 3, -2]}.get)
    '0.333 − 2 θ'
    """

    path: tuple[str | int, ...]
    __iter__ = None  # or unpacking one would never end

    def __getitem__(self, key: str | int) -> "Cell":
        return Cell((*self.path, key))

    def __format__(self, digits: str) -> str:
        """With no digits the value is written as it is, and with "+" before them as a term of a sum."""
        return f"<cell {'/'.join(map(str, self.path))}{digits and ' '}{digits}>"


class Twin(ABC):
    """Data with methods that cells can call. The browser makes its own class of this name from `fields`."""

    holds_cells = False
    """Whether what its methods return has to be filled in."""

    @property
    @abstractmethod
    def size(self) -> float:
        """Roughly how many numbers or words it has. Infinite if it cannot do without Python."""

    @abstractmethod
    def fields(self, tick: Callable[[], None]) -> dict[str, Any]:
        """`tick` is to be called in long loops, and raises once the fields are no longer wanted."""


class Sheet:
    def __init__(self) -> None:
        self.name = secrets.token_hex(6)
        self.controls: list[str] = []
        self.twins: list[Twin] = []
        self._formulas: list[tuple[Callable[..., Any], tuple[Any, ...]]] = []

    def control(self, key: str) -> Cell:
        """The value of a control, which the browser can then change by itself."""
        if key not in self.controls:
            self.controls.append(key)
        return Cell((key,))

    def cell(self, function: Callable[..., Any], *arguments: Any) -> Cell:
        """`function` is one of operations.py, or a method of a Twin. The arguments may hold cells at any depth."""
        if isinstance(owner := getattr(function, "__self__", None), Twin):
            self.include(owner)
        self._formulas.append((function, arguments))
        return Cell((len(self._formulas) - 1,))

    def include(self, twin: Twin) -> int:
        if twin not in self.twins:
            self.twins.append(twin)
        return self.twins.index(twin)

    @property
    def size(self) -> float:
        return sum(twin.size for twin in self.twins)

    def fill(self, template: Any, given: dict[str, Any]) -> Any:
        """A template with a value in place of each cell, as JSON allows it. `given` has those of the named cells."""
        known: dict[Any, Any] = dict(given)

        def value(name: Any) -> Any:
            if name not in known:
                function, arguments = self._formulas[name]
                result = function(*filled(arguments))
                holds_cells = getattr(getattr(function, "__self__", None), "holds_cells", False)
                known[name] = filled(result) if holds_cells else result
            return known[name]

        def filled(part: Any) -> Any:
            if isinstance(part, Cell):
                return _at(part.path, value)
            if isinstance(part, str):
                return filled_text(part, value)
            if isinstance(part, dict):
                return {key: filled(entry) for key, entry in part.items()}
            return [filled(entry) for entry in part] if isinstance(part, list | tuple) else part

        return self.as_json(filled(template))

    def for_browser(self, tick: Callable[[], None]) -> dict[str, Any]:
        cells = []
        for function, arguments in self._formulas:
            owner = getattr(function, "__self__", None)
            cells.append([None if owner is None else self.include(owner), function.__name__, self.as_json(arguments)])
        twins = [[type(twin).__name__, self.as_json(twin.fields(tick))] for twin in self.twins]
        return {"name": self.name, "cells": cells, "twins": twins}

    def as_json(self, part: Any) -> Any:
        if isinstance(part, str | int | None):
            return part
        if isinstance(part, float):
            return float(part) if math.isfinite(part) else None
        if isinstance(part, dict):
            return {key: self.as_json(entry) for key, entry in part.items()}
        if isinstance(part, list | tuple):
            return [self.as_json(entry) for entry in part]
        if isinstance(part, Cell):
            return {"$cell": list(part.path)}
        if isinstance(part, Twin):
            return {"$twin": self.include(part)}
        array = np.asarray(part)
        return listed(array) if array.dtype.kind == "f" else array.tolist()


def filled_text(text: str, value: Callable[[Any], Any]) -> str:
    return SLOT.sub(lambda slot: slot_text(slot, value), text) if "<cell" in text else text


def slot_text(slot: re.Match[str], value: Callable[[Any], Any]) -> str:
    path, signed, digits = slot.groups()
    content = _at([int(step) if step.isdigit() else step for step in path.split("/")], value)
    if not digits:
        return "" if content is None else content if isinstance(content, str) else str(int(content))
    content = math.nan if content is None else float(content)
    if signed:
        return f" {'−' if content < 0 else '+'} {number(abs(content), int(digits))}"
    return number(content, int(digits))


def _at(path: Any, value: Callable[[Any], Any]) -> Any:
    content = value(path[0])
    for step in path[1:]:
        content = None if content is None else content[step]
    return content
