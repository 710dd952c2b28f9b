import numpy as np
import pytest
from scipy.spatial import ConvexHull

from mpviz.geometry.polygons import areas_and_centres, corners, shadow, touching
from mpviz.geometry.programs import LinearProgram

UNIT = np.zeros(2), np.ones(2)


@pytest.mark.parametrize("seed", range(5))
def test_corners_and_shadows_match_a_convex_hull(seed):
    points = np.random.default_rng(seed).random((12, 3))
    flat, solid = ConvexHull(points[:, :2]), ConvexHull(points)
    drawn = corners([(flat.equations[:, :2], -flat.equations[:, 2])], *UNIT)[0]
    cast = shadow(LinearProgram(solid.equations[:, :3], -solid.equations[:, 3]))
    assert len(drawn) == len(flat.vertices)
    np.testing.assert_allclose(areas_and_centres([drawn, cast])[0], flat.volume)


def test_segments_points_and_nothing():
    line = (np.array([[1.0, -1], [-1, 1]]), np.zeros(2))
    assert [
        len(polygon)
        for polygon in corners([line, (np.ones((1, 2)), np.zeros(1)), (np.ones((1, 2)), -np.ones(1))], *UNIT)
    ] == [2, 1, 0]


def test_a_shared_corner_is_not_touching():
    square = np.array([[0, 0], [0.5, 0], [0.5, 0.5], [0, 0.5]])
    assert touching([square, square + np.array([0.5, 0]), square + 0.5]) == [{1}, {0, 2}, {1}]
