"""Work handed to an executor, with results that come back in the order of the work."""

import warnings
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future
from typing import Any, Generic, TypeVar

Result = TypeVar("Result")
IN_FLIGHT = 64
_PATIENCE = 0.1


class Pipeline(Generic[Result]):
    """Without an executor, or once it has failed, the work is done here when its turn comes."""

    def __init__(self, function: Callable[[Any], Result], executor: Executor | None) -> None:
        self._function, self._executor = function, executor
        self._queue: deque[tuple[Any, Future[Result] | None]] = deque()

    def __len__(self) -> int:
        return len(self._queue)

    def close(self) -> None:
        """Cancel the work that has not begun."""
        for _, future in self._queue:
            if future is not None:
                future.cancel()

    @property
    def has_room(self) -> bool:
        return len(self._queue) < (IN_FLIGHT if self._executor else 1)

    def add(self, work: Any, *, here: bool = False) -> None:
        future = None
        if self._executor and not here:
            try:
                future = self._executor.submit(self._function, work)
            except RuntimeError as error:
                self._give_up(error)
        self._queue.append((work, future))

    def take(self) -> Result | None:
        """The oldest result, or None after a short wait, so that the caller can mind its limits."""
        work, future = self._queue[0]
        if future is not None and self._executor:
            try:
                result = future.result(_PATIENCE)
            except TimeoutError:
                return None
            except (Exception, CancelledError) as error:  # a fault of the work itself is raised again below
                self._give_up(error)
            else:
                self._queue.popleft()
                return result
        self._queue.popleft()
        return self._function(work)

    def _give_up(self, error: BaseException) -> None:
        self._executor = None
        warnings.warn(
            f"The executor failed ({type(error).__name__}), so the rest is solved in this process.",
            RuntimeWarning,
            stacklevel=2,
        )
