"""Scripts, styles and fonts, each compressed once and kept by the browser."""

import asyncio
import gzip
import hashlib
import mimetypes
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from tornado import web

# Unlike the module's functions it does not ask the Windows registry, which may call a script plain text.
_TYPES = mimetypes.MimeTypes()


class Packed(NamedTuple):
    content: bytes
    etag: str


class StaticFiles:
    """Only what is listed here is served, so no path that a visitor sends reaches the file system."""

    def __init__(self) -> None:
        self.readers: dict[str, Callable[[], bytes]] = {}
        self._packed: dict[str, asyncio.Future[Packed]] = {}

    def add_folders(self, route: str, folders: Iterable[str | Path]) -> None:
        """Where two folders hold the same name, the first counts."""
        for folder in folders:
            for parent, _, names in os.walk(folder, followlinks=True):
                for path in (Path(parent, name) for name in names):
                    self.readers.setdefault(f"{route}/{path.relative_to(folder).as_posix()}", path.read_bytes)

    async def prepare(self, *routes: str) -> None:
        """So that the first visitor does not wait for them."""
        for route in routes:
            await self.packed(route)

    async def packed(self, route: str) -> Packed:
        if route not in self._packed:
            self._packed[route] = asyncio.ensure_future(asyncio.to_thread(_pack, self.readers[route]))
        try:
            return await self._packed[route]
        except OSError:
            self._packed.pop(route, None)
            raise


def _pack(read: Callable[[], bytes]) -> Packed:
    content = read()
    return Packed(gzip.compress(content, compresslevel=6, mtime=0), f'W/"{hashlib.sha256(content).hexdigest()[:20]}"')


class StaticFile(web.RequestHandler):
    """gzip, since over plain HTTP browsers accept nothing better."""

    def initialize(self, files: StaticFiles) -> None:
        self.files = files

    async def get(self, route: str) -> None:
        if route not in self.files.readers:
            raise web.HTTPError(404)
        packed = await self.files.packed(route)
        self.set_header("Content-Type", _TYPES.guess_type(route)[0] or "application/octet-stream")
        self.set_header("Etag", packed.etag)
        # An address with no version is asked about on each visit, so that an upgrade is seen.
        versioned = "v" in self.request.arguments
        self.set_header("Cache-Control", "max-age=31536000, immutable" if versioned else "no-cache")
        if self.check_etag_header():
            self.set_status(304)
        elif "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.write(packed.content)
        else:
            self.write(gzip.decompress(packed.content))

    head = get
