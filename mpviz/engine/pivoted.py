"""The KKT systems of a large problem, solved by pivots from a tableau and judged by their residuals."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np

from mpviz.engine.bases import membership
from mpviz.engine.kkt_systems import Formulas, Inverted, KKTSystems, Sizes
from mpviz.engine.reduced import Reduced
from mpviz.engine.tableau import BlockPivots, Tableau
from mpviz.geometry.arrays import Array, Indices
from mpviz.geometry.clock import checkpoint
from mpviz.geometry.tolerances import DRIFT, ROUND_OFF, THIN

REACH = 32
"""The most rows in which the bases of a stack differ from their tableau. The work grows with the cube of that."""
TRIALS = 4
"""Random right sides, whose solutions tell how accurate a tableau is, and how strongly each row answers an error."""


@lru_cache(maxsize=16)
def trial_sides(rows: int, size: int) -> Array:
    """The first half are values of f, and the others of b."""
    sides = np.random.default_rng(0).normal(size=(TRIALS, size + rows))
    sides[: TRIALS // 2, size:] = sides[TRIALS // 2 :, :size] = 0
    return sides


class _Updated(Formulas):
    """Each basis has a table of unknowns (y, basic): a row for each entry of (φ, 1), then one for each trial."""

    def _residuals(self, known: Array, unknowns: Array) -> Array:
        """(f, b) less Qy + Aᵀλ and Ay + s."""
        reduced, size = self.reduced, len(self.reduced.Q)
        columns = unknowns.reshape(-1, unknowns.shape[2]).T.copy()
        y, basic = columns[:size], columns[size:]
        multipliers = basic * self.in_basis.T.repeat(len(known), axis=1)
        basic -= multipliers
        basic += reduced.sparse_A @ y
        y[:] = reduced.times_Q(y) + reduced.sparse_A.T @ multipliers
        return known - columns.T.reshape(unknowns.shape)

    def _sizes(self, formulas: Array, least: Array | float = 0.0) -> Sizes:
        size, held = len(self.reduced.Q), self.in_basis[:, None]
        found, given = np.abs(formulas), np.abs(self.reduced.known)
        primal = np.maximum(found[..., :size].max(axis=2), (given[:, size:] * held).max(axis=2))
        dual = np.maximum((found[..., size:] * held).max(axis=2), given[:, :size].max(axis=1))
        return Sizes.of(primal, np.maximum(dual, least))

    def _set_unknowns(self, formulas: Array, trials: Array, sizes: Sizes) -> None:
        size, half = len(self.reduced.Q), TRIALS // 2
        squares = trials[..., size:] ** 2 / half
        gain, cost_gain = np.sqrt(np.maximum(squares.sum(axis=1), 1)), np.sqrt(squares[:, :half].sum(axis=1))
        self._set_formulas(formulas[..., :size].mT, formulas[..., size:].mT, gain, cost_gain, sizes)


class Traced(_Updated):
    """Unknowns as a homotopy left them. They count as `regular` if they are as exact as a solve would make them."""

    def __init__(self, reduced: Reduced, by_basis: Mapping[int, Array]) -> None:
        self.reduced, self.bases, unknowns = reduced, list(by_basis), np.array(list(by_basis.values()))
        self.in_basis = membership(self.bases, len(reduced.A))
        formulas, trials = unknowns[:, :-TRIALS], unknowns[:, -TRIALS:]
        size, sizes = len(reduced.Q), self._sizes(formulas)
        errors = np.abs(self._residuals(reduced.known, formulas)) / (ROUND_OFF / 10)
        in_gradient = errors[..., :size].max(axis=2)
        in_rows = (errors[..., size:] - np.abs(reduced.known[:, size:])).max(axis=2)
        self.regular = ((in_gradient <= sizes.whole) & (in_rows <= sizes.primal)).all(axis=1)
        self._set_unknowns(formulas, trials, sizes)


class Pivoted(_Updated, KKTSystems):
    """One block pivot to each basis, and one step of refinement. It is `regular` unless its tableau has drifted."""

    def __init__(self, reduced: Reduced, start: Tableau, bases: Sequence[int], *, breaks_ties: bool = True) -> None:
        self.reduced, self.bases, self._pivots = reduced, bases, BlockPivots(start, bases)
        self.in_basis, nodes, width = self._pivots.in_basis, np.arange(len(bases)), len(reduced.known)
        known = np.vstack([reduced.known, trial_sides(*reduced.A.shape)])
        before = start.solve(known)
        unknowns = self._pivots.apply(nodes, before[None].repeat(len(bases), axis=0))
        residuals, trials = self._residuals(known, unknowns), unknowns[:, width:]

        # Even a fresh inverse leaves residuals in proportion to its entries. Formulas are refined, and tolerate more of
        # that than the columns which break ties.
        allowed = DRIFT * (np.abs(trials).max(axis=(1, 2)) / 1e3).clip(1, 100 if breaks_ties else 1e5)
        self.regular = self._pivots.regular & (np.abs(residuals[:, width:]).max(axis=(1, 2)) <= allowed)

        corrections = start.solve(residuals[:, :width].reshape(-1, known.shape[1]))
        formulas = unknowns[:, :width] + self._pivots.apply(nodes, corrections.reshape(len(bases), width, -1))
        # Where a parameter has ceased to act, a trace of its part in the first tableau is left.
        trace = THIN * np.abs(before[:width, start.inputs]).max(axis=1)
        self._set_unknowns(formulas, trials, self._sizes(formulas, least=trace))

    def columns(self, nodes: Indices, rows: Indices) -> Array:
        return self._pivots.columns(nodes, rows)

    def _tableau(self, node: int) -> Tableau:
        return self._pivots.tableau(node)


def solve_one(reduced: Reduced, basis: int) -> KKTSystems:
    """One basis: by pivots if they are accurate enough, else afresh. A large problem keeps its tableau."""
    systems: KKTSystems | None = None
    start = reduced.latest.tableau
    if reduced.is_large and start and 2 * (start.basis ^ basis).bit_count() <= len(start.response):
        systems = Pivoted(reduced, start, [basis])
    if systems is None or not systems.regular[0]:
        systems = Inverted(reduced, [basis])
    if reduced.is_large and systems.regular[0]:
        systems.move_to(0)
    return systems


def solve_many(reduced: Reduced, bases: Sequence[int]) -> Iterator[KKTSystems]:
    """Stacks that hold each basis once as regular, unless it is singular."""
    if not reduced.is_large:
        yield Inverted(reduced, bases)
        return
    waiting = list(bases)
    while waiting:
        checkpoint()
        start = reduced.latest.tableau
        near = [basis for basis in waiting if start and (start.basis ^ basis).bit_count() <= REACH]
        if not (start and near):
            yield solve_one(reduced, waiting.pop(0))
            continue
        waiting = [basis for basis in waiting if (start.basis ^ basis).bit_count() > REACH]
        yield (systems := Pivoted(reduced, start, near))
        for node in np.flatnonzero(~systems.regular).tolist():
            checkpoint()
            yield (fresh := Inverted(reduced, [near[node]]))
            if fresh.regular[0]:
                fresh.move_to(0)
