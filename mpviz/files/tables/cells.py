"""Cells and rows as a file holds them, the limits on their number, and how messages point at one."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from mpviz.errors import InputError, ReadingOptionError

# A spreadsheet's numbers stay floats, so that no decimal mark has to be settled for them.
Cell: TypeAlias = str | float

MAX_ROWS = 200_000
MAX_COLUMNS = 1_000
MAX_CELLS = 3_000_000
MAX_CELL_LENGTH = 2_000
_MAX_LINES = 2**20  # A spreadsheet that is formatted to its last row has this many, mostly empty.

_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff]")


class Row(NamedTuple):
    line: int
    cells: Sequence[Cell]

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Column:
    name: str
    cells: tuple[Cell, ...]
    lines: tuple[int, ...]

    def error(self, cell: Cell, problem: str, option: str | None = None) -> InputError:
        """An error that points at the first place where `cell` stands. `option` is an argument that would mend it."""
        line = self.lines[self.cells.index(cell)]
        message = f"Line {line}, column {quoted(self.name)}: {quoted(cell)} {problem}"
        return ReadingOptionError(message, option) if option else InputError(message)


class RowCollector:
    """Tidies rows and drops empty ones. One collector applies the limits to a whole file."""

    def __init__(self) -> None:
        self._lines = self._rows = self._cells = 0

    def collect(self, raw_rows: Iterable[Row]) -> list[Row]:
        rows = []
        for line, raw_cells in raw_rows:
            self._lines += 1
            self._cells += len(raw_cells)
            check_limit(len(raw_cells), MAX_COLUMNS, "columns", line)
            check_limit(self._cells, MAX_CELLS, "cells", line)
            check_limit(self._lines, _MAX_LINES, "lines, counting empty ones", line)
            cells = [_tidy(cell, line) if isinstance(cell, str) else cell for cell in raw_cells]
            if cells.count("") < len(cells):
                self._rows += 1
                check_limit(self._rows, MAX_ROWS, "rows", line)
                rows.append(Row(line, cells))
        return rows


def _tidy(text: str, line: int) -> str:
    """The text with plain digits, plain minus signs and single spaces."""
    check_limit(len(text), MAX_CELL_LENGTH, "characters in a cell", line)
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFKC", text)).replace("−", "-")
    return " ".join(text.split())


def quoted(cell: Cell) -> str:
    """A cell as a message shows it."""
    text = cell if isinstance(cell, str) else f"{cell:.15g}"
    return f'"{text}"' if len(text) <= 60 else f'"{text[:60]}…"'


def check_limit(count: int, limit: int, what: str, line: int) -> None:
    if count > limit:
        raise InputError(f"Line {line}: the file passes the limit of {limit:,} {what}. Save a part of it.")
