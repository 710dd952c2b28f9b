"""One solve in the background: it can be stopped, yields to other visitors, and cannot outrun its limit."""

import contextlib
import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterator

from mpviz.model.search import Progress, Search

TIME_LIMIT = 30.0
MAX_REGIONS = 20_000
PROGRESS_AFTER = 0.5
GRACE = 2.0
"""Seconds that a solver gets to notice its limit or a stop, before it is interrupted as Ctrl-C would."""


class Job:
    def __init__(self, blamed: str, report: Callable[["Job", str], None]) -> None:
        """`blamed` is the control to show a failure at, and `report` is given a line of progress."""
        self.blamed, self._report = blamed, report
        self.stop, self.done = threading.Event(), threading.Event()
        self.awaited, self.stoppable = True, False
        self.error: Exception | None = None
        self._text = "Solving…"

    def finish(self) -> None:
        """Wait for the end. Ctrl-C stops the solve, which keeps what it has found."""
        try:
            while not self.done.wait(0.1):  # on Windows, Ctrl-C does not end a wait with no timeout
                pass
        except KeyboardInterrupt:
            self.stop.set()
            self.done.wait()

    @contextlib.contextmanager
    def search(self) -> Iterator[Search]:
        search, finished, lock = Search(TIME_LIMIT, MAX_REGIONS, self._progress), threading.Event(), threading.Lock()
        watched = search, threading.current_thread(), finished, lock
        threading.Thread(target=self._watch, args=watched, daemon=True).start()
        try:
            yield search
        finally:
            with lock:
                finished.set()
        if search.shortfall and search.seconds > TIME_LIMIT:
            search.shortfall = f"it reached the time limit of {TIME_LIMIT:g} s"

    def _progress(self, state: Progress) -> None:
        if self.stop.is_set() and state.pending:
            raise KeyboardInterrupt
        self._text = f"{state.stage}: {state.regions:,} done, {state.pending:,} waiting"

    def _watch(self, search: Search, worker: threading.Thread, finished: threading.Event, lock: threading.Lock) -> None:
        deadline = TIME_LIMIT + GRACE
        while not finished.wait(0.25):
            if search.seconds < PROGRESS_AFTER:
                continue
            if not self.stoppable and sys.platform == "linux":  # only there has a thread a priority of its own
                with contextlib.suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, worker.native_id or 0, 10)
            self.stoppable = True
            deadline = min(deadline, search.seconds + GRACE) if self.stop.is_set() else deadline
            with lock:
                if finished.is_set():
                    return
                self._report(self, self._text)
                if search.seconds > deadline:
                    interrupt = ctypes.py_object(KeyboardInterrupt)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(worker.ident or 0), interrupt)
                    deadline += GRACE
