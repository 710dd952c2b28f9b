"""Files, told apart by their content."""

import re
from typing import Any

from mpviz.errors import InputError
from mpviz.io.encoding import Source, decode, read_bytes
from mpviz.io.matpower import read_case
from mpviz.io.pop import read_pop
from mpviz.io.unit_table import read_units
from mpviz.io.workbook import is_zip
from mpviz.model.fleet import Fleet

MAX_CASE_BYTES = 60_000_000
_MATLAB_CODE = re.compile(r"^\s*(function\b.*=|(\w+\.)?gen\s*=\s*\[)", re.MULTILINE)


def load(source: Source, *, decimal: str | None = None) -> Any:
    """A Fleet from a MATPOWER case or a table of units, or the Problems in a POP `.mat` file.

    `source` is a path or bytes. `decimal` is needed only where a table does not settle what 1.234 means.
    """
    data = read_bytes(source, MAX_CASE_BYTES)
    if data.startswith(b"MATLAB"):
        return read_pop(data)
    if not is_zip(data) and _MATLAB_CODE.search(text := decode(data).replace("\r\n", "\n").replace("\r", "\n")):
        return read_case(text)
    return read_units(data, decimal)


def load_fleet(source: Source, *, decimal: str | None = None) -> Fleet:
    data = read_bytes(source, MAX_CASE_BYTES)
    if data.startswith(b"MATLAB"):
        raise InputError("This is a .mat file. Expected a MATPOWER .m case or a table of units.")
    return load(data, decimal=decimal)
