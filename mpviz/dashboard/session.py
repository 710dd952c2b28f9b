"""One visitor's state on one page: it answers the browser's requests, and solves in the background."""

import contextlib
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from mpviz.dashboard.courier import Courier
from mpviz.dashboard.form import FILE, ControlError, Form, described
from mpviz.dashboard.idle_check import IdleCheck
from mpviz.dashboard.jobs import Job
from mpviz.dashboard.page import Changes, Page, Task, View
from mpviz.dashboard.painter import SAVED_PAGE, Message, Painter, following_of, summary
from mpviz.dashboard.recordings import Stage
from mpviz.dashboard.request import Request, controls_at, point_in
from mpviz.dashboard.saved_page import saved_page
from mpviz.errors import InputError, MpvizError
from mpviz.files.content import MAX_CASE_BYTES
from mpviz.model.problem import ParametricProblem
from mpviz.model.search import Search
from mpviz.model.solution import Solution

Send = Callable[[Message, list[bytes]], None]

PATIENCE = 0.25
"""Seconds for which a request waits for its solve, so that a moving slider gets a picture for every value sent."""


class State(NamedTuple):
    """What Python can read of a page."""

    problem: ParametricProblem | None = None
    solution: Solution | None = None
    region: int | None = None
    point: list[float] | None = None


class Session:
    def __init__(
        self, page: Page, send: Send, request: Request | None = None, tell: Callable[["Session"], None] | None = None
    ) -> None:
        """`tell` is called, with no lock held, whenever `state` may have changed."""
        self.page, self._key, self._send, self._request, self._tell = page, page.key, send, request or Request(), tell
        self.chosen: Changes = {}
        self.view: View | None = None
        self.state = State()
        self._lock = threading.RLock()
        self._painter, self._courier = Painter(self._request.panels), Courier(self._reply)
        self._settings: list[dict[str, Any]] = []
        self._view_form = Form({})
        self._asked: object = None
        self._introduced: Page | None = None
        self._job: Job | None = None
        self._check = IdleCheck(self._lock, lambda: self._reply(self._status()))
        self._error: Message | None = None
        self._failure: Message | None = None
        self.shortfall = ""
        self._keeps_point = self._is_watched = self._sends_sheets = False
        self._received = bytearray()
        self._for_a_lost_file: Changes = {}

    @property
    def stage(self) -> Stage | None:
        return Stage(self.page, self.view, self.chosen, self._request.panels) if self.view else None

    def start(self) -> None:
        """Solve before any browser has asked. Raises if the request does not fit the result."""
        with self._lock:
            self._keeps_point = True
            job = self._solve()
        self._await(job)
        self.check_request()

    def check_request(self) -> None:
        if self.view:
            self._request.check(len(self.view.solution.problem.point_min))
        if self.view and self._request.panels:
            with self._lock:
                offered = list(self.view.scene())
            if unknown := [name for name in self._request.panels if name not in offered]:
                raise InputError(f"There is no panel {unknown[0]!r}. This page has {', '.join(offered)}.")

    def move(self, point: Any) -> None:
        with self._lock:
            if not self.view:
                raise InputError("Nothing has been solved, so there is no point to move.")
            self.chosen = self.chosen | controls_at(self.view, point)
        self._await(None)

    def turn_to(self, page: Page, *, wait: bool) -> None:
        """Show another problem with the view as it is. With `wait`, a failure is raised and changes nothing."""
        with self._lock:
            earlier = self.page, self.chosen, self._settings, self._asked
            page.colours, self._keeps_point = self.page.colours, True
            self.page, self._asked = page, None
            self.chosen = {key: value for key, value in self.chosen.items() if key in self._view_form.values}
            job = self._solve()
        if wait:
            job.finish()
            if job.error:
                with self._lock:
                    self.page, self.chosen, self._settings, self._asked = earlier
                    self._failure, self._error, self._keeps_point = None, None, False
        self._await(job, None if wait else PATIENCE)
        if wait and job.error:
            raise job.error

    def snapshot(self) -> Message:
        """The picture with all its panels, or nothing if there is none."""
        with self._lock, contextlib.suppress(MpvizError):
            return Stage(self.page, self.view, self.chosen).picture() if self.view else {}
        return {}

    def _solve(self) -> Job:
        """Start solving for a caller in Python."""
        self._error = None
        try:
            self._ask("")
        except MpvizError as error:
            refused, self._error = Job("", self._report), described(error, "")
            refused.error = error
            refused.done.set()
            return refused
        assert self._job
        return self._job

    def _await(self, job: Job | None, seconds: float | None = None, reply: Message | None = None) -> None:
        """Wait for a solve, then show the outcome. If it takes longer than `seconds`, it will show itself."""
        if job and seconds is None:
            job.finish()
        elif job:
            job.done.wait(seconds)
        with self._lock:
            if job:
                job.awaited = False
            self._show(reply or {})
        if self._tell:
            self._tell(self)

    def handle(self, message: Message, buffers: list[Any]) -> None:
        """Answer one request, with exactly one reply that carries its id."""
        kind, reply = message.get("type"), {"id": message.get("id")}
        if kind == "stop":
            if job := self._job:
                job.stop.set()
            return
        with self._lock:
            self._error, earlier, running = None, self.chosen, self._job
            self._is_watched = True
            blamed = str(message.get("key", ""))
            try:
                if kind == "script" and self.view:
                    self._reply(reply | {"script": self.view.script()})
                    return
                if kind == "download" and self.view:
                    content = self._file(self.view, message["name"]).encode(errors="replace")
                    self._reply(reply | {"file": message["name"]}, [content])
                    return
                blamed = self._apply(message, buffers) or blamed
                self._ask(blamed)
                if self.view:
                    self.view.read(Form(self.chosen))
            except Exception as error:
                self._error = described(error, blamed)
                self.chosen = earlier
                if not self._settings:
                    self._ask("")
            job = self._job if self._job is not running else None
        self._await(job, PATIENCE, reply)

    def close(self) -> None:
        with self._lock:
            self._cancel()
            self._courier.forget()
            self._check.cancel()

    def _file(self, view: View, name: str) -> str:
        return saved_page(self.stage) if name == SAVED_PAGE and self.stage else view.files()[name]()

    def _apply(self, message: Message, buffers: list[Any]) -> str:
        """Change the chosen values. Returns the control that was touched."""
        kind, changes, before = message.get("type"), {}, self.chosen
        if kind == "open":
            self._painter.forget()
            self._courier.forget()
            self._introduced, self._sends_sheets = None, self._sends_sheets or bool(message.get("sheets"))
            if message.get("values") is not None:
                self.chosen = dict(message["values"])
        elif kind == "reset":
            self._painter.forget()
            self.chosen = {key: value for key, value in self.chosen.items() if key == "example"}
            self._put_point(self._request.at)
        elif kind == "set":
            changes = dict(message["changes"])
        elif kind == "upload":
            self._received[int(message["start"]) :] = buffers[0] if buffers else b""
            if len(self._received) >= min(message["size"], MAX_CASE_BYTES + 1):
                data, self._received = bytes(self._received), bytearray()
                changes = self.page.upload(str(message["name"]), data)
                if changes.get("example") == self._for_a_lost_file.get("example"):
                    changes, self._for_a_lost_file = self._for_a_lost_file | changes, {}
        elif kind == "drag" and self.view:
            (x, y), (width, height) = map(float, message["point"]), map(float, message["pixel"])
            changes = self.view.drag(message["panel"], (x, y), (width, height))
        elif kind == "press" and self.view:
            changes = self.page.press(message["key"]) or self.view.press(message["key"])
        elif kind == "move" and self.view:
            (x, y), (width, height), row = (
                map(float, message["point"]),
                map(float, message["pixel"]),
                int(message["row"]),
            )
            changes = self.page.move_limit(row, self.view.limit_through(row, (x, y), (width, height)))
        touched = next(iter(changes), "")
        if "example" in changes:
            self.chosen = {}
        elif self.view and changes.keys() & set(self.page.define_the_point):
            changes = dict.fromkeys(filter(None, self.view.point_keys(self._view_form))) | changes
        self.chosen = {key: value for key, value in (self.chosen | changes).items() if value is not None}
        if "example" in changes or kind in ("open", "reset"):
            self.chosen = self.page.afresh(before, self.chosen)
        if kind == "open" and self._is_of_a_lost_file():  # its edits wait for it, and not on another example
            self._for_a_lost_file = self.chosen
            self.chosen = {key: value for key, value in self.chosen.items() if key in ("example", "text")}
        return str(message.get("key") or touched)

    def _is_of_a_lost_file(self) -> bool:
        example = str(self.chosen.get("example"))
        if not example.startswith(FILE):
            return False
        self.page.setup(form := Form({"example": example}))
        return form.values.get("example") != example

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
        view, shortfall = None, ""
        try:
            with job.search() as search:
                search.earlier = self.view.solution._critical_regions if self.view else ()
                view = task(search)
            shortfall = search.shortfall
        except KeyboardInterrupt:
            job.error = InputError("The solve was stopped before it had found anything.")
        except Exception as error:
            job.error = error
            if self.view is None and self.chosen:  # a link can hold a faulty problem, and should still show a picture
                with contextlib.suppress(MpvizError):
                    view = self.page.setup(Form({}))(Search())
        try:
            with self._lock:
                if is_newest := job is self._job:
                    self._job, self._failure = None, described(job.error, job.blamed) if job.error else None
                    if view:
                        self._adopt(view, shortfall)
                if is_late := is_newest and not job.awaited:
                    self._show({})
        finally:
            job.done.set()
        if is_late and self._tell:
            self._tell(self)

    def _adopt(self, view: View, shortfall: str) -> None:
        self.view, self.shortfall = view, shortfall
        self._check.turn_to(view.solution)
        self._request.arrange(view)
        if self._keeps_point:
            self._put_point(self.state.point or self._request.at)
        self._keeps_point = False

    def _put_point(self, point: Any) -> None:
        if self.view and point is not None:
            with contextlib.suppress(InputError):  # a problem with other parameters keeps its own point
                self.chosen = self.chosen | controls_at(self.view, point)

    def _show(self, reply: Message) -> None:
        """Bring `state` up to date, and send any browser all on the page that may have changed."""
        picture: Message = {}
        try:
            if self.view:
                self._read(self.view)
            if self.view and self._is_watched:
                picture = self._painter.picture(self.view, self._view_form)
                picture |= self._courier.enclosure(following_of(self.view) if self._sends_sheets else None)
        except Exception as error:
            self._error = described(error, "")
        if not self._is_watched:
            return
        if self._introduced is not self.page:
            picture |= {"question": self.page.question, "theory": self.page.theory, "movable": self.page.moves_limits}
            self._introduced = self.page
        if self._job:
            self._check.cancel()
        else:
            self._check.postpone()
        controls = {"controls": self._settings + self._view_form.shown, "chosen": self.chosen}
        self._reply(reply | picture | controls | {"error": self._error or self._failure} | self._status())

    def _read(self, view: View) -> None:
        form = Form(self.chosen)
        try:
            view.read(form)
        except ControlError as error:  # a link can hold a value that only the solved view can judge
            self._error = described(error, "")
            self.chosen = {key: value for key, value in self.chosen.items() if key != error.key}
            return self._read(view)
        solution, point = view.solution, point_in(view, form)
        self._view_form, self.state = form, State(solution.problem, solution, solution.locate([point])[0].item(), point)
        return None

    def _status(self) -> Message:
        parts = ["Solving…"] if self._job else []
        if self.view and not self._job:
            parts = summary(self.view, self.shortfall)
            parts += [self._check.result] if self._check.result else []
            parts += ["showing the last good problem"] if self._failure else []
        warning = bool(self._failure) or self._check.is_doubtful or bool(self.view and not self.view.solution.complete)
        status = {
            "text": " · ".join(parts),
            "warning": warning,
            "solving": bool(self._job),
            "stale": bool(self._failure),
        }
        return {"status": status | {"stoppable": bool(self._job and self._job.stoppable)}}

    def _report(self, job: Job, text: str) -> None:
        if job is self._job and self._is_watched:
            self._reply({"status": {"text": text, "warning": False, "solving": True, "stoppable": True}})

    def _reply(self, message: Message, buffers: list[bytes] | None = None) -> None:
        self._send(message | {"page": self._key}, buffers or [])
