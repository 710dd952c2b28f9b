"""What the server needs from the machine: open files, a folder for sockets, and Jupyter's templates."""

import contextlib
import os
import socket
import sys
import tempfile
from collections.abc import Iterator
from importlib.metadata import files
from pathlib import Path
from typing import NamedTuple

import zmq

from mpviz.errors import InputError

SOCKET_PATH_BYTES = 103
"""On macOS. Linux allows 107."""
_SOCKET_NAME_BYTES = 66
"""Of voila_XXXXXXXX/kernel-UUID-ipc-N."""
_SELECTABLE = 512
"""Sockets that one event loop can watch on Windows. One more ends it."""
_MOST_STARTING = 16


class Needs(NamedTuple):
    """Open files of the server's process, each at its peak. ZeroMQ aborts the process if they run out."""

    server: int
    """With the preheated kernels, and those who are told that it is full."""
    seat: int
    """A kernel's channels, a websocket, and the six connections that a browser may open."""
    start: int
    """More, while a kernel runs its notebook."""


FILES = Needs(server=90, seat=19, start=6)
WATCHED_SOCKETS = Needs(server=32, seat=12, start=6)


class Capacity(NamedTuple):
    seats: int
    starting: int
    """Kernels that start at once. More would only share the cores, and all visitors would wait for the last."""
    reason: str
    """Why there are no more seats."""


def make_room_for(visitors: int) -> Capacity:
    """Raise the limit on open files as far as these visitors need, and seat as many as fit."""
    starting = min(2 * (os.cpu_count() or 1), _MOST_STARTING)
    if sys.platform == "win32":
        needs, limit = WATCHED_SOCKETS, _SELECTABLE
        reason = f"on Windows a server can watch {limit} sockets"
    else:
        needs, limit = FILES, _raise_file_limit(2 * (FILES.server + visitors * FILES.seat + starting * FILES.start))
        reason = f"this process may open {limit} files (ulimit -n)"
    spare = limit - needs.server
    if spare < visitors * needs.seat + starting * needs.start:
        starting = 2
    seats = min(visitors, (spare - starting * needs.start) // needs.seat)
    if seats < 1:
        raise InputError(f"There is no room for a visitor, because {reason}.")
    return Capacity(seats, starting, reason)


def _raise_file_limit(wanted: int) -> int:
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return wanted
    limit = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    while limit > soft:
        try:
            resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard))
            return limit
        except (ValueError, OSError, OverflowError):  # macOS calls the hard limit infinite, and has a lower one
            limit //= 2
    return soft


@contextlib.contextmanager
def private_folder() -> Iterator[tuple[str, bool]]:
    """A temporary folder, and whether it can hold the kernels' sockets. A Mac's own is too deep for them."""
    for parent in (None, "/tmp", "/var/tmp") if sys.platform != "win32" and zmq.has("ipc") else ():
        try:
            folder = tempfile.TemporaryDirectory(prefix="mpviz-", dir=parent, ignore_cleanup_errors=True)
        except OSError:
            continue
        with folder as name:
            if _holds_sockets(name):
                yield name, True
                return
    with tempfile.TemporaryDirectory(prefix="mpviz-", ignore_cleanup_errors=True) as name:
        yield name, False


def _holds_sockets(folder: str) -> bool:
    path = os.path.join(folder, "s" * _SOCKET_NAME_BYTES)
    try:
        with socket.socket(socket.AF_UNIX) as trial:
            trial.bind(path)
        os.remove(path)
    except OSError:  # also on a drive that is shared with Windows
        return False
    return len(os.fsencode(path)) <= SOCKET_PATH_BYTES


def find_jupyter_data() -> None:
    """Have Jupyter look first where Voila was installed. With Homebrew's Python, for one, it would not look there."""
    for file in files("voila") or []:
        if file.as_posix().endswith("share/jupyter/voila/templates/lab/index.html.j2"):
            data = Path(os.path.abspath(str(file.locate()))).parents[3]
            os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(data), os.environ.get("JUPYTER_PATH")]))
