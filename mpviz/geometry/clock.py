"""Lets any long loop mind the limits of the search that it works for, without being handed that search."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Result = TypeVar("Result")
_PATIENCE = 0.05
_watcher: ContextVar[Callable[[], None] | None] = ContextVar("watcher", default=None)


class Stopped(Exception):
    """A search has reached a limit. The message says which."""


def checkpoint() -> None:
    """Raises Stopped or KeyboardInterrupt if the running search is to end. Outside a search it does nothing."""
    if watcher := _watcher.get():
        watcher()


@contextmanager
def watched_by(watcher: Callable[[], None]) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def in_background(work: Callable[[], Result]) -> Result:
    """Wait for work that another thread does, so that a stop is heard even in the middle of a long call into LAPACK.

    After a stop that thread goes on to its next checkpoint, and its result is thrown away.
    """
    abandoned = threading.Event()

    def end_if_abandoned() -> None:
        if abandoned.is_set():
            raise Stopped

    def watched_work() -> Result:
        with watched_by(end_if_abandoned):
            return work()

    pool = ThreadPoolExecutor(1)
    try:
        future = pool.submit(watched_work)
        while not wait([future], _PATIENCE).done:
            checkpoint()
        return future.result()
    finally:
        abandoned.set()
        pool.shutdown(wait=False)
