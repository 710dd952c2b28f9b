"""From a visitor's request to their page: a seat, a turn to start a kernel, and word of how that goes."""

import asyncio
import html
import json
import re
import time
from importlib.metadata import version
from typing import Any

from tornado import web
from voila.tornado.handler import TornadoVoilaHandler

from mpviz.dashboard.assets import BROWSERS, linked_script
from mpviz.dashboard.server.console import warn
from mpviz.dashboard.server.kernels import Kernels
from mpviz.dashboard.server.routes import PlainErrors, plain_page

RETRY_SECONDS = 15
START_SECONDS = 120
"""For a kernel to start and run its notebook, once its turn has come."""
_HEARTBEAT_SECONDS = 2
# The first try is soon, because one who reloads is refused before their old page has given up its seat.
_RETRY = f"""<script>
setTimeout(() => location.reload(), history.state?.mpvizRefused ? {RETRY_SECONDS * 1000} : 3000);
history.replaceState({{ mpvizRefused: true }}, "");
</script>"""
_KERNEL = re.compile(r'"kernelId": "([\w-]+)"')


class Seats:
    """A visitor holds a seat from their request until their kernel has gone."""

    def __init__(self, count: int, starting: int) -> None:
        self.count, self.turn = count, asyncio.Semaphore(starting)
        self.arriving: list[NotebookPage] = []
        self.kernels: set[str] = set()
        self.has_been_full = False

    def are_taken(self, manager: Kernels) -> bool:
        self.kernels &= set(manager.list_kernel_ids())
        return len(self.arriving) + len(self.kernels) >= self.count


class NotStarted(Exception):
    """Its text is for the visitor."""


class NotebookPage(PlainErrors, TornadoVoilaHandler):
    """Sends the top of the page at once. What Voila makes of the notebook follows whole, or else a failure does."""

    def initialize(self, title: str = "", **options: Any) -> None:
        """A lesson has a title."""
        super().initialize(**options)
        self._title, self._kernel = title, ""
        self._has_turn = self._has_left = False

    def on_connection_close(self) -> None:
        self._has_left = True

    @web.authenticated
    async def get(self) -> None:
        seats: Seats = self.settings["mpviz_seats"]
        self.set_header("Cache-Control", "no-store")
        if seats.are_taken(self.kernel_manager):
            self._turn_away(seats)
            return
        self.set_header("X-Accel-Buffering", "no")  # or nginx would hold back the top of the page
        self.write(self._top())
        seats.arriving.append(self)
        try:
            body = await self._with_heartbeat(asyncio.create_task(self._body(seats)), seats)
        except Exception as error:
            warn(f"a visitor's page could not be started: {error}")
            self._tell("fail", str(error) if isinstance(error, NotStarted) else "The server could not start Python.")
            body = ""
        finally:
            seats.arriving.remove(self)
        if self._kernel:
            seats.kernels.add(self._kernel)
        if body and not self._has_left:
            self._tell("arrived", self._kernel)
            self.write(body)
        else:  # or one who reloads in impatience would hold two seats
            await self.kernel_manager.discard(self._kernel)
        # Voila refills its pool only as it takes from it, so a failure could leave it empty for good.
        self.kernel_manager.fill_if_needed(notebook_name=self.kernel_manager.notebook_path)

    def _turn_away(self, seats: Seats) -> None:
        self.set_status(503)
        self.set_header("Retry-After", RETRY_SECONDS)
        self.set_header("Connection", "close")  # those who wait should hold none of the open files
        taken = f"All {seats.count} seats are taken" if seats.count > 1 else "The only seat is taken"
        words = f"<p>{taken}. Keep this tab open: it tries again by itself.</p>"
        self.write(plain_page("Sorry, mpviz is full just now", words + _RETRY))
        if not seats.has_been_full:
            seats.has_been_full = True
            warn(f"{taken.lower()}, so visitors wait. --visitors sets the number.")

    def _top(self) -> str:
        page = self.settings["voila_jinja2_env"].get_template("top.html")
        return page.render(
            title=self._title,
            base_url=self.base_url,
            xsrf=self.xsrf_token.decode(),  # with which a closing tab ends its kernel
            browsers=BROWSERS,
            tabs=self.settings["mpviz_tabs"],
            plotly_version=version("plotly"),
            script=linked_script("starting.js", "older_browsers.js"),
        )

    def _tell(self, event: str, detail: str | int) -> None:
        """Call a function of starting.js."""
        self.write(f"<script>mpvizStart.{event}({html.escape(json.dumps(detail), quote=False)})</script>\n")

    async def _with_heartbeat(self, body: asyncio.Task[str], seats: Seats) -> str:
        """It shows the visitor their place in the queue, and keeps a proxy from giving up."""
        while not body.done():
            if not self._has_left:
                self._tell("queued", 0 if self._has_turn else seats.arriving.index(self))
                self.flush()
            await asyncio.wait([body], timeout=_HEARTBEAT_SECONDS)
        return body.result()

    async def _body(self, seats: Seats) -> str:
        async with seats.turn:
            self._has_turn = True
            return "" if self._has_left else await self._run_notebook()

    async def _run_notebook(self) -> str:
        """Voila waits for ever for a kernel that has died, so this watches it."""
        rendering, deadline = asyncio.create_task(self._render()), time.monotonic() + START_SECONDS
        try:
            while not rendering.done():
                await asyncio.wait([rendering], timeout=0.5)
                if time.monotonic() > deadline:
                    raise NotStarted(f"Python on the server did not start within {START_SECONDS} s.")
                if self._kernel:
                    if not await self.kernel_manager.is_running(self._kernel):
                        raise NotStarted("Python on the server ended as it started.")
                    self.kernel_manager.keep(self._kernel)
        except Exception:
            # Voila closes its channels to the kernel only if it gets to the end, so it has a while to do that.
            asyncio.get_running_loop().call_later(30, rendering.cancel)
            rendering.add_done_callback(lambda task: task.cancelled() or task.exception())
            raise
        if '"model_id"' not in rendering.result():
            raise NotStarted("The page's code failed on the server.")
        return rendering.result()

    async def _render(self) -> str:
        parts = []
        async for part in self.get_generator():
            parts.append(part)
            if not self._kernel and (found := _KERNEL.search("".join(parts))):
                self._kernel = found[1]
        return "".join(parts)
