"""Checks the solution on a page against cvxpy, once its visitor has paused."""

import threading
from collections.abc import Callable

from mpviz.dashboard.checking import check
from mpviz.dashboard.form import described
from mpviz.model.solution import Solution

CHECK_AFTER = 1.5
"""Seconds without a request."""


class IdleCheck:
    def __init__(self, lock: threading.RLock, report: Callable[[], None]) -> None:
        """`lock` is held by every caller, and while `report` tells of a new result."""
        self.result, self.is_doubtful = "", False
        self._lock, self._report = lock, report
        self._solution: Solution | None = None
        self._timer: threading.Timer | None = None
        self._is_running = False

    def turn_to(self, solution: Solution) -> None:
        self._solution, self.result, self.is_doubtful = solution, "", False

    def postpone(self) -> None:
        """Start the wait afresh."""
        self.cancel()
        if self._solution and self._solution.complete and not self.result:
            self._timer = threading.Timer(CHECK_AFTER, self._check, [self._solution])
            self._timer.daemon = True
            self._timer.start()

    def cancel(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _check(self, solution: Solution) -> None:
        with self._lock:
            if solution is not self._solution or self.result or self._is_running:
                return
            self.result, self._is_running = "checking with cvxpy…", True
        try:
            outcome = check(solution)
        except Exception as error:
            outcome = f"could not be checked: {described(error, '')['message']}", True
        with self._lock:
            self._is_running = False
            if solution is self._solution:
                self.result, self.is_doubtful = outcome
                self._report()
            else:
                self.postpone()
