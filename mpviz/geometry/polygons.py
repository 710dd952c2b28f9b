"""Polygons for drawing: corners of half-plane intersections, shadows of polyhedra, and who touches whom."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from mpviz.geometry.arrays import Array, row_norms
from mpviz.geometry.polyhedra import box_rows
from mpviz.geometry.programs import LinearProgram
from mpviz.geometry.tolerances import BORDER, FEASIBLE, PARALLEL, SAME, THIN

NO_POLYGON = np.empty((0, 2))


def corners(polyhedra: Sequence[tuple[Array, Array]], lower: Array, upper: Array) -> list[Array]:
    """The corners of each Ax ≤ b inside a window, anticlockwise. A segment has two and an empty set none.

    >>> corners([(np.array([[1.0, 1.0]]), np.array([1.0]))], np.zeros(2), np.ones(2))[0]
    array([[0., 0.],
           [1., 0.],
           [0., 1.]])
    """
    by_size = defaultdict(list)
    for index, (_, b) in enumerate(polyhedra):
        by_size[len(b)].append(index)
    width = upper - lower
    sides, side_limits = box_rows(np.zeros(2), np.ones(2))
    found = [NO_POLYGON] * len(polyhedra)
    for size, members in by_size.items():
        batch = max(1, 2_000_000 // (size + 4) ** 3)
        for start in range(0, len(members), batch):
            group = members[start : start + batch]
            A = np.array([polyhedra[index][0] for index in group])
            b = np.array([polyhedra[index][1] for index in group]) - A @ lower
            A = np.concatenate([A * width, np.broadcast_to(sides, (len(group), 4, 2))], axis=1)
            b = np.concatenate([b, np.broadcast_to(side_limits, (len(group), 4))], axis=1)
            for index, polygon in zip(group, _unit_corners(A, b), strict=True):
                found[index] = lower + polygon * width
    return found


def _unit_corners(A: Array, b: Array) -> list[Array]:
    """Cross every pair of lines in a stack of polygons, and keep the crossings that lie inside."""
    norms = row_norms(A)
    A, b = A / norms[..., None], b / norms
    first, second = np.triu_indices(A.shape[1], 1)
    u, v, s, t = A[:, first], A[:, second], b[:, first], b[:, second]
    determinant = u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]
    crossing = np.abs(determinant) > FEASIBLE
    points = np.stack([s * v[..., 1] - t * u[..., 1], t * u[..., 0] - s * v[..., 0]], axis=-1)
    points /= np.where(crossing, determinant, 1)[..., None]
    inside = crossing & (points @ A.transpose(0, 2, 1) <= b[:, None] + SAME).all(axis=2)
    counts = inside.sum(axis=1)
    offsets = points - (points * inside[..., None]).sum(axis=1, keepdims=True) / counts.clip(1)[:, None, None]
    order = np.where(inside, np.arctan2(offsets[..., 1], offsets[..., 0]), np.inf).argsort(axis=1)
    points = np.take_along_axis(points, order[:, : max(1, counts.max())][..., None], axis=1).clip(0, 1) + 0.0
    place = np.arange(points.shape[1])
    repeated = np.abs(points[:, :, None] - points[:, None]).max(axis=3) <= THIN
    keep = (place < counts[:, None]) & ~(repeated & (place[:, None] > place)).any(axis=2)
    return [polygon[kept] for polygon, kept in zip(points, keep, strict=True)]


def shadow(program: LinearProgram) -> Array:
    """The corners of the projection of a polyhedron onto its first two coordinates, which must be bounded."""

    def farthest(direction: Array) -> Array:
        return program.minimise(np.concatenate([-direction, np.zeros(program.size - 2)])).x[:2]

    def between(start: Array, end: Array) -> list[Array]:
        length = float(np.linalg.norm(end - start))
        if length <= THIN:
            return []
        outward = np.array([end[1] - start[1], start[0] - end[0]]) / length
        corner = farthest(outward)
        if not outward @ (corner - start) > THIN:
            return [start]
        return between(start, corner) + between(corner, end)

    if not program.feasible():
        return NO_POLYGON
    found = [farthest(np.array([np.cos(angle), np.sin(angle)])) for angle in (0.1, 2.2, 4.3)]
    outline = [corner for index in range(3) for corner in between(found[index - 1], found[index])]
    return np.array(outline or found[:1])


def areas_and_centres(polygons: Sequence[Array]) -> tuple[Array, Array]:
    import shapely

    drawn = shapes(polygons)
    centres = shapely.centroid(drawn)
    astray = ~shapely.intersects(drawn, centres) & (shapely.area(drawn) > 0)
    centres[astray] = shapely.point_on_surface(drawn[astray])
    return shapely.area(drawn), shapely.get_coordinates(centres)


def shapes(polygons: Sequence[Array]) -> Any:
    """An array of shapely geometries, one for each non-empty polygon, segment or point."""
    import shapely

    if not len(polygons):
        return np.empty(0, dtype=object)
    sizes = np.array([len(polygon) for polygon in polygons])
    points, owners = np.concatenate(polygons), np.repeat(np.arange(len(polygons)), sizes)
    drawn, solid = shapely.convex_hull(shapely.multipoints(points, indices=owners)), sizes > 2
    if solid.any():
        rings = shapely.linearrings(points[solid[owners]], indices=np.repeat(np.arange(solid.sum()), sizes[solid]))
        filled = shapely.polygons(rings)
        drawn[solid] = np.where(shapely.is_valid(filled), filled, drawn[solid])
    return drawn


def convex_hull(points: Array) -> Any:
    import shapely

    return shapely.convex_hull(shapely.multipoints(points))


def outlines(geometries: Sequence[Any], *, solid: bool = True) -> list[Array]:
    """The union of shapely geometries as polygons without holes, or if not `solid` as segments and points."""
    import shapely

    parts = shapely.get_parts(shapely.get_parts(geometries))
    if not solid:
        return [
            np.unique(shapely.get_coordinates(part), axis=0)[[0, -1] if part.length > 0 else [0]]
            for part in parts
            if not part.is_empty
        ]
    # Growing each part slightly closes the cracks that round-off leaves between neighbours.
    grown = shapely.buffer(parts[shapely.area(parts) > 0], THIN, join_style="bevel")
    waiting, found = list(shapely.get_parts(shapely.union_all(grown))), []
    while waiting:
        part = waiting.pop()
        if part.area <= PARALLEL * part.length:
            continue
        hole = next((ring for ring in map(shapely.Polygon, part.interiors) if ring.area > PARALLEL * ring.length), None)
        if hole is None:
            ring = shapely.orient_polygons(shapely.simplify(shapely.Polygon(part.exterior), 10 * THIN))
            found.append(shapely.get_coordinates(ring)[:-1].clip(0, 1))
        else:
            middle = hole.representative_point().x
            halves = shapely.intersection(part, shapely.box([-1, middle], -1, [middle, 2], 2))
            waiting += list(shapely.get_parts(halves))
    return found


def triangulate(polygon: Array) -> Array:
    """Triangles that fill a polygon, which need not be convex."""
    edges = np.roll(polygon, -1, axis=0) - polygon
    following = np.roll(edges, -1, axis=0)
    if (edges[:, 0] * following[:, 1] - edges[:, 1] * following[:, 0] >= -SAME).all():
        return np.stack([np.broadcast_to(polygon[0], polygon[2:].shape), polygon[1:-1], polygon[2:]], axis=1)
    import shapely

    parts = shapely.constrained_delaunay_triangles(shapes([polygon])[0])
    return shapely.get_coordinates(parts).reshape(-1, 4, 2)[:, :3]


def touching(polygons: Sequence[Array]) -> list[set[int]]:
    """For each polygon in the unit square, the others with which it shares more than a corner."""
    import shapely

    drawn = shapes(polygons)
    neighbours: list[set[int]] = [set() for _ in polygons]
    ends = [(polygon, np.concatenate([polygon[1:], polygon[:1]])) for polygon in polygons]
    # Of two edges that overlap, one has a point near its end inside the other; segments meet at their ends.
    probes = [
        np.concatenate([start + 0.01 * (end - start), end + 0.01 * (start - end)]) if len(start) > 2 else start
        for start, end in ends
    ]
    if probes:
        owners = np.repeat(np.arange(len(probes)), [len(points) for points in probes])
        points = shapely.points(np.concatenate(probes))
        probe, hit = shapely.STRtree(drawn).query(points, "dwithin", PARALLEL + BORDER)
        for first, second in zip(owners[probe].tolist(), hit.tolist(), strict=True):
            if first != second:
                neighbours[first].add(second)
                neighbours[second].add(first)
    return neighbours
