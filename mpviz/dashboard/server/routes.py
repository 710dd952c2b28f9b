"""The small routes that `mpviz serve` answers itself."""

import html
from typing import Any
from urllib.parse import unquote

from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.services.kernels.handlers import KernelHandler
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler
from tornado import web

from mpviz.dashboard.lessons import lessons


def plain_page(title: str, body: str) -> str:
    style = "max-width:40em;margin:12vh auto;padding:0 20px;background:#f4f6f9;font:18px/1.6 system-ui,sans-serif"
    return (
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><link rel="icon" href="data:,">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{title}</title>'
        f'<body style="{style}"><h1>{title}</h1>{body}</body></html>'
    )


class PlainErrors(web.RequestHandler):
    """Jupyter's own error pages need files that are not served here."""

    def write_error(self, status_code: int, **details: Any) -> None:
        self.finish(plain_page("mpviz could not answer that", f"<p>The status is {status_code}.</p>"))


class KernelChannels(PlainErrors, KernelWebsocketHandler):
    """Voila's subclass only hides source code, and hangs on a download if no subprotocol was agreed."""


class KernelState(KernelHandler):
    """A page that is still loading asks with `?waiting`, so that it keeps its kernel however slow the network is."""

    @web.authenticated
    async def get(self, kernel_id: str) -> None:
        if "waiting" in self.request.arguments:
            self.kernel_manager.keep(kernel_id)  # type: ignore[attr-defined]
        await super().get(kernel_id)  # type: ignore[misc]


class LessonList(PlainErrors, JupyterHandler):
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


class WithSlash(web.RequestHandler):
    @web.addslash
    def get(self) -> None:
        """The decorator redirects."""


class NotFound(web.RequestHandler):
    def get(self) -> None:
        self.set_status(404)
        base_url = self.settings["base_url"]
        words = f'<p><a href="{base_url}">The dashboard</a></p>'
        if not unquote(self.request.path).startswith(unquote(base_url)):
            words += f"<p>The request came without {base_url} at its start. A proxy must keep that prefix.</p>"
        self.write(plain_page("There is no such page", words))
