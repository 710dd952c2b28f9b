"""Write down a method's steps in the user's own rows and parameters."""

from dataclasses import dataclass

from mpviz.engine.bases import rows_of
from mpviz.engine.presolve import Presolved
from mpviz.geometry.arrays import Array, product, with_one
from mpviz.geometry.polyhedra import as_pair
from mpviz.model.search import Search
from mpviz.model.steps import Step, Verdict

MAX_STEPS = 5_000


@dataclass(frozen=True)
class Recorder:
    presolved: Presolved
    search: Search

    def add(
        self,
        verdict: Verdict,
        reason: str,
        basis: int | None = None,
        parent: int | None = None,
        sides: Array | None = None,
        point: Array | None = None,
    ) -> None:
        if len(self.search.steps) >= MAX_STEPS:
            return
        shape = None if sides is None else as_pair(product(sides, self.presolved.from_user))
        place = None if point is None else (self.presolved.to_user @ with_one(point))[:-1]
        self.search.steps.append(Step(verdict, reason, self._rows(basis), self._rows(parent), shape, place))

    def _rows(self, basis: int | None) -> tuple[int, ...] | None:
        return None if basis is None else tuple(self.presolved.rows[rows_of(basis)].tolist())
