"""Units in which a parametric QP has entries near 1, whatever units it was written in.

A small entry is either a true one in small units, or a tail such as 0.3³⁰ or exp(−d²) that must not decide a unit.
So each entry votes on the units with a weight that falls with its share of its row. Where the large entries leave a
unit open, the small ones settle it; where they disagree, the large ones win. Max-norm equilibration (Ruiz, 2001) then
finishes the work.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mpviz.geometry.arrays import Array, affine_chart, or_one, row_norms, usual_size
from mpviz.geometry.coefficients import Coefficients, fit_logarithms
from mpviz.geometry.tolerances import STAND_IN

WIDE = 1e3
"""A range this many times wider than a parameter's natural unit is measured in that unit, not by its width."""


@dataclass(frozen=True, eq=False)
class Frame:
    """Coordinates (point − origin) / unit in which the parameter set and its regions have a size near 1."""

    origin: Array
    unit: Array

    def points(self, points: Array) -> Array:
        return (points - self.origin) / self.unit

    def user_points(self, points: Array) -> Array:
        return self.origin + points * self.unit

    @property
    def chart(self) -> Array:
        """The matrix that takes (coordinates, 1) to (point, 1)."""
        return affine_chart(self.origin, np.diag(self.unit))

    @property
    def inverse_chart(self) -> Array:
        return affine_chart(-self.origin / self.unit, np.diag(1 / self.unit))

    def magnified(self, lower: Array, upper: Array) -> "Frame":
        """A frame for the points of the ranges that are nearest to 0, where a path can have very short pieces."""
        return Frame(np.clip(0, lower, upper), self.unit * 1e-5)

    def polyhedron(self, A: Array, b: Array) -> tuple[Array, Array]:
        norms = row_norms(A * self.unit)
        return A * self.unit / norms[:, None], (b - A @ self.origin) / norms


@dataclass(frozen=True, eq=False)
class Scales:
    """x is measured in units of `variables`; each row and the cost are multiplied by their factor."""

    variables: Array
    rows: Array
    cost: float
    frame: Frame


Scaling = Callable[[Coefficients, Array, Array], Scales]
"""From a problem's coefficients and the lower and upper ends of its ranges."""


def balance(data: Coefficients, lower: Array, upper: Array) -> Scales:
    """The scaling that a solve tries first, and that figures use."""
    return _completed(data, _equilibrated(data, voted_units(data), rounds=2), lower, upper)


def voted_units(data: Coefficients) -> Array:
    """The units of the variables, relative to each other."""
    sizes = data.sizes()
    units = np.ones(sizes.shape[1])
    for _ in range(3):
        scaled = sizes * units
        change = fit_logarithms(scaled, _votes(scaled, len(data.Q)))[1]
        units *= change
        if change.max() < 30 * change.min():
            break
    return units[: len(data.Q)]


def magnified(scaling: Scaling, data: Coefficients, lower: Array, upper: Array) -> Scales:
    scales = scaling(data, lower, upper)
    return replace(scales, frame=scales.frame.magnified(lower, upper))


def balance_by_largest(data: Coefficients, lower: Array, upper: Array) -> Scales:
    """The user's units, changed no more than max-norm equilibration needs."""
    return _completed(data, _equilibrated(data, np.ones(len(data.Q)), rounds=20), lower, upper)


def balance_by_curvature(data: Coefficients, lower: Array, upper: Array) -> Scales:
    """Every entry has the same vote, but the diagonal of Q becomes all ones wherever it is not zero."""
    sizes = data.sizes()
    weights = np.ones_like(sizes)
    weights[0] = 1e4
    return _completed(data, fit_logarithms(sizes, weights)[1][: len(data.Q)], lower, upper)


def _votes(sizes: Array, variables: int) -> Array:
    shares = _shares(sizes, variables)
    votes = np.sqrt(shares)
    # A unit diagonal suits Q best (van der Sluis, 1969), unless an entry is a mere trace of curvature.
    votes[0] = 100 * shares[0] ** 0.9
    # A decaying tail pulls the same way in every row, so all the rows that link variables have one vote between them.
    rows = votes[sizes.shape[1] - variables + 1 :]
    linking = np.count_nonzero(rows[:, :variables], axis=1) > 1
    links = rows[linking] / np.maximum(1, rows[linking, :variables].sum(axis=1, keepdims=True))
    links[:, :variables] /= np.maximum(1, 4 * links[:, :variables].sum(axis=0))
    rows[linking] = links
    return votes


def _shares(sizes: Array, variables: int) -> Array:
    """Each entry over the largest of its row. A right side is also measured against the usual distance of a row."""
    shares = np.empty_like(sizes)
    on_x, on_z = sizes[:, :variables], sizes[:, variables:]
    lengths = on_x.max(axis=1, keepdims=True)
    shares[:, :variables] = on_x / or_one(lengths)
    for column, distances in enumerate((on_z / np.where(lengths > 0, lengths, np.inf)).T, variables):
        # The constants include stand-ins for infinity, and the columns of parameters include tails.
        usual = usual_size(distances, 0.25 if column == sizes.shape[1] - 1 else 0.75) or 1.0
        shares[:, column] = np.minimum(distances, usual) / np.maximum(distances, usual)
    return shares


def _equilibrated(data: Coefficients, units: Array, rounds: int) -> Array:
    sizes = np.abs(np.vstack([np.sqrt(np.abs(np.diag(data.Q))), data.A]))
    for _ in range(rounds):
        scaled = sizes * units
        lengths = scaled.max(axis=1, keepdims=True)
        columns = (scaled / or_one(lengths)).max(axis=0)
        units = units / np.sqrt(or_one(columns))
    return units


def _completed(data: Coefficients, units: Array, lower: Array, upper: Array) -> Scales:
    """From the units of the variables relative to each other: their common size, the frame and the cost's factor."""
    seen = np.count_nonzero(data.A, axis=1) > 0
    distances = (data.right_side / row_norms(data.A * units)[:, None]) * seen[:, None]
    slopes = np.abs(data.cost) * units[:, None]
    curvature = float((np.diag(data.Q) * units**2).max())

    def sizes_at(z: Array) -> tuple[float, float]:
        """Of x and of the gradient, when the entries of z have these sizes."""
        size, slope = usual_size(np.abs(distances) @ z, 0.25), usual_size(slopes @ z, 0.5)
        if curvature > 0:
            # Rows that are all far away leave x where the cost puts it, unless they keep it from there.
            forced = np.abs(distances) @ z
            forced[: data.inequalities] -= 2 * distances[: data.inequalities, -1].clip(0)
            free = max((slopes @ z).max() / curvature, forced.max(initial=0))
            size = min(size or free, 1e2 * free or size)
        return size, slope or size * curvature

    # A parameter's natural unit is the least that moves some row or slope by as much as the constants do.
    yardstick = data.yardstick(lower, upper)
    size, slope = sizes_at(yardstick)
    pace = np.maximum(_pace(np.abs(distances), yardstick, size), _pace(slopes, yardstick, slope))
    limits = np.abs(data.right_side[~seen & (data.right_side[:, -1] != 0)])
    frame = _frame(np.where(pace > 0, pace, (limits[:, :-1] / limits[:, -1:]).max(axis=0, initial=0)), lower, upper)
    size, slope = sizes_at(np.append(np.abs(frame.origin) + frame.unit, 1))
    size = size or 1.0
    cost = 1 / (curvature * size**2) if curvature > 0 else 1 / (size * (slope or 1))
    return Scales(units * size, 1 / row_norms(data.A * (units * size)), cost, frame)


def _pace(formulas: Array, yardstick: Array, usual: float) -> Array:
    """For each parameter, the largest share by which one unit of it moves a formula."""
    if not usual:
        return np.zeros(len(yardstick) - 1)
    shares = formulas[:, :-1] / np.maximum(usual, formulas @ yardstick)[:, None]
    return np.array([usual_size(column, 1.0) for column in shares.T])


def _frame(pace: Array, lower: Array, upper: Array) -> Frame:
    half_width = upper / 2 - lower / 2
    natural = np.maximum(1 / np.where(pace > 0, pace, 1), np.abs(np.clip(0, lower, upper)) / 100)
    narrow = (half_width <= WIDE * natural) | ((half_width < STAND_IN) & (pace == 0))
    middle = np.where(narrow, lower, 0) / 2 + np.where(narrow, upper, 0) / 2
    unit = np.where(narrow & (half_width > 0), half_width, natural)
    return Frame(np.where(narrow, middle, np.clip(0, lower, upper)), unit)
