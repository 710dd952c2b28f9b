"""What a file holds, told by its content."""

import re
from enum import Enum

from mpviz.files.encoding import Source, decode, read_bytes
from mpviz.files.tables.workbook import is_zip

MAX_CASE_BYTES = 60_000_000
MAX_SAVED_BYTES = 2_000_000_000
_MATLAB_CODE = re.compile(r"^[ \t]*(function\b.*=|(\w+\.)?gen\s*=\s*\[)", re.MULTILINE)
_TYPED = re.compile(
    r"^[ \t]*((min|max)imi[sz]e\b|(min|max)\b(?s:.*)([<>]=|[≤≥∈]|\bin\b))", re.MULTILINE | re.IGNORECASE
)


class Content(Enum):
    MAT_FILE = "a .mat file"
    SAVED = "saved JSON"
    MATLAB_CODE = "MATLAB code"
    TYPED = "a typed problem"
    TABLE = "a table"


def read_content(source: Source) -> tuple[Content, bytes]:
    suffix = "" if isinstance(source, bytes | bytearray | memoryview) else str(source).lower().rpartition(".")[2]
    data = read_bytes(source, MAX_SAVED_BYTES if suffix == "json" else MAX_CASE_BYTES)
    if data.startswith(b"MATLAB"):
        return Content.MAT_FILE, data
    if not is_zip(data):
        if suffix == "json" or (text := decode(data)).lstrip()[:1] == "{":
            return Content.SAVED, data
        if _MATLAB_CODE.search(text):
            return Content.MATLAB_CODE, data
        if suffix == "mpviz" or is_typed(text):
            return Content.TYPED, data
    return Content.TABLE, data


def is_typed(text: str) -> bool:
    return bool(_TYPED.search(text[:20_000]) or re.match(r"\s*variables\b", text))
