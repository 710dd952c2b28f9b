"""The one basis that is optimal at a point once ties are broken.

daqp gives an optimal basis when Q ≻ 0. Lemke's complementary pivoting then settles ties in the order of
`dictionaries`, which no library does, and also does the whole job when Q is singular.
"""

import numpy as np

from mpviz.geometry.arrays import Array, drop_noise, independent_rows, with_one
from mpviz.geometry.programs import solve_qp
from mpviz.geometry.tolerances import PIVOT
from mpviz.solvers.dictionaries import Dictionaries, basis_of, first_signs, lexicographic_minimum
from mpviz.solvers.presolve import Reduced


def optimal_basis(reduced: Reduced, point: Array) -> int | None:
    """None where there is no optimum."""
    z = with_one(point)
    if (reduced.domain @ z < 0).any():
        return None
    if not len(reduced.A):
        return 0
    guesses = [basis_of(independent_rows(reduced.A @ reduced.curvature[1]))]
    if reduced.strictly_convex:
        optimum = solve_qp(reduced.Q, reduced.cost @ z, reduced.A, reduced.right_side @ z)
        if optimum:
            guesses.insert(0, basis_of(np.flatnonzero(optimum.multipliers > 0)))
    for basis in guesses:
        # Starting again from the result removes the round-off that pivoting gathered.
        for _ in range(4):
            settled = _lemke(Dictionaries(reduced, [basis]), z)
            if settled is None:
                break
            if settled == basis:
                return basis
            basis = settled
    return None


def _lemke(start: Dictionaries, z: Array) -> int | None:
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
