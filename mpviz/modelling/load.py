"""Files, told apart by their content."""

import re
from typing import Any

from mpviz.errors import InputError
from mpviz.files.encoding import Source, decode, decode_mathematics, read_bytes
from mpviz.files.pop import read_pop
from mpviz.files.saved.document import from_json
from mpviz.files.tables.workbook import is_zip
from mpviz.modelling.text.parser import parse
from mpviz.topics.dispatch.matpower import read_case
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.dispatch.unit_table import read_units

MAX_CASE_BYTES = 60_000_000
MAX_SAVED_BYTES = 2_000_000_000
_MATLAB_CODE = re.compile(r"^[ \t]*(function\b.*=|(\w+\.)?gen\s*=\s*\[)", re.MULTILINE)
_TYPED = re.compile(
    r"^[ \t]*((min|max)imi[sz]e\b|(min|max)\b(?s:.*)([<>]=|[≤≥∈]|\bin\b))", re.MULTILINE | re.IGNORECASE
)


def load(source: Source, *, decimal: str | None = None) -> Any:
    """What `save` wrote, a typed problem, a Fleet from a MATPOWER case or a table, or the Problems of a POP file.

    `source` is a path or bytes. `decimal` is needed only where a table does not settle what 1.234 means.
    """
    suffix = "" if isinstance(source, bytes | bytearray | memoryview) else str(source).lower().rpartition(".")[2]
    data = read_bytes(source, MAX_SAVED_BYTES if suffix == "json" else MAX_CASE_BYTES)
    if data.startswith(b"MATLAB"):
        return read_pop(data)
    if not is_zip(data):
        text = decode(data)
        if suffix == "json" or text.lstrip()[:1] == "{":
            return from_json(text)
        if _MATLAB_CODE.search(text):
            return read_case(text)
        if suffix == "mpviz" or is_typed(text):
            return parse(decode_mathematics(data))
    return read_units(data, decimal)


def is_typed(text: str) -> bool:
    return bool(_TYPED.search(text[:20_000]) or re.match(r"\s*variables\b", text))


def load_fleet(source: Source, *, decimal: str | None = None) -> Fleet:
    data = read_bytes(source, MAX_CASE_BYTES)
    if data.startswith(b"MATLAB"):
        raise InputError("This is a .mat file. Expected a MATPOWER .m case or a table of units.")
    loaded = load(data, decimal=decimal)
    if not isinstance(fleet := getattr(loaded, "problem", loaded), Fleet):
        raise InputError(f"The file holds a {type(fleet).__name__}. Expected a MATPOWER .m case or a table of units.")
    return fleet
