"""Gets a view's sheet to the browser: a small one with its picture, a large one after it, and a huge one never."""

import contextlib
import threading
from collections.abc import Callable

from mpviz.dashboard.live.view import Following
from mpviz.dashboard.painter import Message

AT_ONCE = 15_000
AT_MOST = 2_000_000
"""Sizes of sheets, which are about 200 for each region of a small problem."""


class _Superseded(Exception):
    pass


class Courier:
    def __init__(self, send: Callable[[Message], None]) -> None:
        self._send = send
        self._latest: Following | None = None

    def forget(self) -> None:
        self._latest = None

    def enclosure(self, following: Following | None) -> Message:
        """What to add to a picture."""
        is_new, self._latest = following is not self._latest, following
        if not following or not is_new or following.sheet.size > AT_MOST:
            return {}
        if following.sheet.size <= AT_ONCE:
            return {"sheet": following.for_browser()}
        threading.Thread(target=self._deliver, args=[following], daemon=True).start()
        return {}

    def _deliver(self, following: Following) -> None:
        def tick() -> None:
            if following is not self._latest:
                raise _Superseded

        with contextlib.suppress(_Superseded):
            sheet = following.for_browser(tick)
            tick()
            self._send({"sheet": sheet})
