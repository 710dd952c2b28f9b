"""Array types, and linear algebra that keeps exact zeros exact."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpviz.geometry.clock import checkpoint
from mpviz.geometry.tolerances import RANK, ROUND_OFF, THIN

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def with_one(points: Array) -> Array:
    """Append a 1 to each point, so that an affine formula is one matrix product.

    >>> with_one(np.array([2.0, 3.0]))
    array([2., 3., 1.])
    """
    z = np.empty((*points.shape[:-1], points.shape[-1] + 1))
    z[..., :-1], z[..., -1] = points, 1
    return z


def affine_chart(origin: Array, along: Array) -> Array:
    """The matrix that takes (t, 1) to (origin + along·t, 1). A formula in the point, times it, is one in t.

    >>> affine_chart(np.array([5.0, 0.0]), np.array([[1.0], [2.0]])) @ [3, 1]
    array([8., 6., 1.])
    """
    chart = np.zeros((len(origin) + 1, along.shape[1] + 1))
    chart[:-1, :-1], chart[:-1, -1], chart[-1, -1] = along, origin, 1
    return chart


@cache
def generic_direction(size: int) -> Array:
    """A direction in no special position: rows that differ almost surely differ along it."""
    return np.cos(np.arange(1, size + 1) * 1.7)


def drop_noise(values: Array, size: Array | float) -> Array:
    """Zero the entries that are round-off, for sums whose terms had the given size."""
    return np.where(np.abs(values) <= ROUND_OFF * size, 0.0, values)


def product(left: Array, right: Array) -> Array:
    """The matrix product, with entries that cancel set to exactly zero."""
    return drop_noise(left @ right, abs(left) @ abs(right))


def for_products(matrix: Array) -> Any:
    """The matrix in the form that multiplies fastest, which is a sparse one if it is large and nearly all zeros."""
    if matrix.size < 30_000 or 16 * np.count_nonzero(used := matrix != 0) > matrix.size:
        return matrix
    from scipy.sparse import csr_array

    places = np.flatnonzero(used)
    starts = places.searchsorted(matrix.shape[1] * np.arange(len(matrix) + 1))
    return csr_array((matrix.take(places), places % matrix.shape[1], starts), shape=matrix.shape)


def has_full_rank(gram: Array) -> bool:
    """A quick proof that the columns of a matrix M are independent, from MᵀM. Without it they may still be."""
    try:
        np.linalg.cholesky(gram - THIN * np.eye(len(gram)))
    except np.linalg.LinAlgError:
        return False
    return True


def apply_each(matrices: Array, which: Indices, vectors: Array) -> Array:
    """matrices[which[n]] @ vectors[n] for every n."""
    results = np.empty((len(which), matrices.shape[1]))
    if len(which) * matrices[:1].size < 2000 * len(matrices):
        for start in range(0, len(which), step := max(1, 100_000 // max(1, matrices[:1].size))):
            run = slice(start, start + step)
            np.einsum("nij,nj->ni", matrices.take(which[run], axis=0), vectors[run], out=results[run])
        return results
    # With many vectors for each matrix, one product for each is faster. Short integers sort fastest.
    order = which.astype(np.min_scalar_type(len(matrices))).argsort(kind="stable")
    ends, vectors = np.bincount(which, minlength=len(matrices)).cumsum().tolist(), vectors.take(order, axis=0)
    for matrix, start, end in zip(matrices.transpose(0, 2, 1), [0, *ends], ends, strict=False):
        if end > start:
            np.dot(vectors[start:end], matrix, out=results[start:end])
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return results.take(places, axis=0)


def or_one(sizes: Array) -> Array:
    """The sizes with 1 in place of each 0, so that they can divide."""
    return sizes + (sizes == 0)


def first_true(mask: Mask) -> int | None:
    return int(mask.argmax()) if mask.any() else None


def row_norms(matrix: Array) -> Array:
    """Euclidean lengths along the last axis, with 1 for a zero row so that they can divide."""
    return or_one(np.sqrt(np.einsum("...i,...i->...", matrix, matrix)))


def usual_size(sizes: Array, quantile: float) -> float:
    """A quantile of the positive sizes, or 0. Round-off and stand-ins for infinity are left out.

    >>> usual_size(np.array([0, 1e-17, 1e-17, 3, 1e20, 1e20]), 0.25)
    3.0
    """
    ordered = sizes[sizes > 0]
    ordered.sort()
    if not len(ordered):
        return 0.0
    if ordered[-1] > 1e9 * ordered[0]:
        logs = np.log10(ordered)
        ordered = ordered[np.abs(logs - logs[np.abs(logs).argmin()]) <= 6]
    return float(ordered[round(quantile * (len(ordered) - 1))])


def split_space(matrix: Array) -> tuple[Array, Array]:
    """Orthonormal columns that span the row space and the null space of a matrix with entries near 1."""
    _, singular, right = np.linalg.svd(matrix, full_matrices=len(matrix) < matrix.shape[1])
    rank = int(np.sum(singular > RANK))
    right = drop_noise(right, 1.0)
    return right[:rank].T, right[rank:].T


def orthogonal_complement(rows: Array) -> Array:
    """Orthonormal columns at right angles to some orthonormal rows.

    For any other matrix use `split_space`: scipy's rank is relative, so it takes a matrix of round-off for regular.
    """
    from scipy.linalg import null_space

    return drop_noise(null_space(rows), 1.0)


def independent_rows(matrix: Array) -> list[int]:
    """A largest independent set of rows, taking at each turn the row that adds most.

    >>> independent_rows(np.array([[1.0, 0.0], [2.0, 0.0], [0.0, 1.0]]))
    [1, 2]
    """
    order, rank = pivot_order(matrix)
    return sorted(order[:rank])


def pivot_order(matrix: Array) -> tuple[list[int], int]:
    """The rows in the order in which pivoted QR takes them, and how many are independent."""
    if not matrix.size:
        return [], 0
    from scipy.linalg import qr

    checkpoint()
    triangle, order = qr(matrix.T, mode="r", pivoting=True, check_finite=False)
    return order.tolist(), int(np.count_nonzero(np.abs(triangle.diagonal()) > RANK))
