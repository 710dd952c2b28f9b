"""The lifted space, in which every quadratic function is affine (Fuchs et al., eqs. 8–14).

A polyhedron lifts to a cylinder (eq. 10): its rows only gain zeros, so it is stored as it is.
"""

import numpy as np

from mpviz.geometry.arrays import Array


def lifted_size(size: int) -> int:
    """Eq. 8."""
    return size * (size + 3) // 2


def lift(points: Array) -> Array:
    """The coordinates, then their products (eq. 9).

    >>> lift(np.array([2.0, 3.0]))
    array([2., 3., 4., 6., 9.])
    """
    first, second = np.triu_indices(points.shape[-1])
    return np.concatenate([points, points[..., first] * points[..., second]], axis=-1)


def lift_quadratic(matrix: Array) -> Array:
    """(D, E) with zᵀ·matrix·z = D·lift(point) + E, for a symmetric matrix and z = (point, 1) (eqs. 13 and 14).

    >>> lift_quadratic(np.array([[2.0, 3.0], [3.0, 1.0]]))
    array([6., 2., 1.])
    """
    first, second = np.triu_indices(matrix.shape[-1] - 1)
    products = matrix[..., first, second] * np.where(first == second, 1, 2)
    return np.concatenate([2 * matrix[..., :-1, -1], products, matrix[..., -1:, -1]], axis=-1)
