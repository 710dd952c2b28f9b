"""The check against cvxpy behind a page's status line.

A served class shares one checking process at low priority, so that no visitor's kernel has to import cvxpy.
"""

import contextlib
import json
import os
import select
import signal
import socket
import socketserver
import subprocess
import sys
from collections.abc import Iterator

from mpviz.files.saved.document import from_json, to_json
from mpviz.model.solution import Solution

ADDRESS = "MPVIZ_CHECKER"
SAMPLES = 10
SECONDS = 30
"""Of processor time for one check in the shared process."""


def check(solution: Solution) -> tuple[str, bool]:
    """The result in words, and whether it is doubtful."""
    if ADDRESS not in os.environ:
        return _check_here(solution)
    with contextlib.suppress(OSError, ValueError), socket.socket(socket.AF_UNIX) as line:
        if line.connect_ex(os.environ[ADDRESS]):  # the shared process has gone
            return _check_here(solution)
        line.sendall(to_json(solution).encode())
        line.shutdown(socket.SHUT_WR)
        result, doubtful = json.load(line.makefile())
        return result, doubtful
    return "the check against cvxpy did not finish", True


def _check_here(solution: Solution) -> tuple[str, bool]:
    report = solution.verify(SAMPLES)
    return str(report), not report


@contextlib.contextmanager
def shared_checker(folder: str) -> Iterator[None]:
    """Kernels that start within this block send their checks to one process, through a socket in `folder`."""
    with socket.socket(socket.AF_UNIX) as listener:
        os.environ[ADDRESS] = os.path.join(folder, "checks")
        listener.bind(os.environ[ADDRESS])
        listener.listen(256)
        command = [sys.executable, "-P", "-m", __name__, str(listener.fileno())]
        options = {"stdin": subprocess.PIPE, "stderr": subprocess.DEVNULL, "process_group": 0}
        with subprocess.Popen(command, pass_fds=[listener.fileno()], **options) as process:  # type: ignore[call-overload]
            listener.close()
            try:
                yield
            finally:
                del os.environ[ADDRESS]
                with contextlib.suppress(ProcessLookupError, PermissionError):  # macOS, if it has ended
                    os.killpg(process.pid, signal.SIGKILL)


class _Check(socketserver.StreamRequestHandler):
    def handle(self) -> None:
        signal.setitimer(signal.ITIMER_PROF, SECONDS)
        solution = from_json(self.rfile.read().decode())
        assert isinstance(solution, Solution)
        self.wfile.write(json.dumps(_check_here(solution)).encode())


def _serve(descriptor: int) -> None:
    """It starts no thread, because macOS aborts the forks of a process that has several."""
    os.nice(19)
    import cvxpy  # noqa: F401  (each check is a fork, which then has it)

    class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
        max_children = 2

        def service_actions(self) -> None:
            if select.select([sys.stdin], [], [], 0)[0]:  # closed, so the web server has ended
                os.killpg(0, signal.SIGKILL)
            super().service_actions()

    server = Server("", _Check, bind_and_activate=False)
    server.socket = socket.socket(fileno=descriptor)
    server.serve_forever()


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
