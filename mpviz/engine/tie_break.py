"""The lexicographic rule, which picks one basis where several are optimal.

Each slack and multiplier may go below zero by its own infinitesimal, the slack of the last row by the largest. The
perturbed problem is never degenerate, so its regions tile the parameter set (Columbano, Fukuda and Jones, 2009), and no
number in the answer is changed.
"""

import numpy as np

from mpviz.geometry.arrays import Array, Indices, Mask
from mpviz.geometry.tolerances import PIVOT


def perturbation(entries: Array, in_basis: Mask, rows: Indices) -> Array:
    """What the basic variables of some rows gain from the infinitesimals, the largest first.

    `entries` are those rows of the tableau.
    """
    own, gains = np.arange(entries.shape[1]) == rows[:, None], -entries
    return np.hstack([np.where(in_basis, own, gains), np.where(in_basis, gains, own)])[:, ::-1]


def first_signs(vectors: Array) -> Array:
    """The sign of the first non-zero entry of each row."""
    return np.sign(vectors[np.arange(len(vectors)), (vectors != 0).argmax(axis=1)])


def lexicographic_minimum(vectors: Array) -> int:
    """The row that comes first in dictionary order, with entries that differ by round-off taken as equal.

    >>> lexicographic_minimum(np.array([[0, 2, -5], [0, 1 - 1e-12, 3], [0, 1, 2], [4, 0, 0]]))
    2
    """
    rest = np.arange(len(vectors))
    while len(rest) > 1:
        middle = len(rest) // 2
        gaps = vectors - vectors[middle]
        gaps[np.abs(gaps) <= PIVOT * np.abs(vectors[middle])] = 0
        signs = first_signs(gaps)
        if not (signs < 0).any():
            return int(rest[signs.argmin()])
        rest, vectors = rest[signs < 0], vectors[signs < 0]
    return int(rest[0])
