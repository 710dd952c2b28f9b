"""A table with a row for each generating unit."""

import re
from difflib import get_close_matches
from typing import Any

import numpy as np

from mpviz.errors import InputError
from mpviz.files.tables.cells import quoted
from mpviz.files.tables.reader import Table, read_table
from mpviz.geometry.arrays import first_true
from mpviz.topics.dispatch.problem import Fleet

HEADINGS = {
    "names": ("name", "unit", "plant", "generator", "id", "unitname"),
    "alpha": ("alpha", "α", "c0", "fixedcost"),
    "beta": ("beta", "β", "c1", "marginalcost"),
    "gamma": ("gamma", "γ", "c2"),
    "cubic": ("cubic", "c3"),
    "p_min": ("pmin", "min", "minimum"),
    "p_max": ("pmax", "max", "maximum", "capacity"),
    "in_service": ("inservice", "status", "online"),
}
_HEADING = re.compile(r"(.*?)((?:[(\[/]| in [kmg]?w).*|[kmg]w|[ _]w)?", re.DOTALL)
_OTHER_UNIT = re.compile(r"(?<![a-z])([kg]w|wh?\b|p\.?u\b|ct\b|cents?\b)")
_YES, _NO = ("1", "true", "yes", "y", "on"), ("0", "false", "no", "n", "off")
_EXPECTED = "Expected a row for each unit, with the headings name, alpha, beta, gamma, p_min and p_max."


def read_units(data: bytes, decimal: str | None) -> Fleet:
    table = read_table(data, decimal=decimal)
    columns = _match_headings(table)
    if "beta" not in columns:
        found = ", ".join(map(quoted, table.names[:8]))
        raise InputError(f"The table has no column beta, only {found}. {_EXPECTED} For a meter file use read_meter.")
    arguments: dict[str, Any] = {field: _values(table, field, name) for field, name in columns.items()}
    notes = ["The network and the choice of which units to run are left out.", *table.notes]
    if missing := [field for field in ("alpha", "gamma", "p_min", "p_max") if field not in columns]:
        notes.append(f"The table has no {', '.join(missing)}. A missing maximum is no limit; the others are 0.")
    if unused := [name for name in table.names if name not in columns.values()]:
        notes.append(f"Columns that are not used: {', '.join(map(quoted, unused))}.")
        if missing and (numeric := [name for name in unused if name in table.numeric_names]):
            raise InputError(f"Column {quoted(numeric[0])} is not understood, and {missing[0]} is missing. {_EXPECTED}")
    return Fleet(**arguments, notes=notes)


def _match_headings(table: Table) -> dict[str, str]:
    columns: dict[str, str] = {}
    words = {}
    for name in table.names:
        heading, unit = _HEADING.fullmatch(name.casefold().strip()).groups("")  # type: ignore[union-attr]
        words[name] = re.sub(r"[\W_]+", "", heading)
        for field in (field for field, known in HEADINGS.items() if words[name] in known):
            if field in columns and field != "names":
                raise InputError(f"Both {quoted(columns[field])} and {quoted(name)} could be {field}. Remove one.")
            not_power = field in ("p_min", "p_max") and re.sub(r"[\W_]|\bin\b", "", unit) not in ("", "mw")
            if not_power or _OTHER_UNIT.search(unit):
                raise InputError(f"Column {quoted(name)} is not in MW and whole money units. Convert the table.")
            columns.setdefault(field, name)
    wanted = {word: field for field, known in HEADINGS.items() if field not in (*columns, "names") for word in known}
    for name in (name for name in table.names if name not in columns.values()):
        if words[name] in ("a", "b", "c") and "beta" not in columns:
            raise InputError("Books differ on whether a or c multiplies x². Name the columns alpha, beta and gamma.")
        if near := get_close_matches(words[name], wanted, n=1, cutoff=0.8):
            raise InputError(f"Column {quoted(name)} is not understood. If it means {wanted[near[0]]}, name it so.")
    return columns


def _values(table: Table, field: str, name: str) -> Any:
    column = table.column(name)
    if field == "names":
        return [text or f"unit {row + 1}" for row, text in enumerate(table.texts(name))]
    if field == "in_service":
        words = [re.sub(r"[.,]0+$", "", text.casefold()) for text in table.texts(name)]
        if unclear := [row for row, word in enumerate(words) if word not in _YES + _NO]:
            raise column.error(column.cells[unclear[0]], "is neither yes nor no. Write 1 or 0.")
        return [word in _YES for word in words]
    values = table.numbers(name)
    if field == "p_max":
        if errors := [cell for cell in column.cells if str(cell).startswith("#")]:
            raise column.error(errors[0], "is a spreadsheet error. Give a number, or leave it blank for no limit.")
        return np.where(np.isnan(values), np.inf, values)
    if (unusable := first_true(~np.isfinite(values))) is not None:
        line = column.lines[unusable]
        raise InputError(f"Line {line}, column {quoted(name)}: a finite number is needed. Write 0 for none.")
    return values
