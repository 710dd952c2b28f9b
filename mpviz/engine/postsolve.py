"""Turn cells of the reduced problem into regions in the user's own variables, rows and parameters."""

from collections.abc import Sequence

import numpy as np

from mpviz.engine.cells import Cell, Cells
from mpviz.engine.presolve import Presolved
from mpviz.geometry.arrays import Array, drop_noise, product, row_norms
from mpviz.geometry.polyhedra import as_pair, unit_rows
from mpviz.geometry.programs import nearest_point
from mpviz.model.packed import formulas_of
from mpviz.model.region import LocalValue, Region

STEEP = 3e3
"""Where x has a larger slope, the terms of the value lose seven digits as they cancel."""


def to_regions(presolved: Presolved, cells: Cells | Sequence[Cell]) -> list[Region]:
    if not cells:
        return []
    cells = cells if isinstance(cells, Cells) else Cells.of(cells)
    problem, data, from_user = presolved.problem, presolved.balanced, presolved.from_user
    scales, count = presolved.scales, len(problem.b)
    basic, in_basis, directions = cells.basic, cells.in_basis, presolved.sparse_directions

    # A table has a row for each cell and each entry of (φ, 1), so that one product serves all cells.
    width = cells.y.shape[2]
    x = cells.y.mT.reshape(len(cells) * width, -1)
    if directions is not None:
        offset = np.tile(presolved.offset.T, (len(cells), 1))
        x = drop_noise(x @ directions.T + offset, np.abs(x) @ abs(directions).T + np.abs(offset))
    multipliers = np.zeros((len(cells), width, len(scales.rows)))
    multipliers[..., presolved.rows] = basic.mT * (in_basis * presolved.row_factors)[:, None]
    cost = product(data.cost, presolved.to_user).T
    if len(presolved.equalities):
        table, costs = multipliers.reshape(len(x), -1), np.tile(cost, (len(cells), 1))
        curved = x @ data.sparse_Q
        gradient = curved + costs + table[:, np.isfinite(problem.b).nonzero()[0]] @ data.sparse_A
        size = np.abs(np.hstack([curved, table])).max(axis=1) + np.abs(costs).max(axis=1)
        table[:, presolved.equalities] += drop_noise(gradient @ presolved.to_equalities.T, size[:, None])
    x = x.reshape(len(cells), width, -1)
    local_values = _local_values(presolved, cells, x)
    # In the user's own parameters, since a value moved there from the middle of a range loses digits near 0.
    x = product(from_user.T, x)
    curved = (x.reshape(-1, x.shape[2]) @ data.sparse_Q).reshape(x.shape)
    value = _symmetric_product(x, curved / 2 + product(from_user.T, cost)) / scales.cost
    x_formulas = formulas_of((x * scales.variables).mT)
    multiplier_formulas = formulas_of((product(from_user.T, multipliers) * (scales.rows / scales.cost)).mT)

    active, basis = np.zeros((2, len(cells), count), dtype=bool)
    basis[:, presolved.rows] = in_basis
    active[:, presolved.rows] = in_basis | (np.abs(basic) @ np.ones(width) == 0)
    active[:, presolved.constant_rows] = ~presolved.constant_slacks.any(axis=1)
    bases = _row_lists(basis)
    actives = bases if (active == basis).all() else _row_lists(active)
    A, b, ends = _inequalities(presolved, cells)
    for array in (A, b, value):
        array.flags.writeable = False
    parts = zip(map(slice, [0, *ends], ends), actives, bases, x_formulas, multiplier_formulas, value, strict=True)
    return [
        Region(A[span], b[span], *fields, problem, local_value=local_values.get(index))
        for index, (span, *fields) in enumerate(parts)
    ]


def _local_values(presolved: Presolved, cells: Cells, x: Array) -> dict[int, LocalValue]:
    """For steep cells: the cost about a point of each, along axes that part the steep directions of x from the gentle."""
    steep = (np.abs(x[:, :-1]).max(axis=(1, 2), initial=0) > STEEP).nonzero()[0].tolist()
    points = {index: nearest_point(*unit_rows(*as_pair(cells[index].facets))) for index in steep}
    if not (inside := {index: point for index, point in points.items() if point is not None}):
        return {}
    data, x, width = presolved.balanced, x[list(inside)], x.shape[1]
    outward = np.tile(np.eye(width), (len(x), 1, 1))
    outward[:, :-1, :-1], outward[:, :-1, -1] = np.linalg.eigh(x[:, :-1] @ x[:, :-1].mT)[1], list(inside.values())
    x, to_user = outward.mT @ x, presolved.to_user @ outward
    in_x = _symmetric_product(x, x @ data.Q / 2 + (data.cost @ to_user).mT) / presolved.scales.cost
    # Padded for pinned parameters, so that the charts of all regions have one shape.
    charts, matrices = np.zeros((2, len(x), len(presolved.to_user), len(presolved.to_user)))
    charts[:, :width] = np.linalg.solve(outward, presolved.from_user[None])
    matrices[:, :width, :width] = in_x + to_user.mT @ presolved.problem.parameter_cost @ to_user
    return dict(zip(inside, map(LocalValue, charts, matrices), strict=True))


def _symmetric_product(left: Array, right: Array) -> Array:
    half, size = left @ right.mT, np.abs(left) @ np.abs(right).mT
    return drop_noise(half + half.mT, size + size.mT) / 2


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
    numbers = np.arange(masks.shape[1]).astype(object)  # the tuples share these, which saves most of their memory
    columns, ends = numbers[np.nonzero(masks)[1]].tolist(), masks.sum(axis=1).cumsum().tolist()
    return [tuple(columns[start:end]) for start, end in zip([0, *ends], ends, strict=False)]
