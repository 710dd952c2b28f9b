"""Runs in a notebook's kernel, and shows each widget as what a static page can make of it."""

from collections.abc import Iterator
from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython
from IPython.display import display
from IPython.utils.capture import capture_output

from mpviz.dashboard.recordings import entries_of_stage
from mpviz.dashboard.saved_page import start_of
from mpviz.dashboard.widget import Dashboard
from mpviz.errors import InputError

MIME_TYPE = "application/vnd.mpviz+json"


def start() -> None:
    shell: Any = get_ipython()
    formatter = shell.display_formatter.ipython_display_formatter
    formatter.for_type(ipywidgets.Widget, lambda widget: display({MIME_TYPE: list(parts_of(widget))}, raw=True))
    ipywidgets.Output.__enter__, ipywidgets.Output.__exit__ = _start_keeping, _stop_keeping


def _start_keeping(widget: Any) -> None:
    """An Output leaves it to a browser to collect what it shows, and there is none."""
    capture = capture_output(stderr=False)
    vars(widget).setdefault("_keeping", []).append((capture, capture.__enter__()))


def _stop_keeping(widget: Any, *error: Any) -> None:
    capture, kept = widget._keeping.pop()
    capture.__exit__(*error)
    printed = [{"text/plain": kept.stdout}] if kept.stdout else []
    vars(widget).setdefault("_kept", []).extend([*printed, *(output.data for output in kept.outputs)])


def parts_of(widget: ipywidgets.Widget) -> Iterator[dict[str, Any]]:
    if isinstance(widget, Dashboard):
        yield _dashboard(widget)
    elif hasattr(widget, "question"):
        yield {"question": widget.question}
    elif isinstance(widget, ipywidgets.Box):
        for child in widget.children:
            yield from parts_of(child)
    elif isinstance(widget, ipywidgets.Output):
        yield from ({"data": data} for data in getattr(widget, "_kept", ()))
    elif isinstance(widget, ipywidgets.HTML):
        yield {"data": {"text/html": widget.value}}
    else:
        yield {"control": getattr(widget, "description", ""), "value": str(getattr(widget, "value", ""))[:80]}


def _dashboard(widget: Dashboard) -> dict[str, Any]:
    """The site has the dashboard's own pages already."""
    stage, keys = widget._session.stage, [key for key, _ in widget.tabs]
    if stage is None:
        return {"data": {}}
    if not stage.page.is_users and not (stage.chosen or stage.panels or stage.view.wanted_axes):
        return {"pages": keys}
    try:
        first, *others = entries_of_stage(stage, {})
    except InputError:
        return {
            "data": {kind: image for kind, image in widget._still().items() if "image" in kind},
            "needs_python": True,
        }
    return {"key": stage.page.key, "entries": [first | {"start": start_of(stage, first["recording"])}, *others]}
