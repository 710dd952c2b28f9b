"""The pages that `mpviz serve` answers with itself, and the count of its visitors."""

import html
import re
from datetime import UTC, datetime
from typing import Any

from jupyter_server.base.handlers import JupyterHandler
from tornado import web
from voila.tornado.handler import TornadoVoilaHandler

from mpviz.dashboard.lessons import lessons

RETRY_SECONDS = 15
_KERNEL = re.compile(r'"kernelId": "([\w-]+)"')


def plain_page(title: str, body: str) -> str:
    style = "max-width:40em;margin:12vh auto;padding:0 20px;background:#f4f6f9;font:18px/1.6 system-ui,sans-serif"
    return (
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><link rel="icon" href="data:,">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{title}</title>'
        f'<body style="{style}"><h1>{title}</h1>{body}</body></html>'
    )


class Seats:
    """A visitor holds a seat from their request until their kernel has gone."""

    def __init__(self, count: int) -> None:
        self.count, self.arriving = count, 0
        self.kernels: set[str] = set()

    def are_taken(self, manager: Any) -> bool:
        self.kernels &= set(manager.list_kernel_ids())
        return self.arriving + len(self.kernels) >= self.count


class NotebookPage(TornadoVoilaHandler):
    """Starts a kernel for a visitor, if there is a seat."""

    @web.authenticated
    async def get(self, path: str | None = None) -> None:
        seats: Seats = self.settings["mpviz_seats"]
        if seats.are_taken(self.kernel_manager):
            self.set_status(503)
            self.set_header("Retry-After", RETRY_SECONDS)
            words = f"<p>All {seats.count} seats are taken. Keep this tab open: it tries again by itself.</p>"
            retry = f"<script>setTimeout(() => location.reload(), {RETRY_SECONDS * 1000})</script>"
            self.write(plain_page("Sorry, mpviz is full just now", words + retry))
            return
        self.xsrf_token  # noqa: B018  (sets the cookie with which a closing tab ends its kernel)
        seats.arriving += 1
        kernel = None
        try:
            async for part in self.get_generator():
                if not kernel and (kernel := _KERNEL.search(part)):
                    seats.kernels.add(kernel[1])
                    seats.arriving -= 1
                    # A preheated kernel has been idle since it started, and would be culled while its page loads.
                    self.kernel_manager.get_kernel(kernel[1]).last_activity = datetime.now(UTC)
                self.write(part)
                self.flush()
        finally:
            seats.arriving -= not kernel


class LessonList(JupyterHandler):
    @web.authenticated
    def get(self) -> None:
        items = "".join(
            f'<li><a href="{self.base_url}lessons/{path.stem}">{html.escape(title)}</a></li>'
            for path, title in lessons().items()
        )
        self.write(plain_page("mpviz lessons", f'<ol>{items}</ol><p><a href="{self.base_url}">The dashboard</a></p>'))


class NeedsLink(web.RequestHandler):
    def get(self) -> None:
        self.set_status(403)
        self.write(
            plain_page("This mpviz needs its link", "<p>Open the whole link that you were given, with its token.</p>")
        )


class NotFound(web.RequestHandler):
    def get(self) -> None:
        self.set_status(404)
        self.write(
            plain_page("There is no such page", f'<p><a href="{self.settings["base_url"]}">The dashboard</a></p>')
        )
