"""A rectangle in a space of any dimension, and the polygons in which it meets polyhedra."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mpviz.geometry.arrays import Array, drop_noise
from mpviz.geometry.polygons import corners


@dataclass(frozen=True, eq=False)
class Section:
    """The points origin + along·t for t in the unit square. `unit` is the usual size of each coordinate."""

    origin: Array
    along: Array
    unit: Array

    def points(self, t: Array) -> Array:
        return self.origin + t @ self.along.T

    def polyhedron(self, A: Array, b: Array) -> tuple[Array, Array]:
        """A·point ≤ b as inequalities in t. A border that holds the whole section stays exactly on it."""
        return A @ self.along, drop_noise(b - A @ self.origin, np.abs(A) @ (np.abs(self.origin) + self.unit))

    def polygons(self, polyhedra: Iterable[tuple[Array, Array]]) -> list[Array]:
        """The corners of each polyhedron's part, in t."""
        return corners([self.polyhedron(A, b) for A, b in polyhedra], np.zeros(2), np.ones(2))
