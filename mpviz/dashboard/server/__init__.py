"""Voila, set up to serve the dashboard and the lessons to a class, with no internet connection."""

import contextlib
import ipaddress
import logging
import os
import re
import secrets
import socket
import sys
import webbrowser
from threading import Thread
from typing import Any
from urllib.parse import urlencode

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from tornado.web import StaticFileHandler
from traitlets.config import Config
from voila.app import Voila
from voila.configuration import VoilaConfiguration

from mpviz.dashboard.assets import plotly_script, shipped
from mpviz.dashboard.checking import shared_checker
from mpviz.dashboard.lessons import lessons
from mpviz.dashboard.server import routes

PREHEATED = 2
CULL_SECONDS = 90
"""For a tab that went without a word. A page on a slow network needs this long to connect."""
KERNEL_BYTES = 3 * 2**30
SHARED_CHECKS_FROM = 5
"""Seats from which one process for all checks against cvxpy saves memory."""
_UNUSED_ROUTES = ("/voila/query/", "/voila/files/", "/login", "/logout")


class ThisPython(KernelSpecManager):
    """Kernels run in the interpreter that has mpviz, whatever other kernels the user has installed."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": ""}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        limit = f"import resource; resource.setrlimit(resource.RLIMIT_DATA, ({KERNEL_BYTES},) * 2)"
        command = [
            sys.executable,
            "-m",
            "ipykernel_launcher",
            "-f",
            "{connection_file}",
            "--HistoryManager.enabled=False",
        ]
        command += [f"--IPKernelApp.exec_lines={limit}"] * (sys.platform == "linux")
        return KernelSpec(argv=command, display_name="mpviz", language="python")


class Server(Voila):
    template_paths: list[str]

    def setup_template_dirs(self) -> None:
        super().setup_template_dirs()
        self.template_paths = [str(shipped("apps") / "template"), *self.template_paths]

    def init_handlers(self) -> list[Any]:
        *voilas, (_, _, page) = super().init_handlers()
        with_code = VoilaConfiguration(parent=self, strip_sources=False)
        pages: list[Any] = [
            (r"mpviz/(plotly\.min\.js)", StaticFileHandler, {"path": str(plotly_script().parent)}),
            ("lessons/?", routes.LessonList),
            ("login", routes.NeedsLink),
            ("", routes.NotebookPage, page),
        ]
        for path in lessons():
            lesson = {"notebook_path": os.path.relpath(path, self.root_dir), "voila_configuration": with_code}
            pages.append((f"lessons/{re.escape(path.stem)}", routes.NotebookPage, page | lesson))
        kept = [route for route in voilas if not any(unused in route[0] for unused in _UNUSED_ROUTES)]
        return [
            *((re.escape(self.base_url) + pattern, *rest) for pattern, *rest in pages),
            *kept,
            (".*", routes.NotFound),
        ]

    def launch_browser(self) -> None:
        """Voila calls this once it listens."""
        host = socket.gethostname() if self.ip in ("", "0.0.0.0", "::") else self.ip
        link = f"http://{f'[{host}]' if ':' in host else host}:{self.port}{self.base_url}"
        link += f"?{urlencode({'token': self.token})}" if self.token else ""
        print(f"mpviz is at {link}  (Ctrl-C stops it)", flush=True)
        if self.wants_browser:
            Thread(target=webbrowser.open, args=(link,), daemon=True).start()


def token_for(host: str, chosen: str | None = None) -> str | None:
    """Off loopback there is always a token.

    >>> token_for("localhost"), token_for("::1"), len(token_for("0.0.0.0", ""))
    (None, None, 24)
    """
    try:
        loopback = ipaddress.ip_address(host).is_loopback
    except ValueError:
        loopback = host == "localhost"
    return chosen or (None if loopback else secrets.token_urlsafe(18))


def serve(host: str, port: int, *, browser: bool, visitors: int, token: str | None, prefix: str | None) -> None:
    """`prefix` is the path under which a proxy passes requests on."""
    # Small matrices gain nothing from threads, and many kernels share the cores.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    config = Config()
    config.VoilaConfiguration.update(
        preheat_kernel=True,
        default_pool_size=PREHEATED if visitors >= SHARED_CHECKS_FROM else 1,
        kernel_spec_manager_class=ThisPython,
        allow_template_override="NO",
        allow_theme_override="NO",
        extension_allowlist=["anywidget", "@jupyter-widgets/jupyterlab-manager", "@voila-dashboards/widgets-manager8"],
    )
    config.MappingKernelManager.update(cull_idle_timeout=CULL_SECONDS, cull_interval=10, cull_busy=True)
    config.MappingKernelManager.kernel_info_timeout = config.VoilaExecutor.startup_timeout = (
        180  # a class comes at once
    )
    if os.name == "posix":
        config.KernelManager.transport = "ipc"  # no kernel listens on a port
    server = Server(config=config, ip=host, port=port, open_browser=True, config_file_paths=[], log_level="ERROR")
    server.wants_browser, server.token = browser, token_for(host, token)
    server.base_url = f"/{(prefix or '').strip('/')}/".replace("//", "/")
    server.root_dir = str(shipped("apps").parent)
    server.tornado_settings = {
        "ws_ping_interval": 15_000,
        "ws_ping_timeout": 60_000,  # counted from the last answer, so it must span several pings
        # Without a token, only the name in the request keeps other web sites from reaching loopback.
        "allow_remote_access": bool(server.token) or prefix is not None,
        "mpviz_seats": routes.Seats(visitors),
    }
    # Tornado takes Jupyter's milliseconds for its own seconds, and warns about a ping that it never sends.
    logging.getLogger("tornado.general").addFilter(lambda record: "websocket_ping_timeout" not in record.getMessage())
    server.initialize([str(shipped("apps") / "dashboard.ipynb")])
    with shared_checker() if visitors >= SHARED_CHECKS_FROM else contextlib.nullcontext():
        server.start()
