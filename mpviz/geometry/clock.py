"""Lets any long loop mind the limits of the search that it works for, without being handed that search."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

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
