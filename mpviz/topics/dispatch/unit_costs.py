"""Cost terms of a generating unit that are not polynomials: tables of points, and derivatives."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.model import inputs

TABLE_ROUND_OFF = 5e-4
"""A point this far above the convex hull, as a share of the table's range of costs, is there by rounding."""


def convex_points(table: Any, *, must_be_convex: bool = True) -> Array:
    """The (output, cost) rows on the lower convex hull of a table.

    >>> convex_points([(0, 0), (1, 10.001), (2, 20), (3, 40)]).tolist()
    [[0.0, 0.0], [2.0, 20.0], [3.0, 40.0]]
    """
    points = inputs.numbers("its cost table", table)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2:
        raise InputError("its cost table must have two or more (output, cost) rows.")
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    if (np.diff(points[:, 0]) <= 0).any():
        raise InputError("the outputs in its cost table must rise from row to row.")
    hull: list[Array] = []
    for point in points:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    kept = np.array(hull)
    excess = points[:, 1] - np.interp(points[:, 0], *kept.T)
    if must_be_convex and excess.max() > TABLE_ROUND_OFF * np.ptp(points[:, 1]):
        raise InputError(f"its cost is not convex: its marginal cost falls at {points[excess.argmax(), 0]:g} MW.")
    kept = kept if len(kept) > 1 else np.vstack([kept, kept + np.array([1, 0])])
    kept.flags.writeable = False
    return kept


def _slope(start: Array, end: Array) -> float:
    return (end[1] - start[1]) / (end[0] - start[0])


def piecewise_cost(points: Array, x: Array, side: Any = "right") -> tuple[Array, Array]:
    """The cost and its slope. The first and last pieces go on beyond the table."""
    piece = np.searchsorted(points[1:-1, 0], x, side)
    slopes = (np.diff(points[:, 1]) / np.diff(points[:, 0]))[piece]
    return points[piece, 1] + slopes * (x - points[piece, 0]), slopes


def checked_derivative(function: Any, low: float, high: float) -> Callable[[Array], Array]:
    """A user's marginal cost as a function of arrays, after a check that it rises."""
    if not np.isfinite(high):
        raise InputError("a cost given by its derivative needs a finite maximum.")
    outputs = np.linspace(low, high, 257)
    try:
        try:
            slopes = np.asarray(function(outputs), dtype=float).reshape(outputs.shape)
        except (TypeError, ValueError):
            function = np.vectorize(function, otypes=[float])
            slopes = function(outputs)
        at_minimum = integral(function, outputs[:1])
    except (TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"its derivative could not be evaluated from 0 to its maximum: {error}") from error
    if not (np.isfinite(slopes).all() and np.isfinite(at_minimum).all()):
        raise InputError("its derivative must be finite from 0 to its maximum.")
    if high > low and (np.diff(slopes) <= 0).any():
        where = outputs[(np.diff(slopes) <= 0).argmax()]
        raise InputError(f"its cost is not strictly convex: its derivative does not rise at {where:g} MW.")
    return function


def integral(derivative: Callable[[Array], Array], x: Array) -> Array:
    from scipy.integrate import tanhsinh

    return np.where(x == 0, 0.0, tanhsinh(derivative, 0, x).integral)
