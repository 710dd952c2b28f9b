"""The one widget. It carries messages between the browser and a session for each page."""

import secrets
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import anywidget
import traitlets

from mpviz.dashboard.assets import linked_script, plotly_script, static_text
from mpviz.dashboard.explorer import Explorer
from mpviz.dashboard.page import Page
from mpviz.dashboard.painter import Message
from mpviz.dashboard.request import Request
from mpviz.dashboard.session import Session
from mpviz.errors import IncompleteWarning, InputError


class Dashboard(Explorer, anywidget.AnyWidget):
    """One or more pages. The first is solved at once, and each other when it is first opened."""

    _esm = linked_script("widget.js")
    _css = static_text("style.css")
    tabs: Any = traitlets.List().tag(sync=True)
    still_class: Any = traitlets.Unicode().tag(sync=True)

    def __init__(self, pages: Sequence[Page], request: Request, page_for: Callable[[Any], Page]) -> None:
        """`page_for` gives the page of a problem or a solution."""
        self._sessions = {page.key: Session(page, self.send, request, self._changed) for page in pages}
        self._session, self._page_for = self._sessions[pages[0].key], page_for
        super().__init__(tabs=[[page.key, page.title] for page in pages], still_class=f"mp-{secrets.token_hex(6)}")
        self.on_msg(self._receive)
        try:
            self._session.start()
        except InputError:
            self.close()
            raise
        self._warn_if_incomplete()

    def _receive(self, _: object, message: Message, buffers: list[Any]) -> None:
        if message.get("type") == "plotly":
            self.send({"plotly": True}, [plotly_script().read_bytes()])
        elif message.get("type") == "ping":
            self.send({"pong": message.get("sent"), "from": message.get("from")})
        elif session := self._sessions.get(str(message.get("page"))):
            self._session = session
            session.handle(message, buffers)

    def _changed(self, session: Session) -> None:
        if session is self._session:
            self._follow()

    def _request_problem(self, problem: Any, *, wait: bool = True) -> None:
        if len(self._sessions) > 1:
            raise InputError("A widget with several pages takes no problem. Use mpviz.explore(problem).")
        self._session.turn_to(self._page_for(problem), wait=wait)
        if wait:
            self._warn_if_incomplete()

    def _warn_if_incomplete(self) -> None:
        """A solution that was given has had its warning."""
        if shortfall := self._session.shortfall:
            warnings.warn(f"The solution is incomplete: {shortfall}.", IncompleteWarning, stacklevel=4)

    def close(self) -> None:
        for session in self._sessions.values():
            session.close()
        super().close()
