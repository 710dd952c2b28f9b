import numpy as np
import pytest
from scipy.spatial import ConvexHull

from mpviz.geometry.facets import facets_of_many
from mpviz.geometry.polyhedra import needed_rows
from mpviz.geometry.vertex_walks import walk_vertices


@pytest.mark.parametrize("size", [1, 2])
@pytest.mark.parametrize("whole", [False, True])
def test_clipping_agrees_with_daqp(size, whole):
    random, polyhedra = np.random.default_rng(0), []
    for _ in range(400):
        shape = random.integers(1, 12), size + 1
        rows = random.integers(-2, 3, shape) if whole else random.normal(size=shape)
        rows = rows[rows[:, :-1].any(axis=1)] + np.eye(size + 1)[-1]
        rows = rows / np.linalg.norm(rows[:, :-1], axis=1, keepdims=True)
        polyhedra.append(rows[np.unique(rows.round(9), axis=0, return_index=True)[1]])
    table, ends = np.vstack(polyhedra), np.cumsum([0, *map(len, polyhedra)])
    A, b, tolerance = table[:, :-1].copy(), table[:, -1].copy(), 1e-8 * np.hypot(1, table[:, -1])
    needed, full = facets_of_many(A, b, tolerance, ends, np.ones(len(polyhedra), dtype=bool))
    assert 50 < full.sum() < 390
    for index, own in enumerate(map(slice, ends, ends[1:])):
        expected = needed_rows(A[own], b[own], tolerance[own])
        assert full[index] == (expected is not None)
        assert expected is None or (needed[own] == expected).all()


@pytest.mark.parametrize("size", [2, 3, 5])
@pytest.mark.parametrize("kind", ["round", "whole", "flattened", "open"])
def test_simplex_walks_agree_with_the_hull_of_the_polar(size, kind):
    random, count = np.random.default_rng(size), 40
    A = random.integers(-3, 4, (count, 60, size)) + 0.0 if kind == "whole" else random.normal(size=(count, 60, size))
    A[..., 0] *= 1e3 if kind == "flattened" else 1
    A[::2, :, 0] = np.abs(A[::2, :, 0]) if kind == "open" else A[::2, :, 0]
    A[~A.any(axis=2)] = 1
    lengths = np.linalg.norm(A, axis=2)
    A, room = A / lengths[..., None], random.uniform(0.5, 1.5, lengths.shape) / lengths
    A[-1, 0], room[-1, 0] = -A[-1, 1], -2 * room[-1, 1]
    b = room + (A @ random.normal(size=(count, size, 1)))[..., 0]
    verdicts = walk_vertices(A, b, np.full(b.shape, 1e-6))
    assert verdicts.empty.tolist() == [False] * (count - 1) + [True]
    assert verdicts.roomy.sum() >= count / 3
    for index in np.flatnonzero(verdicts.roomy):
        polar = np.vstack([A[index] / room[index, :, None], np.zeros(size)])
        assert set(np.flatnonzero(verdicts.facets[index])) == set(ConvexHull(polar).vertices) - {60}
