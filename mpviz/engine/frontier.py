"""The bases that wait to be examined, here or by an executor. Each is taken once, in the order of arrival."""

from collections import deque
from collections.abc import Iterable
from functools import partial

from mpviz.engine.findings import Findings, examine
from mpviz.engine.reduced import Reduced
from mpviz.engine.sharing import Pipeline
from mpviz.model.search import Search

BATCH_ENTRIES = 400_000
"""Numbers in the largest stacked array of a batch; more would leave the processor's cache."""
TASK_SIZE = 128
"""Bases in one task for an executor. Fewer than a quarter of that are not worth sending."""


def batch_size(reduced: Reduced) -> int:
    rows, size = reduced.A.shape
    if reduced.is_large:
        return max(1, BATCH_ENTRIES // ((rows + size) * (reduced.dimension + 4)))
    return min(512, max(1, BATCH_ENTRIES // max(1, (rows + size) * 2 * size)))


class Frontier:
    def __init__(self, reduced: Reduced, search: Search, seen: Iterable[int]) -> None:
        self.seen = set(seen)
        self._waiting = deque[int]()
        self._pipeline = Pipeline(partial(examine, reduced), None if search.watched else search.executor)
        self._batch = batch_size(reduced)
        if search.watched:
            self._batch = 1
        elif search.executor:
            self._batch = min(self._batch, TASK_SIZE)

    def __len__(self) -> int:
        """The bases that wait, and the batches that are being examined."""
        return len(self._waiting) + len(self._pipeline)

    def add(self, bases: Iterable[int]) -> None:
        fresh = [basis for basis in dict.fromkeys(bases) if basis not in self.seen]
        self.seen.update(fresh)
        self._waiting.extend(fresh)

    def hand_out(self) -> None:
        """Start full batches, and a smaller one only if little else is under way."""
        waiting, pipeline = self._waiting, self._pipeline
        while waiting and pipeline.has_room and (len(waiting) >= self._batch or len(pipeline) < 2):
            bases = [waiting.popleft() for _ in range(min(self._batch, len(waiting)))]
            pipeline.add(bases, here=len(bases) < self._batch / 4)

    def examine_next(self) -> Findings | None:
        return self._pipeline.take()

    def close(self) -> None:
        self._pipeline.close()
