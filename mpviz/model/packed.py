"""Long formulas are kept without their zero rows, and made whole when they are asked for."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mpviz.geometry.arrays import Array

PACKED_FROM = 128
"""A formula with fewer rows takes less memory than the region around it."""


class Packed(NamedTuple):
    """The rows of a formula that are not zero, with one bit for each of its `length` rows to say which they are."""

    rows: Array
    present: bytes
    length: int

    def whole(self) -> Array:
        formula = np.zeros((self.length, self.rows.shape[1]))
        formula[np.unpackbits(np.frombuffer(self.present, np.uint8), count=self.length).view(bool)] = self.rows
        formula.flags.writeable = False
        return formula


def formulas_of(stack: Array) -> Sequence[Any]:
    """The read-only formulas of a stack, packed if they are long and a fair share of their rows are zero.

    >>> stack = np.zeros((1, 200, 2))
    >>> stack[0, 7] = 3, 4
    >>> (formula,) = formulas_of(stack)
    >>> formula.rows.tolist(), np.array_equal(formula.whole(), stack[0])
    ([[3.0, 4.0]], True)
    """
    length = stack.shape[1]
    if length >= PACKED_FROM and (present := np.abs(stack) @ np.ones(stack.shape[2]) != 0).mean() < 0.75:
        rows = np.split(stack[present], present.sum(axis=1).cumsum()[:-1])
        return [
            Packed(own, bits.tobytes(), length) for own, bits in zip(rows, np.packbits(present, axis=1), strict=True)
        ]
    stack = np.ascontiguousarray(stack)
    stack.flags.writeable = False
    return list(stack)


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
