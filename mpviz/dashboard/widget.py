"""The one widget. It carries messages between the browser and a session for each page."""

from collections.abc import Sequence
from typing import Any

import anywidget
import traitlets

from mpviz.dashboard.assets import linked_script, plotly_script, static_text
from mpviz.dashboard.page import Page
from mpviz.dashboard.session import Message, Session


class Dashboard(anywidget.AnyWidget):
    """One or more pages. A page is solved when it is first opened."""

    _esm = linked_script("widget.js")
    _css = static_text("style.css")
    tabs: Any = traitlets.List().tag(sync=True)

    def __init__(self, pages: Sequence[Page]) -> None:
        self._sessions = {page.key: Session(page, self.send) for page in pages}
        super().__init__(tabs=[[page.key, page.title] for page in pages])
        self.on_msg(self._receive)

    def _receive(self, _: object, message: Message, buffers: list[Any]) -> None:
        if message.get("type") == "plotly":
            self.send({"plotly": True}, [plotly_script().read_bytes()])
        elif message.get("type") == "traits":  # host.js has the script and the styles already
            self.send({"traits": {"tabs": self.tabs}})
        elif message.get("type") == "ping":
            self.send({"pong": message.get("sent"), "from": message.get("from")})
        elif session := self._sessions.get(str(message.get("page"))):
            session.handle(message, buffers)

    def close(self) -> None:
        for session in self._sessions.values():
            session.close()
        super().close()
