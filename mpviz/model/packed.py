"""Long formulas are kept without their zeros, and made whole when they are asked for."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpviz.geometry.arrays import Array

PACKED_FROM = 128
"""A formula with fewer rows takes less memory than the region around it."""


class Packed(NamedTuple):
    """The entries of a formula that are not zero, and their places, counted row by row."""

    entries: Array
    places: NDArray[np.unsignedinteger]
    shape: tuple[int, int]

    def whole(self) -> Array:
        formula = np.zeros(self.shape)
        formula.put(self.places, self.entries)
        formula.flags.writeable = False
        return formula


def formulas_of(stack: Array) -> Sequence[Any]:
    """The read-only formulas of a stack, packed if they are long and that saves memory.

    >>> stack = np.zeros((1, 200, 2))
    >>> stack[0, 7] = 3, 4
    >>> (formula,) = formulas_of(stack)
    >>> formula.entries.tolist(), np.array_equal(formula.whole(), stack[0])
    ([3.0, 4.0], True)
    """
    stack, (count, length, width) = np.ascontiguousarray(stack), stack.shape
    if length < PACKED_FROM or len(used := np.flatnonzero(stack != 0)) > 0.6 * stack.size:
        stack.flags.writeable = False
        return list(stack)
    size = length * width
    entries, places = stack.take(used), (used % size).astype(np.min_scalar_type(size))
    spans = (slice(*ends) for ends in pairwise(used.searchsorted(size * np.arange(count + 1)).tolist()))
    return [Packed(entries[span], places[span], (length, width)) for span in spans]


def whole(formula: Array | Packed) -> Array:
    return formula.whole() if isinstance(formula, Packed) else formula


class Unpacking:
    """Stands for a field of a frozen dataclass that may hold a `Packed`, and gives the whole formula."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, owner: object, kind: type | None = None) -> Any:
        return self if owner is None else whole(owner.__dict__[self._name])

    def __set__(self, owner: object, formula: Array | Packed) -> None:
        owner.__dict__[self._name] = formula
