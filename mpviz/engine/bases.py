"""A basis is a set of rows that are held as equalities. It is stored as the bits of an int, which is quick to hash."""

from collections.abc import Iterable, Sequence

import numpy as np

from mpviz.geometry.arrays import Mask


def basis_of(rows: Iterable[int]) -> int:
    return sum(1 << int(row) for row in rows)


def rows_of(basis: int) -> list[int]:
    """The rows in a basis.

    >>> rows_of(basis_of([4, 0]))
    [0, 4]
    """
    return [row for row in range(basis.bit_length()) if (basis >> row) & 1]


def toggled(basis: int, row: int) -> int:
    """The basis after one row has entered or left it.

    >>> rows_of(toggled(basis_of([0, 4]), 4)), rows_of(toggled(basis_of([0]), 2))
    ([0], [0, 2])
    """
    return basis ^ (1 << row)


def membership(bases: Sequence[int], rows: int) -> Mask:
    """Entry (k, i) says whether row i is in bases[k]."""
    width = (rows + 7) // 8
    packed = np.frombuffer(b"".join([basis.to_bytes(width, "little") for basis in bases]), dtype=np.uint8)
    return np.unpackbits(packed.reshape(len(bases), width), 1, rows, "little").view(bool)
