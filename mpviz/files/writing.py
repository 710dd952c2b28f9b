"""Writing a file so that a failure leaves the old one whole."""

import contextlib
import os
import secrets
import shutil
from pathlib import Path

from mpviz.errors import InputError


def write_whole(path: Path, data: bytes) -> None:
    """Write beside the file, then rename."""
    temporary = None
    try:
        target = Path(os.path.realpath(path))
        temporary = target.with_name(f".mpviz-{secrets.token_hex(6)}.tmp")
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot write {str(path)[:200]!r}: {getattr(error, 'strerror', None) or error}.") from None
    finally:
        if temporary:
            with contextlib.suppress(OSError):
                temporary.unlink()
