"""Voila, set up to serve the dashboard with no internet connection."""

import ipaddress
import os
import secrets
import sys
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.utils import url_path_join
from tornado.web import StaticFileHandler
from traitlets.config import Config
from voila.app import Voila

from mpviz.dashboard.assets import plotly_script

PREHEATED = 2
CULL_SECONDS = 30


def shipped(folder: str) -> Path:
    """`apps` or `notebooks`: inside the package when it was installed from a wheel, else beside it."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


class ThisPython(KernelSpecManager):
    """Kernels run in the interpreter that has mpviz, whatever other kernels the user has installed."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": ""}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [
            sys.executable,
            "-m",
            "ipykernel_launcher",
            "-f",
            "{connection_file}",
            "--HistoryManager.enabled=False",
        ]
        return KernelSpec(argv=command, display_name="mpviz", language="python")


class Server(Voila):
    template_paths: list[str]

    def setup_template_dirs(self) -> None:
        super().setup_template_dirs()
        self.template_paths = [str(shipped("apps") / "template"), *self.template_paths]

    def init_handlers(self) -> list[Any]:
        script = url_path_join(self.server_url, r"/mpviz/(plotly\.min\.js)")
        return [(script, StaticFileHandler, {"path": str(plotly_script().parent)}), *super().init_handlers()]

    @property
    def display_url(self) -> str:
        address = super().display_url.split("?")[0]
        return f"{address}?token={self.token}" if self.token else address

    def launch_browser(self) -> None:
        """Voila calls this once it listens."""
        print(f"mpviz is at {self.display_url}  (Ctrl-C stops it)", flush=True)
        if self.wants_browser:
            super().launch_browser()


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def serve(host: str, port: int, *, browser: bool) -> None:
    # Small matrices gain nothing from threads, and many kernels share the cores.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    config = Config()
    config.VoilaConfiguration.update(
        preheat_kernel=True,
        default_pool_size=PREHEATED,
        kernel_spec_manager_class=ThisPython,
        allow_template_override="NO",
        allow_theme_override="NO",
        file_allowlist=[],
        extension_allowlist=["anywidget", "@jupyter-widgets/jupyterlab-manager", "@voila-dashboards/widgets-manager8"],
    )
    config.MappingKernelManager.update(cull_idle_timeout=CULL_SECONDS, cull_interval=CULL_SECONDS // 3)
    if os.name == "posix":
        config.KernelManager.transport = "ipc"  # no kernel listens on a port
    server = Server(config=config, ip=host, port=port, open_browser=True, config_file_paths=[], log_level="ERROR")
    server.tornado_settings = {"ws_ping_interval": 30_000, "ws_ping_timeout": 30_000}
    server.wants_browser = browser
    server.token = None if is_loopback(host) else secrets.token_urlsafe(18)
    server.initialize([str(shipped("apps") / "dashboard.ipynb")])
    server.start()
