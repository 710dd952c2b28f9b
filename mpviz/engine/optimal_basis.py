"""The one basis that is optimal at a point once ties are broken.

daqp gives a basis that is optimal or nearly so. Lemke's complementary pivoting then finishes the job and settles ties
in the order of `kkt_systems`, which no library does.
"""

from collections.abc import Iterator

import numpy as np

from mpviz.engine.bases import basis_of
from mpviz.engine.kkt_systems import KKTSystems, first_signs, lexicographic_minimum
from mpviz.engine.presolve import Reduced
from mpviz.geometry.arrays import Array, drop_noise, independent_rows, split_space, with_one
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.programs import solve_qp
from mpviz.geometry.tolerances import PIVOT

_RIDGE = 1e-8


def optimal_basis(reduced: Reduced, point: Array) -> int | None:
    """None where there is no optimum."""
    z = with_one(point)
    if (reduced.domain @ z > 0).any():
        return None
    if not len(reduced.A):
        return 0
    for basis in _guesses(reduced, z):
        # Starting again from the result removes the round-off that pivoting gathered.
        for _ in range(4):
            checkpoint()
            settled = _lemke(KKTSystems(reduced, [basis]), z)
            if settled is None:
                break
            if settled == basis:
                return basis
            basis = settled
    return None


def _guesses(reduced: Reduced, z: Array) -> Iterator[int]:
    """Bases to pivot from, the likeliest first."""
    A, b, flat = reduced.A, reduced.right_side @ z, reduced.curvature[1]
    cost, smallest = reduced.cost @ z, (reduced.curvature[0] ** 2).sum(axis=1).min(initial=1)
    # A little curvature moves the optimum, but seldom off its basis, and pivoting mends that.
    ridge = _RIDGE if flat.size or smallest < _RIDGE else 0.0
    optimum = solve_qp(reduced.Q + ridge * np.eye(len(cost)), cost, A, b)
    if optimum:
        held = np.flatnonzero(optimum.multipliers > 0)
        loose = flat @ split_space(A[held] @ flat)[1] if flat.size else flat
        nearness = 1 / (1 + 1e3 * np.abs(b - A @ optimum.x))
        yield basis_of({*held, *independent_rows(A @ loose * np.maximum(nearness, 1e-4)[:, None])})
    yield basis_of(independent_rows(A @ flat))
    if optimum and reduced.Q.any():  # at a vertex, a nearly singular Q does no harm
        yield basis_of(independent_rows(A))


def _lemke(start: KKTSystems, z: Array) -> int | None:
    if not start.regular[0]:
        return None
    count = start.in_basis.shape[1]
    rows = np.arange(count)
    values = drop_noise(start.basic[0] @ z, np.abs(start.basic[0]) @ np.abs(z))
    if (values > 0).all():
        return basis_of(np.flatnonzero(start.in_basis[0]))
    # Column 0 holds the values, then come the slacks and the multipliers, last row first, then the artificial.
    table = np.column_stack([values, start.perturbation(np.zeros_like(rows), rows), -np.ones(count)])
    artificial = 2 * count + 1
    basic = count - rows + count * start.in_basis[0]
    if (first_signs(table[:, :-1]) < 0).any():
        entering, row = artificial, lexicographic_minimum(table[:, :-1])
        for _ in range(50 * count):
            checkpoint()
            pivot_row = table[row] / table[row, entering]
            changed = np.flatnonzero(table[:, entering])
            change = np.outer(table[changed, entering], pivot_row)
            rest = table[changed] - change
            table[changed] = np.where(np.abs(rest) <= PIVOT / 10 * np.abs(change), 0, rest)
            table[row] = pivot_row
            leaving, basic[row] = basic[row], entering
            if leaving == artificial:
                break
            entering = leaving + count if leaving <= count else leaving - count
            column = table[:, entering]
            blocking = np.flatnonzero(column > PIVOT * max(1, np.abs(column).max()))
            if not len(blocking):
                return None
            row = blocking[lexicographic_minimum(table[blocking, :-1] / column[blocking, None])]
        else:
            return None
    return basis_of(2 * count - basic[basic > count])
