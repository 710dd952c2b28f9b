import numpy as np
import pytest

from mpviz.geometry.facets import facets_of_many
from mpviz.geometry.polyhedra import needed_rows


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
