"""The part of the unit square on which a quadratic function is not negative, as a polygon with finely traced edges."""

from itertools import pairwise
from typing import Any

import numpy as np

from mpviz.geometry.arrays import Array

_STEPS = (1 - np.cos(np.linspace(0, np.pi, 97))) / 2  # dense at the ends, where a conic turns back
_FAR = 1e4


def nonnegative_part(shape: Any, matrix: Array) -> Any:
    """The part of a shapely geometry where zᵀ·matrix·z ≥ 0 for z = (point, 1). The function must be curved.

    In the axes (s, t) of its curvature, with t the more curved, each s has two roots in t or none.
    """
    import shapely

    curvatures, axes = np.linalg.eigh(matrix[:2, :2])
    order = np.argsort(np.abs(curvatures))
    (a, b), axes = curvatures[order], axes[:, order]
    (c, d), e = matrix[2, :2] @ axes, matrix[2, 2]
    discriminant = np.array([-a * b, -2 * b * c, d * d - b * e])
    spread = shapely.get_coordinates(shape) @ axes[:, 0]
    low, high = spread.min() - 1e-6, spread.max() + 1e-6
    turns = np.roots(np.where(np.abs(discriminant) < 1e-14 * np.abs(discriminant).max(), 0, discriminant)).real
    bands = []
    for start, end in pairwise([low, *np.sort(turns[(turns > low) & (turns < high)]), high]):
        if end > start and np.polyval(discriminant, (start + end) / 2) > 0:
            s = start + (end - start) * _STEPS
            total = -d - np.copysign(np.sqrt(np.polyval(discriminant, s).clip(0)), d)
            other = np.divide(a * s * s + 2 * c * s + e, total, out=total / b, where=np.abs(total) > 1e-7 * abs(b))
            below, above = np.sort([total / b, other], axis=0).clip(-_FAR, _FAR)
            ring = np.column_stack([np.append(s, s[::-1]), np.append(below, above[::-1])]) @ axes.T
            bands.append(shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False))
    between_roots = shapely.union_all(bands)
    return shapely.intersection(shape, between_roots) if b < 0 else shapely.difference(shape, between_roots)
