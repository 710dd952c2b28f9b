"""Turn cells of the reduced problem into regions in the user's own variables, rows and parameters."""

from collections.abc import Sequence
from typing import Any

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
    """Here a formula has a row for each entry of (φ, 1), so that one matrix product serves all cells."""
    if not cells:
        return []
    cells = cells if isinstance(cells, Cells) else Cells.of(cells)
    problem, scales, to_point = presolved.problem, presolved.scales, presolved.from_user.T
    cost, x = product(presolved.balanced.cost, presolved.to_user).T, _x(presolved, cells)
    multipliers, local_values = _multipliers(presolved, cells, x, cost), _local_values(presolved, cells, x)

    # In the user's own parameters, since a value moved there from the middle of a range loses digits near 0.
    x = product(to_point, x)
    values = _symmetric_product(x, _times(x, presolved.balanced.sparse_Q) / 2 + product(to_point, cost)) / scales.cost
    x_formulas = formulas_of((x * scales.variables).mT)
    multiplier_formulas = formulas_of((product(to_point, multipliers) * (scales.rows / scales.cost)).mT)

    (A, b, ends), (actives, bases) = _inequalities(presolved, cells), _active_sets(presolved, cells)
    for array in (A, b, values):
        array.flags.writeable = False
    return [
        Region(
            A[span],
            b[span],
            actives[index],
            bases[index],
            x_formulas[index],
            multiplier_formulas[index],
            values[index],
            problem,
            local_value=local_values.get(index),
        )
        for index, span in enumerate(map(slice, [0, *ends], ends))
    ]


def _times(stack: Array, matrix: Any) -> Array:
    count, width, length = stack.shape
    return (stack.reshape(count * width, length) @ matrix).reshape(count, width, matrix.shape[1])


def _x(presolved: Presolved, cells: Cells) -> Array:
    y, directions, offset = cells.y.mT, presolved.sparse_directions, presolved.offset.T
    if directions is None:
        return y
    return drop_noise(_times(y, directions.T) + offset, _times(np.abs(y), abs(directions).T) + np.abs(offset))


def _multipliers(presolved: Presolved, cells: Cells, x: Array, cost: Array) -> Array:
    data, multipliers = presolved.balanced, np.zeros((*x.shape[:2], len(presolved.scales.rows)))
    multipliers[..., presolved.rows] = cells.basic.mT * (cells.in_basis * presolved.row_factors)[:, None]
    if len(presolved.equalities):
        curved, switched_on = _times(x, data.sparse_Q), np.flatnonzero(np.isfinite(presolved.problem.b))
        gradient = curved + cost + _times(multipliers[..., switched_on], data.sparse_A)
        size = np.abs(np.concatenate([curved, multipliers], axis=2)).max(axis=2) + np.abs(cost).max(axis=1)
        eliminated = _times(gradient, presolved.to_equalities.T)
        multipliers[..., presolved.equalities] = drop_noise(eliminated, size[..., None])
    return multipliers


def _active_sets(presolved: Presolved, cells: Cells) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
    """The user's rows that are tight on each whole cell, and those in its basis."""
    active, basis = np.zeros((2, len(cells), len(presolved.problem.b)), dtype=bool)
    basis[:, presolved.rows] = cells.in_basis
    active[:, presolved.rows] = cells.in_basis | (np.abs(cells.basic) @ np.ones(cells.basic.shape[2]) == 0)
    active[:, presolved.constant_rows] = ~presolved.constant_slacks.any(axis=1)
    bases = _row_lists(basis)
    return bases if (active == basis).all() else _row_lists(active), bases


def _local_values(presolved: Presolved, cells: Cells, x: Array) -> dict[int, LocalValue]:
    """For steep cells: the cost about a point of each, along axes that part the steep directions from the gentle."""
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
