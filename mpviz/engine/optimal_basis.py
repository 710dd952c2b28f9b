"""The one basis that is optimal at a point once ties are broken.

daqp or HiGHS gives a basis that is optimal or nearly so. A homotopy then finishes the job and settles ties in the order
of `tie_break`, which no library does.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from mpviz.engine.bases import basis_of
from mpviz.engine.homotopy import Homotopy
from mpviz.engine.kkt_systems import Inverted, KKTSystems
from mpviz.engine.pivoted import solve_one
from mpviz.engine.reduced import Reduced
from mpviz.engine.tableau import BlockPivots
from mpviz.engine.tie_break import first_signs
from mpviz.errors import SolverError
from mpviz.geometry.arrays import Array, drop_noise, has_full_rank, independent_rows, split_space, with_one
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.programs import LinearProgram, solve_qp
from mpviz.geometry.tolerances import ROUND_OFF, SAME

_RIDGE = 1e-8
_BLOCK_STEPS = 12


def optimal_basis(reduced: Reduced, point: Array) -> int | None:
    """None where there is no optimum."""
    system = optimal_system(reduced, point)
    return None if system is None else system.bases[0]


def optimal_system(reduced: Reduced, point: Array) -> KKTSystems | None:
    """The KKT system of that basis."""
    z = with_one(point)
    if (reduced.domain @ z > 0).any():
        return None
    if not len(reduced.A):
        return solve_one(reduced, 0)
    return next(filter(None, (_optimal_from(reduced, basis, z) for basis in _guesses(reduced, z))), None)


def _optimal_from(reduced: Reduced, basis: int, z: Array) -> KKTSystems | None:
    """By pivots from any regular basis. Starting again from the result removes the round-off that they gathered."""
    for _ in range(4):
        checkpoint()
        settled = _settled(system := solve_one(reduced, basis), z)
        if settled is None:
            break
        if settled == basis:
            return system
        basis = settled
    return None


def _guesses(reduced: Reduced, z: Array) -> Iterator[int]:
    """Bases to pivot from, the likeliest first."""
    A, b, (root, flat) = reduced.A, reduced.right_side @ z, reduced.curvature
    cost, smallest = reduced.cost @ z, (root**2).sum(axis=1).min(initial=1)
    if reduced.is_large and not root.size:
        with suppress(SolverError):
            program = LinearProgram(A, b)
            vertex = program.minimise(cost)
            if vertex.status != "optimal":
                return
            held = program.held_rows()
            yield basis_of(held) if len(held) == len(cost) else _completed(reduced, held, b - A @ vertex.x)
    elif reduced.is_large and len(A) <= 3 * len(cost) and (basis := _by_block_pivots(reduced, z)) is not None:
        yield basis
    # A little curvature moves the optimum, but seldom off its basis, and pivoting mends that.
    ridge = _RIDGE if flat.size or smallest < _RIDGE else 0.0
    optimum = solve_qp(reduced.Q + ridge * np.eye(len(cost)), cost, A, b)
    if optimum:
        yield _completed(reduced, np.flatnonzero(optimum.multipliers > 0).tolist(), b - A @ optimum.x)
    yield basis_of(independent_rows(A @ flat))
    if optimum and reduced.Q.any():  # at a vertex, a nearly singular Q does no harm
        yield basis_of(independent_rows(A))


def _by_block_pivots(reduced: Reduced, z: Array) -> int | None:
    """Pivot on all negative rows at once. Where that works it takes a few steps, and daqp would take hundreds."""
    basis = basis_of(independent_rows(reduced.A @ reduced.curvature[1]))
    start = Inverted(reduced, [basis])
    if not start.regular[0]:
        return None
    tableau = start.move_to(0)
    first = np.vstack([start.y[0], start.basic[0]]) @ z
    unknowns, size = first, len(reduced.Q)
    for _ in range(_BLOCK_STEPS):
        checkpoint()
        if not len(negative := np.flatnonzero(unknowns[size:] < -SAME)):
            return basis
        basis ^= basis_of(negative)
        if basis.bit_count() > size or not (pivots := BlockPivots(tableau, [basis])).regular[0]:
            break
        unknowns = pivots.apply(np.zeros(1, dtype=np.intp), first[None, None])[0, 0]
    return None


def _completed(reduced: Reduced, held: list[int], slacks: Array) -> int:
    """The held rows, and the nearest others that it takes to fix y where Q is flat."""
    A, flat = reduced.A, reduced.curvature[1]
    fixing = A[held] @ flat
    if has_full_rank(fixing.T @ fixing):
        return basis_of(held)
    nearness = np.maximum(1 / (1 + 1e3 * np.abs(slacks)), 1e-4)
    return basis_of({*held, *independent_rows(A @ (flat @ split_space(fixing)[1]) * nearness[:, None])})


def _settled(start: KKTSystems, z: Array) -> int | None:
    """Lemke's method: lift all basic variables until they are positive, and then lower them back to τ = 0."""
    if not start.regular[0]:
        return None
    levels = drop_noise(start.basic[0] @ z, np.abs(start.basic[0]) @ np.abs(z))
    if (levels >= 0).all():
        zero = np.flatnonzero(levels == 0)
        if not len(zero) or (first_signs(start.perturbation(np.zeros_like(zero), zero)) > 0).all():
            return start.bases[0]
    noise = np.array([np.full(len(levels), ROUND_OFF), start.noise[0] @ np.abs(z)])
    unknowns = np.hstack([np.zeros((2, len(start.reduced.Q))), [-np.ones(len(levels)), levels]])
    path = Homotopy(start.reduced, start.move_to(0), unknowns, noise, unit=0)
    met: set[int] = set()
    while path.basis not in met and len(met) < 50 * len(levels):  # only round-off can lead round in a circle
        met.add(path.basis)
        checkpoint()
        root, rows = path.next_root()
        if root > 0:
            return path.basis
        row = path.first_of(rows)
        if root == 0 and first_signs(path.perturbation(np.array([row])))[0] > 0:
            return path.basis
        if not path.cross(row, root):
            return None
    return None
