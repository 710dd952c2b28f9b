"""The lessons that ship with mpviz, and handing them out."""

import json
from pathlib import Path

from mpviz.dashboard.assets import shipped
from mpviz.errors import InputError


def lessons() -> dict[Path, str]:
    """Each notebook with its title."""
    paths = sorted(shipped("notebooks").glob("*.ipynb"))
    return {path: json.loads(path.read_text(encoding="utf-8"))["metadata"]["title"] for path in paths}


def hand_out(folder: Path) -> dict[str, bool]:
    """Copy the lessons into a folder. Returns, by name, whether each was written or was already there."""
    written = {}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path in lessons():
            try:
                with (folder / path.name).open("xb") as copy:
                    copy.write(path.read_bytes())
                written[path.name] = True
            except FileExistsError:
                written[path.name] = False
    except OSError as error:
        raise InputError(f"Cannot write the lessons into {str(folder)!r}: {error.strerror}.") from None
    return written
