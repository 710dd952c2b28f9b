"""The folder of a site, in which only files that mpviz wrote, and that nobody has changed since, are replaced."""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path

from mpviz.errors import InputError
from mpviz.files.writing import write_whole
from mpviz.model.display import first_few

RECORD = "mpviz-site.json"
_MARK = "mpviz site"


class SiteFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._digests: dict[str, list[str]] = {}
        self.own_pages: dict[str, str] = {}
        """The titles of the pages that were added earlier and are still there, by their place."""
        if os.path.lexists(path / RECORD):
            self._read_record()

    def _read_record(self) -> None:
        try:
            record = json.loads((self.path / RECORD).read_text(encoding="utf-8-sig"))
            if record["written by"] != _MARK or (self.path / RECORD).is_symlink():
                raise ValueError
            self._digests = {place: list(digests) for place, digests in record["files"].items()}
            self.own_pages = {at: str(title) for at, title in record["own pages"].items() if (self.path / at).is_file()}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{self.path / RECORD} is not the list of files that mpviz keeps there.") from None

    def check(self, places: Iterable[str]) -> None:
        if foreign := [place for place in places if not self._is_free(place)]:
            raise InputError(
                f"Nothing was written. mpviz did not write {first_few(foreign, 4)} in {self.path}, or it has been "
                "changed since. Move it away, or choose another folder."
            )

    def _is_free(self, place: str) -> bool:
        target = self.path / place
        folders = (self.path / folder for folder in Path(place).parents)
        if any(os.path.lexists(folder) and not folder.is_dir() for folder in folders):
            raise InputError(f"Nothing was written. There is a file where {target} needs a folder.")
        if not os.path.lexists(target):
            return True
        try:
            return not target.is_symlink() and _digest(target.read_bytes()) in self._digests.get(place, ())
        except OSError:
            return False

    def write(self, files: dict[str, bytes]) -> None:
        self.check(files)
        digests = {place: [_digest(content)] for place, content in files.items()}
        try:
            for place in files:
                (self.path / place).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot write the site into {str(self.path)!r}: {error.strerror}.") from None
        # Old and new both count meanwhile, so that a run which is cut short can be repeated.
        self._record({place: new + self._digests.get(place, []) for place, new in digests.items()})
        for place, content in files.items():
            write_whole(self.path / place, content)
        self._record(digests)

    def _record(self, digests: dict[str, list[str]]) -> None:
        record = {"written by": _MARK, "files": self._digests | digests, "own pages": self.own_pages}
        write_whole(self.path / RECORD, json.dumps(record, indent=1).encode())


def _digest(content: bytes) -> str:
    """Git on Windows may have changed the ends of lines."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()
