"""Whether a quadratic function, convex or not, stays above a level on a polytope."""

from functools import cache
from itertools import combinations

import numpy as np

from mpviz.geometry.arrays import Array, Indices
from mpviz.geometry.polytopes import Polytope
from mpviz.geometry.tolerances import CURVATURE, THIN


def stays_above(matrix: Array, shape: Polytope, level: float) -> bool:
    """Whether zᵀ·matrix·z ≥ level on the whole polytope. This is the indefinite QP of Reduce, solved exactly.

    At a mixture of vertices the function is a mixture of its polar values vᵀ·matrix·w, which settles most cases.
    Otherwise the minimum lies on a segment between vertices, or is a stationary point of a larger face.
    """
    polar = shape.points @ matrix @ shape.points.T - level
    at_vertices = polar.diagonal()
    if at_vertices.min() < 0:
        return False
    if polar.min() >= 0:
        return True
    roots = np.sqrt(at_vertices)
    if (polar < -roots[:, None] * roots * (1 + THIN)).any():
        return False
    size = len(matrix) - 1
    curved = int((np.linalg.eigvalsh(matrix[:-1, :-1]) > 0).sum())  # no larger face has an isolated minimum
    return all(_face_minimum(matrix, shape, count) >= level for count in range(size - curved, size - 1))


@cache
def _subsets(total: int, count: int) -> Indices:
    chosen = list(combinations(range(total), count))
    return np.array(chosen, dtype=np.intp).reshape(len(chosen), count)


def _face_minimum(matrix: Array, shape: Polytope, count: int) -> float:
    """The lowest stationary value on any face where `count` sides meet."""
    size, faces = len(matrix) - 1, _subsets(len(shape.sides), count)
    faces = faces[shape.touches[:, faces].all(axis=2).sum(axis=0) > 2]
    sides, unit = shape.sides[faces], matrix / np.abs(matrix[:-1, :-1]).max()
    kkt, known = np.zeros((len(faces), size + count, size + count)), np.zeros((len(faces), size + count, 1))
    kkt[:, :size, :size], kkt[:, size:, :size] = unit[:-1, :-1], sides[..., :-1]
    kkt[:, :size, size:] = sides[..., :-1].transpose(0, 2, 1)
    known[:, :size, 0], known[:, size:, 0] = -unit[:-1, -1], -sides[..., -1]
    regular = np.abs(np.linalg.det(kkt)) > CURVATURE**2
    points = np.ones((regular.sum(), size + 1))
    points[:, :-1] = np.linalg.solve(kkt[regular], known[regular])[:, :size, 0]
    points = points[(points @ shape.sides.T <= THIN).all(axis=1)]
    return float(np.einsum("ni,ij,nj->n", points, matrix, points).min(initial=np.inf))
