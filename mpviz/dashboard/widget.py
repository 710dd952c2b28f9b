"""The one widget. It carries messages between the browser and a session for each page."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from mpviz.dashboard.page import Page
from mpviz.dashboard.session import Message, Session

STATIC = Path(__file__).parent / "static"
SCRIPTS = ("dom", "marks", "panel", "controls", "page", "app")


def plotly_script() -> Path:
    """plotly.js as the plotly package ships it, found without importing that package."""
    package = find_spec("plotly")
    assert package
    return Path(str(package.origin)).parent / "package_data" / "plotly.min.js"


class Dashboard(anywidget.AnyWidget):
    """One or more pages. A page is solved when it is first opened."""

    _esm = "\n".join((STATIC / f"{name}.js").read_text(encoding="utf-8") for name in SCRIPTS)
    _css = (STATIC / "style.css").read_text(encoding="utf-8")
    tabs: Any = traitlets.List().tag(sync=True)

    def __init__(self, pages: Sequence[Page]) -> None:
        self._sessions = {page.key: Session(page, self.send) for page in pages}
        super().__init__(tabs=[[page.key, page.title] for page in pages])
        self.on_msg(self._receive)

    def _receive(self, _: object, message: Message, buffers: list[Any]) -> None:
        if message.get("type") == "plotly":
            self.send({"plotly": True}, [plotly_script().read_bytes()])
        elif session := self._sessions.get(str(message.get("page"))):
            session.handle(message, buffers)

    def close(self) -> None:
        for session in self._sessions.values():
            session.close()
        super().close()
