"""The form in which the engine solves a problem: inequalities alone, in balanced units."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from mpviz.engine.tableau import Latest
from mpviz.geometry.arrays import Array, for_products, with_one
from mpviz.geometry.tolerances import CURVATURE

LARGE = 20
"""From this many variables on, a pivot is cheaper than an inverse."""


@dataclass(frozen=True, eq=False)
class Reduced:
    """min ½yᵀQy + yᵀ·cost·z with Ay ≤ right_side·z, for z = (φ, 1) with domain·z ≤ 0.

    Rows of A have unit length, and no direction is free of both Q and A. `lower` and `upper` enclose the domain.
    """

    Q: Array
    cost: Array
    A: Array
    right_side: Array
    domain: Array
    lower: Array
    upper: Array
    latest: Latest = field(default_factory=Latest, init=False)

    @property
    def is_large(self) -> bool:
        return len(self.Q) >= LARGE and self.A.size > 0

    def beyond(self, side: Array) -> "Reduced":
        """With one parameter: the same problem on the part of the range where side·z ≥ 0."""
        end = -side[1:] / side[0]
        lower, upper = (end, self.upper) if side[0] > 0 else (self.lower, end)
        return replace(self, domain=np.vstack([self.domain, -side / np.linalg.norm(side)]), lower=lower, upper=upper)

    @cached_property
    def sparse_A(self) -> Any:
        return for_products(self.A)

    def times_Q(self, y: Array) -> Array | float:
        return self.Q @ y if self.curvature[0].size else 0.0

    @cached_property
    def known(self) -> Array:
        """The right side (f, b) of the KKT conditions, as a row for each entry of z."""
        return np.vstack([-self.cost, self.right_side]).T.copy()

    @property
    def dimension(self) -> int:
        return len(self.lower)

    @cached_property
    def corners(self) -> Array:
        """The lowest and the highest z, as two columns."""
        return with_one(np.array([self.lower, self.upper])).T.copy()

    @cached_property
    def moving(self) -> Array:
        """1 for the entries of z that can change."""
        return np.append(np.ones(self.dimension), 0)

    @cached_property
    def curvature(self) -> tuple[Array, Array]:
        """R with Q = RᵀR, and orthonormal columns along which Q is flat."""
        used = self.Q.any(axis=1)
        if used.all():
            values, vectors = np.linalg.eigh(self.Q)
        else:
            values, vectors, block = np.zeros(len(self.Q)), np.eye(len(self.Q)), np.ix_(used, used)
            values[used], vectors[block] = np.linalg.eigh(self.Q[block])
        curved = values > CURVATURE
        return (vectors[:, curved] * np.sqrt(values[curved])).T, vectors[:, ~curved]

    @property
    def strictly_convex(self) -> bool:
        return self.curvature[1].shape[1] == 0
