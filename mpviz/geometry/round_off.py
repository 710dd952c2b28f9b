"""Which entries of a problem are the round-off of a zero.

An entry is suspect if it is as small as round-off beside the largest of its row or column. But so is a true entry in
very small units. Units are therefore fitted to the other entries, and a suspect that stays tiny in them is zero.
"""

import numpy as np

from mpviz.geometry.arrays import Array, Mask, has_full_rank, usual_size
from mpviz.geometry.coefficients import Coefficients, fit_logarithms
from mpviz.geometry.scaling import voted_units
from mpviz.geometry.tolerances import CURVATURE, DATA_ROUND_OFF, PIVOT, RANK, THIN

Masks = tuple[Mask, Mask, Mask, Mask]
"""One for each of Q, cost, A and right_side."""


def without_round_off(data: Coefficients, reach: Array) -> Coefficients:
    """`reach` is the largest size of each entry of z, which may be infinite."""
    sizes = np.abs(np.concatenate([part[part != 0] for part in data[:4]]))
    if sizes.min(initial=np.inf) > DATA_ROUND_OFF * sizes.max(initial=0):
        return data
    noise = _round_off(data, reach, DATA_ROUND_OFF)
    if not any(mask.any() for mask in noise):
        return data
    noise = _with_the_rest_below_a_gap(data, noise)
    Q, cost, A, right_side = (np.where(mask, 0.0, part) for mask, part in zip(noise, data[:4], strict=True))
    coupled = np.flatnonzero(Q.any(axis=1))
    Q[coupled, coupled] = data.Q[coupled, coupled]  # however small, these keep Q convex
    return Coefficients(Q, cost, A, right_side, data.inequalities)


def is_convex(Q: Array, tolerance: float = RANK) -> bool:
    """Whether Q has no negative curvature, in the units that give it a diagonal of ones."""
    lengths = np.sqrt(np.abs(np.diag(Q)))
    curved = lengths > 0
    if Q[~curved].any():
        return False
    unit_diagonal = Q[np.ix_(curved, curved)] / lengths[curved] / lengths[curved, None]
    return has_full_rank(unit_diagonal) or bool(np.linalg.eigvalsh(unit_diagonal).min(initial=0) >= -tolerance * len(Q))


def convex_but_for_round_off(data: Coefficients, reach: Array) -> Array | None:
    """The convex matrix that Q differs from by round-off, or None if its negative curvature is real."""
    if (Q := _convex_in_these_units(data, reach)) is not None:
        return Q
    # The units may have been changed after the round-off arose.
    units = voted_units(data)
    units /= np.exp(np.log(units).mean())
    both = np.outer(units, units)
    rescaled = data._replace(Q=data.Q * both, cost=data.cost * units[:, None], A=data.A * units)
    return None if (Q := _convex_in_these_units(rescaled, reach)) is None else Q / both


def _convex_in_these_units(data: Coefficients, reach: Array) -> Array | None:
    slope = np.abs(data.cost * np.where(np.isinf(reach), 1, reach)).max(axis=0)
    eigenvalues, diagonal = np.linalg.eigvalsh(data.Q), np.diag(data.Q)
    if eigenvalues[0] < -CURVATURE * eigenvalues[-1]:
        vanishes = np.abs(data.Q).max() <= DATA_ROUND_OFF * (slope / np.where(np.isinf(reach), 1, reach).clip(1)).max()
        return np.zeros_like(data.Q) if vanishes or not without_round_off(data, reach).Q.any() else None
    # A product leaves round-off all along a row. A negative entry that stands alone has to vanish in the whole cost.
    alone = np.count_nonzero(data.Q, axis=1) == 1
    if data.cost.any() and (-diagonal[alone] > CURVATURE * slope.max()).any():
        return None
    noise = _round_off(data, reach, CURVATURE)[0]
    # In small units a variable's entries beside large ones stay above round-off, or are exactly zero.
    faint = (np.abs(data.Q) <= DATA_ROUND_OFF * eigenvalues[-1]).all(axis=1)
    faint &= (_suspects(data, reach, DATA_ROUND_OFF)[0] & ~faint).any(axis=1)
    flat = faint | np.diag(noise) | ((diagonal == 0) & noise.any())
    Q = np.where(noise | flat | flat[:, None], 0.0, data.Q)
    if not is_convex(Q, DATA_ROUND_OFF / CURVATURE):
        return None
    return Q if is_convex(Q) else _without_negative_curvature(Q)


def _without_negative_curvature(Q: Array) -> Array:
    """Small entries carry the largest relative errors, so the correction is made in the user's units."""
    curved = np.ix_(Q.any(axis=1), Q.any(axis=1))
    values, vectors = np.linalg.eigh(Q[curved])
    root, result = vectors * np.sqrt(values.clip(0)), np.zeros_like(Q)
    result[curved] = root @ root.T
    return result


def _largest(sizes: Array, axis: int | None = None) -> Array:
    return sizes.max(axis=axis, keepdims=True, initial=0)


def _suspects(data: Coefficients, reach: Array, level: float) -> Masks:
    Q, cost, A, right_side = map(np.abs, data[:4])
    beside_Q = np.maximum(_largest(Q, 0), _largest(Q, 1))
    np.fill_diagonal(beside_Q, _largest(Q))
    beside_A, rows = np.maximum(_largest(A, 0), _largest(A, 1)), _largest(A, 1)
    # The round-off of a big M is larger than that of the ones beside it.
    beside_A = np.maximum(beside_A, np.minimum(_largest(A) / 40, 1e4 * np.minimum(_largest(A, 0), rows)))
    in_A = (A > 0) & (A <= level * beside_A)

    # A range says little about a parameter's size, so between columns it may save an entry but never condemn one.
    most, least = np.maximum(reach, 1), np.where(np.isinf(reach), 0, np.minimum(reach, 1))
    in_cost = cost <= level * np.maximum(_largest(cost, 0), _largest(cost * least) / most)
    usual = np.array([usual_size(column, 1.0) for column in right_side.T])
    # A row that is tiny on both sides may be a true one in other units, so it is not compared with other right sides.
    ordinary = ((A > 0) & ~in_A).any(axis=1, keepdims=True) | (rows == 0)
    in_others = ordinary * np.maximum(usual, (usual * least).max() / most)
    in_own_row = np.maximum(rows, _largest(right_side * least, 1)) / np.where(np.isinf(reach), 1, most)
    in_right = right_side <= level * np.maximum(in_others, in_own_row)
    if not right_side[~in_right].any():  # then it is x that is tiny
        in_right[:] = False
    return (Q > 0) & (Q <= level * beside_Q), (cost > 0) & in_cost, in_A, (right_side > 0) & in_right


def _round_off(data: Coefficients, reach: Array, level: float) -> Masks:
    suspects = _suspects(data, reach, level)
    if not any(mask.any() for mask in suspects):
        return suspects
    size, first_row = len(data.Q), len(reach) + 1
    sizes = data.sizes()
    trusted = (sizes > 0) & (Coefficients(*suspects, data.inequalities).sizes() == 0)  # type: ignore[arg-type]
    rows, columns = fit_logarithms(sizes, trusted.astype(float))
    scaled = sizes * np.where(trusted.any(axis=1), rows, 0)[:, None] * columns
    units = rows[0] * columns[:size]
    return (
        suspects[0] & (np.abs(data.Q) * units * units[:, None] <= max(CURVATURE, 100 * level)),
        suspects[1] & (scaled[1:first_row, :size].T <= PIVOT),
        suspects[2] & (scaled[first_row:, :size] <= PIVOT),
        suspects[3] & (scaled[first_row:, size:] <= PIVOT),
    )


def _with_the_rest_below_a_gap(data: Coefficients, noise: Masks) -> Masks:
    """Round-off can fill a whole row or matrix, and then has nothing to stand beside.

    Where the data are known to hold some, and every entry is either of its size or far larger, all the small ones go.
    """
    sizes = [np.abs(part) for part in data[:4]]
    largest = sizes[2].max(initial=0)
    loudest = max(part[mask].max(initial=0) for part, mask in zip(sizes, noise, strict=True))
    ceiling = min(DATA_ROUND_OFF * largest, 1e3 * loudest)
    if any(((part > ceiling) & ~mask & (part < THIN * largest)).any() for part, mask in zip(sizes, noise, strict=True)):
        return noise
    Q, cost, A, right_side = (mask | (part <= ceiling) for part, mask in zip(sizes, noise, strict=True))
    return Q, cost, A, right_side
