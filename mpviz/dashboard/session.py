"""One visitor's state on one page: it answers the browser's requests, and solves in the background."""

import contextlib
import logging
import threading
from collections.abc import Callable
from typing import Any

from mpviz.dashboard import markup
from mpviz.dashboard.checking import check
from mpviz.dashboard.form import ControlError, Form
from mpviz.dashboard.jobs import Job
from mpviz.dashboard.page import Changes, Page, Task, View
from mpviz.errors import InputError, MpvizError
from mpviz.files.content import MAX_CASE_BYTES
from mpviz.model.display import typed_text
from mpviz.model.search import Search

Message = dict[str, Any]
Send = Callable[[Message, list[bytes]], None]

PATIENCE = 0.25
"""Seconds for which a request waits for its solve, so that a moving slider gets a picture for every value sent."""
CHECK_AFTER = 1.5
"""Seconds without a request before the solution is checked against cvxpy."""
MAX_EDITABLE_LINES = 50


class Session:
    def __init__(self, page: Page, send: Send) -> None:
        self.page, self._send = page, send
        self.chosen: Changes = {}
        self.view: View | None = None
        self._lock = threading.RLock()
        self._settings: list[dict[str, Any]] = []
        self._view_controls: list[dict[str, Any]] = []
        self._asked: object = None
        self._drawn: object = None
        self._order: list[str] = []
        self._job: Job | None = None
        self._checker: threading.Timer | None = None
        self._error: Message | None = None
        self._failure: Message | None = None
        self._shortfall = self._check_result = ""
        self._doubtful = self._checking = False
        self._received = bytearray()

    def handle(self, message: Message, buffers: list[Any]) -> None:
        """Answer one request, with exactly one reply that carries its id."""
        kind, reply, attached = message.get("type"), {"id": message.get("id")}, []
        if kind == "stop":
            if job := self._job:
                job.stop.set()
            return
        with self._lock:
            self._error, earlier, running = None, self.chosen, self._job
            blamed = str(message.get("key", ""))
            try:
                if kind == "script" and self.view:
                    self._reply(reply | {"script": self.view.script()})
                    return
                if kind == "download" and self.view:
                    attached = [self.view.files()[message["name"]]().encode(errors="replace")]
                    self._reply(reply | {"file": message["name"]}, attached)
                    return
                blamed = self._apply(message, buffers, reply) or blamed
                self._ask(blamed)
                if self.view:
                    self.view.read(Form(self.chosen))
            except Exception as error:
                self._error = _describe(error, blamed)
                self.chosen = earlier
                if not self._settings:
                    self._ask("")
            job = self._job if self._job is not running else None
        if job:
            job.done.wait(PATIENCE)
        with self._lock:
            if job:
                job.awaited = False
            self._reply(reply | self._picture())

    def close(self) -> None:
        with self._lock:
            self._cancel()
            if self._checker:
                self._checker.cancel()

    def _apply(self, message: Message, buffers: list[Any], reply: Message) -> str:
        """Change the chosen values. Returns the control that was touched."""
        kind, changes = message.get("type"), {}
        if kind == "open":
            self._drawn = None
            reply |= {"question": self.page.question, "theory": self.page.theory}
            if message.get("values") is not None:
                self.chosen = dict(message["values"])
        elif kind == "reset":
            self._drawn = None
            self.chosen = {key: value for key, value in self.chosen.items() if key == "example"}
        elif kind == "set":
            changes = dict(message["changes"])
        elif kind == "upload":
            self._received[int(message["start"]) :] = buffers[0] if buffers else b""
            if len(self._received) >= min(message["size"], MAX_CASE_BYTES + 1):
                data, self._received = bytes(self._received), bytearray()
                changes = self.page.upload(str(message["name"]), data)
        elif kind == "drag" and self.view:
            (x, y), (width, height) = map(float, message["point"]), map(float, message["pixel"])
            changes = self.view.drag(message["panel"], (x, y), (width, height))
        elif kind == "press" and self.view:
            changes = self.page.press(message["key"]) or self.view.press(message["key"])
        if "example" in changes:
            self.chosen = {}
        self.chosen = {key: value for key, value in (self.chosen | changes).items() if value is not None}
        return str(message.get("key") or next(iter(changes), ""))

    def _ask(self, blamed: str) -> None:
        """Start solving if the problem's controls have changed. The newest request wins."""
        form = Form(self.chosen)
        task = self.page.setup(form)
        self._settings = form.shown
        if self._asked != (asked := (self.page.revision, form.values)):
            self._cancel()
            self._asked, self._failure, self._job = asked, None, Job(blamed, self._report)
            threading.Thread(target=self._work, args=(task, self._job), daemon=True).start()

    def _cancel(self) -> None:
        job, self._job = self._job, None
        if job:
            job.stop.set()

    def _work(self, task: Task, job: Job) -> None:
        view, failure, shortfall = None, None, ""
        try:
            with job.search() as search:
                search.earlier = self.view.solution._critical_regions if self.view else ()
                view = task(search)
            shortfall = search.shortfall
        except KeyboardInterrupt:
            failure = {"key": job.blamed, "message": "The solve was stopped before it had found anything."}
        except Exception as error:
            failure = _describe(error, job.blamed)
            if self.view is None:  # a link can hold a faulty problem, and the page should still show a picture
                with contextlib.suppress(MpvizError):
                    view = self.page.setup(Form({}))(Search())
        with self._lock:
            if job is self._job:
                self._job, self._failure = None, failure
                if view:
                    self.view, self._drawn, self._shortfall = view, None, shortfall
                    self._check_result, self._doubtful = "", False
                if not job.awaited:
                    self._reply(self._picture())
        job.done.set()

    def _picture(self) -> Message:
        """Everything on the page that may have changed."""
        picture: Message = {}
        if self.view:
            try:
                picture = self._draw(self.view)
            except Exception as error:
                self._error = _describe(error, "")
        controls = self._settings + self._view_controls
        self._check_when_idle()
        return (
            picture
            | {"controls": controls, "chosen": self.chosen, "error": self._error or self._failure}
            | self._status()
        )

    def _draw(self, view: View) -> Message:
        form, picture, panels = Form(self.chosen), {}, {}
        try:
            view.read(form)
        except ControlError as error:  # a link can hold a value that only the solved view can judge
            self._error = _describe(error, "")
            self.chosen = {key: value for key, value in self.chosen.items() if key != error.key}
            return self._draw(view)
        self._view_controls = form.shown
        if self._drawn != (key := (view.scene_key(),)):
            panels = view.scene()
            self._drawn, self._order = key, list(panels)
            notes = view.aside + markup.paragraphs(map(markup.text, view.notes))
            picture = {"files": list(view.files()), "notes": notes, "typed": _editable_text(view)}
        overlay = view.overlay()
        return picture | {
            "order": self._order,
            "columns": view.columns,
            "panels": {name: vars(panel) for name, panel in (panels | overlay.panels).items()},
            "marks": overlay.marks,
            "readout": "".join(overlay.readout),
        }

    def _status(self) -> Message:
        parts = ["Solving…"] if self._job else []
        if self.view and not self._job:
            seconds, solution = self.view.solution.seconds, self.view.solution
            parts = [f"{self.view.summary()} in " + (f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1e3:.0f} ms")]
            if not solution.complete:
                parts.append(f"incomplete: {self._shortfall or solution.shortfall or 'the search was stopped'}")
            parts += [self._check_result] if self._check_result else []
            parts += ["showing the last good problem"] if self._failure else []
        warning = bool(self._failure) or self._doubtful or bool(self.view and not self.view.solution.complete)
        status = {"text": " · ".join(parts), "warning": warning, "solving": bool(self._job)}
        return {"status": status | {"stoppable": bool(self._job and self._job.stoppable)}}

    def _check_when_idle(self) -> None:
        if self._checker:
            self._checker.cancel()
        if self.view and self.view.solution.complete and not self._check_result and not self._job:
            self._checker = threading.Timer(CHECK_AFTER, self._check, [self.view])
            self._checker.daemon = True
            self._checker.start()

    def _check(self, view: View) -> None:
        with self._lock:
            if view is not self.view or self._check_result or self._checking:
                return
            self._check_result, self._checking = "checking with cvxpy…", True
        try:
            check_result, doubtful = check(view.solution)
        except Exception as error:
            check_result, doubtful = f"could not be checked: {_describe(error, '')['message']}", True
        with self._lock:
            self._checking = False
            if view is self.view:
                self._check_result, self._doubtful = check_result, doubtful
                self._reply(self._status())
            else:
                self._check_when_idle()

    def _report(self, job: Job, text: str) -> None:
        if job is self._job:
            self._reply({"status": {"text": text, "warning": False, "solving": True, "stoppable": True}})

    def _reply(self, message: Message, buffers: list[bytes] | None = None) -> None:
        self._send(message | {"page": self.page.key}, buffers or [])


def _editable_text(view: View) -> str:
    """The problem as typed mathematics, if that fits on a screen."""
    problem = view.solution.problem
    if problem.own_variables > MAX_EDITABLE_LINES:  # asked first, since a large problem makes its names on demand
        return ""
    if max(len(problem.variable_names), len(problem.constraint_names)) > MAX_EDITABLE_LINES:
        return ""
    with contextlib.suppress(InputError):
        return typed_text(problem, digits=15)
    return ""


def _describe(error: Exception, blamed: str) -> Message:
    if isinstance(error, MemoryError):
        error = InputError("That needs more memory than a visitor may use. The last good picture stays.")
    if not isinstance(error, MpvizError):
        logging.getLogger("mpviz").debug("A page failed", exc_info=error)
        error = InputError(f"mpviz could not do that ({type(error).__name__}). The last good picture stays.")
    return {"key": error.key if isinstance(error, ControlError) else blamed, "message": str(error)}
