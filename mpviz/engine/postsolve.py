"""Turn cells of the reduced problem into regions in the user's own variables, rows and parameters."""

from collections.abc import Sequence

import numpy as np

from mpviz.engine.cells import Cell, Cells
from mpviz.engine.presolve import Presolved
from mpviz.geometry.arrays import Array, drop_noise, product, row_norms
from mpviz.geometry.polyhedra import as_pair, unit_rows
from mpviz.geometry.programs import nearest_point
from mpviz.model.region import LocalValue, Region

STEEP = 3e3
"""Where x has a larger slope, the terms of the value lose seven digits as they cancel."""


def to_regions(presolved: Presolved, cells: Cells | Sequence[Cell]) -> list[Region]:
    if not cells:
        return []
    cells = cells if isinstance(cells, Cells) else Cells.of(cells)
    problem, data, from_user = presolved.problem, presolved.balanced, presolved.from_user
    scales, count = presolved.scales, len(problem.b)
    y, basic, in_basis = cells.y, cells.basic, cells.in_basis

    x = presolved.directions @ y + presolved.offset
    x = drop_noise(x, np.abs(presolved.directions) @ np.abs(y) + np.abs(presolved.offset))
    multipliers = np.zeros((len(cells), len(scales.rows), y.shape[2]))
    multipliers[:, presolved.rows] = basic * (in_basis * presolved.row_factors)[..., None]
    cost = product(data.cost, presolved.to_user)
    if presolved.to_equalities.any():
        curved = data.Q @ x
        gradient = curved + cost + data.A.T @ multipliers[:, np.flatnonzero(np.isfinite(problem.b))]
        size = np.abs(np.concatenate([curved, multipliers], axis=1)).max(axis=1, keepdims=True)
        multipliers += drop_noise(presolved.to_equalities @ gradient, size + np.abs(cost).max(axis=0))
    steep = np.flatnonzero(np.abs(x[..., :-1]).max(axis=(1, 2), initial=0) > STEEP).tolist()
    local_values = {index: _local_value(presolved, x[index], cells[index].facets) for index in steep}
    # In the user's own parameters, since a value moved there from the middle of a range loses digits near 0.
    x = product(x, from_user)
    value = _symmetric_product(x, data.Q @ x / 2 + product(cost, from_user)) / scales.cost
    x *= scales.variables[:, None]
    multipliers = product(multipliers, from_user) * (scales.rows / scales.cost)[:, None]

    active, basis = np.zeros((2, len(cells), count), dtype=bool)
    basis[:, presolved.rows] = in_basis
    active[:, presolved.rows] = in_basis | ~basic.any(axis=2)
    active[:, presolved.constant_rows] = ~presolved.constant_slacks.any(axis=1)
    A, b, ends = _inequalities(presolved, cells)
    for array in (A, b, x, multipliers, value):
        array.flags.writeable = False
    spans = map(slice, [0, *ends], ends)
    return [
        Region(
            A[span], b[span], tight, held, x[at], multipliers[at], value[at], problem, local_value=local_values.get(at)
        )
        for at, (span, tight, held) in enumerate(zip(spans, _row_lists(active), _row_lists(basis), strict=True))
    ]


def _local_value(presolved: Presolved, x: Array, facets: Array) -> LocalValue | None:
    """The cost about a point of the region, along axes that part the steep directions of x from the gentle ones."""
    inside = nearest_point(*unit_rows(*as_pair(facets)))
    if inside is None:
        return None
    data, outward = presolved.balanced, np.eye(len(inside) + 1)
    outward[:-1, :-1], outward[:-1, -1] = np.linalg.eigh(x[:, :-1].T @ x[:, :-1])[1], inside
    x, to_user = (x @ outward)[None], presolved.to_user @ outward
    in_x = _symmetric_product(x, data.Q @ x / 2 + data.cost @ to_user)[0] / presolved.scales.cost
    matrix = in_x + to_user.T @ presolved.problem.parameter_cost @ to_user
    pinned = len(to_user) - len(outward)  # padded, so that the charts of all regions have one shape
    chart = np.linalg.solve(outward, presolved.from_user)
    return LocalValue(np.pad(chart, ((0, pinned), (0, 0))), np.pad(matrix, (0, pinned)))


def _symmetric_product(left: Array, right: Array) -> Array:
    half, size = left.transpose(0, 2, 1) @ right, np.abs(left).transpose(0, 2, 1) @ np.abs(right)
    return drop_noise(half + half.transpose(0, 2, 1), size + size.transpose(0, 2, 1)) / 2


def _inequalities(presolved: Presolved, cells: Cells) -> tuple[Array, Array, list[int]]:
    """The rows of all cells in one table, each cell followed by the equalities of a flat parameter set."""
    ends, rows = cells.ends[1:].copy(), product(cells.facets, presolved.from_user)
    if len(presolved.flat):
        flat = np.vstack([-presolved.flat, presolved.flat])
        rows = np.insert(rows, np.repeat(ends, len(flat)), np.tile(flat, (len(cells), 1)), axis=0)
        ends += len(flat) * np.arange(1, len(cells) + 1)
    rows /= row_norms(rows[:, :-1])[:, None]
    return rows[:, :-1] + 0.0, 0.0 - rows[:, -1], ends.tolist()


def _row_lists(masks: Array) -> list[tuple[int, ...]]:
    columns, ends = np.nonzero(masks)[1].tolist(), np.cumsum(masks.sum(axis=1)).tolist()
    return [tuple(columns[start:end]) for start, end in zip([0, *ends], ends, strict=False)]
