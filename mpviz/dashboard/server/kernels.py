"""How the visitors' kernels are started, kept and ended."""

import asyncio
import contextlib
import sys
from datetime import UTC, datetime
from typing import Any

import zmq
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado import web
from tornado.ioloop import IOLoop

KERNEL_BYTES = 3 * 2**30
_LIMIT_MEMORY = (
    "import resource as r; r.setrlimit(r.RLIMIT_DATA, "
    f"[min(n for n in ({KERNEL_BYTES}, *r.getrlimit(r.RLIMIT_DATA)) if n > 0)] * 2)"
)


class ThisPython(KernelSpecManager):
    """Kernels run in the interpreter that has mpviz, whatever other kernels the user has installed."""

    limits_memory = True

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": ""}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        command += ["--HistoryManager.enabled=False", "--log-level=ERROR"]
        if self.limits_memory and sys.platform == "linux":
            command.append(f"--IPKernelApp.exec_lines={_LIMIT_MEMORY}")
        return KernelSpec(argv=command, display_name="mpviz", language="python")


class Kernels(AsyncMappingKernelManager):
    """Voila adds its pool of preheated kernels to this class."""

    _pools: dict[str, list[asyncio.Task[Any]]]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # By default ZeroMQ allows 1,023 sockets, which about 150 visitors use up.
        self.context.set(zmq.MAX_SOCKETS, self.context.get(zmq.SOCKET_LIMIT))

    def keep(self, kernel_id: str) -> None:
        """A kernel whose page is still on its way has no connection, and must not be culled as idle."""
        self.get_kernel(kernel_id).last_activity = datetime.now(UTC)  # type: ignore[attr-defined]

    async def cull_kernels(self) -> None:
        """Voila spares a preheated kernel while it is in the pool, but not in the moment after a visitor takes it."""
        for pool in self._pools.values():
            for preheating in pool:
                if preheating.done() and not preheating.cancelled() and not preheating.exception():
                    with contextlib.suppress(web.HTTPError):  # it has just died
                        self.keep(preheating.result()["kernel_id"])
        await super().cull_kernels()

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        """Jupyter would print a traceback for a kernel that is just starting, or has just gone."""
        if kernel_id in self and self.get_kernel(kernel_id).trait_has_value("last_activity"):
            await super().cull_kernel_if_idle(kernel_id)

    async def is_running(self, kernel_id: str) -> bool:
        return kernel_id in self and await self.get_kernel(kernel_id).is_alive()  # type: ignore[misc]

    async def discard(self, kernel_id: str) -> None:
        with contextlib.suppress(Exception):  # it may have gone, or be on its way
            await self.shutdown_kernel(kernel_id, now=True)

    async def discard_all(self) -> None:
        """Voila would first finish preheating, and then ask each kernel to end. None has anything to save."""
        for pool in self._pools.values():
            while pool:
                pool.pop().cancel()
        await asyncio.gather(*map(self.discard, self.list_kernel_ids()))

    def _handle_kernel_died(self, kernel_id: str) -> None:
        """Jupyter would only forget it, and leave its sockets open and its place in the pool."""
        IOLoop.current().add_callback(self.discard, kernel_id)
