"""The one table reader: a CSV or .xlsx file, however it was saved, becomes named columns."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mpviz.errors import InputError
from mpviz.files.encoding import Source, decode, detect_encoding, read_bytes
from mpviz.files.tables.cells import MAX_CELLS, Cell, Column, Row, check_limit, quoted
from mpviz.files.tables.delimited import split_rows
from mpviz.files.tables.layout import Layout, column_names, find_layout
from mpviz.files.tables.numerals import DECIMAL_MARKS, is_missing, is_number, parse_number, settle_decimal_marks
from mpviz.files.tables.workbook import is_zip, read_sheet


@dataclass(frozen=True, repr=False)
class Table:
    r"""Columns of cells, from `read_table`. They are looked up by name, in any letter case.

    Attributes
    ----------
    names : tuple of str
        The headings. A column without one is named by its place, as in "column 3".
    numeric_names : tuple of str
        The columns in which at least half of the filled cells are numbers.
    lines : tuple of int
        The line of the file, counted from 1, on which each row stands.
    notes : tuple of str
        What the reader chose or left out, for the user to see.

    Examples
    --------
    >>> import mpviz
    >>> table = mpviz.read_table(b"name,p_max\ncoal,100\ngas,50\nTotal,150\n")
    >>> table.names, table.numeric_names, table.lines
    (('name', 'p_max'), ('p_max',), (2, 3))
    >>> table.notes
    ('Line 4 ("Total") is not data and was left out.',)
    """

    columns: tuple[Column, ...]
    decimal_marks: Mapping[str, str]  # For the columns that hold numbers.
    notes: tuple[str, ...]  # What the reader chose or left out, for the user to see.

    def __repr__(self) -> str:
        return f"Table({len(self.lines)} rows, names={self.names})"

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def numeric_names(self) -> tuple[str, ...]:
        """The columns in which at least half of the filled cells are numbers."""
        return tuple(self.decimal_marks)

    @property
    def lines(self) -> tuple[int, ...]:
        """The line of the file, counted from 1, on which each row stands."""
        return self.columns[0].lines

    def column(self, name: str) -> Column:
        for column in self.columns:
            if column.name.casefold() == str(name).strip().casefold():
                return column
        names = ", ".join(map(quoted, self.names))
        raise InputError(f"The table has no column {quoted(str(name))}. Its columns are {names}.")

    def texts(self, name: str) -> tuple[str, ...]:
        r"""A column's cells as text.

        Parameters
        ----------
        name : str
            Its heading, in any letter case.

        Returns
        -------
        tuple of str
            One for each row, and empty for a blank.

        Raises
        ------
        InputError
            If there is no such column.

        Examples
        --------
        >>> import mpviz
        >>> mpviz.read_table(b"Name,p_max\ncoal,100\ngas,50\n").texts("name")
        ('coal', 'gas')
        """
        return tuple(cell if isinstance(cell, str) else f"{cell:.15g}" for cell in self.column(name).cells)

    def numbers(self, name: str) -> NDArray[np.float64]:
        r"""A column's values.

        Parameters
        ----------
        name : str
            Its heading, in any letter case.

        Returns
        -------
        ndarray, shape (rows,)
            NaN for a blank or "n/a". Values may be infinite.

        Raises
        ------
        InputError
            If there is no such column, or a cell is not a number.

        Examples
        --------
        >>> import mpviz
        >>> mpviz.read_table(b"name,p_max\ncoal,100\nwind,n/a\ngas,50\n").numbers("p_max").tolist()
        [100.0, nan, 50.0]
        """
        column = self.column(name)
        mark = self.decimal_marks.get(column.name, ".")
        values = {}
        for cell in dict.fromkeys(column.cells):
            values[cell] = np.nan if is_missing(cell) else parse_number(cell, mark)
            if values[cell] is None:
                raise column.error(cell, f"is not a number. Write it like 1234{mark}5, or leave it blank.")
        return np.array([values[cell] for cell in column.cells], dtype=float)


def read_table(source: Source, *, decimal: str | None = None) -> Table:
    r"""Read a CSV or .xlsx table. Its encoding, separator and header are found from its content.

    Parameters
    ----------
    source : str, path-like or bytes
        The path of the file, or its content as bytes.
    decimal : {".", ","}, optional
        The decimal mark. It is needed only where a table does not settle what 1.234 means.

    Returns
    -------
    Table
        The columns by name, and `notes` on what was assumed or left out.

    Raises
    ------
    InputError
        If the file cannot be read, or is ambiguous, wrong or too large. The message says where, and how to mend it.

    Examples
    --------
    >>> import mpviz
    >>> table = mpviz.read_table(b"Our units\n\nName;P max\nCoal;1.200,5\nWind;inf\n")
    >>> table.texts("name"), table.numbers("p max").tolist()
    (('Coal', 'Wind'), [1200.5, inf])
    """
    if decimal is not None and decimal not in DECIMAL_MARKS:
        raise InputError(f'decimal must be ".", "," or None, not {decimal!r}.')
    rows, separator, notes = _read_rows(read_bytes(source))
    layout = find_layout(rows)
    if separator:
        _check_widths(layout)
    columns = _columns(layout)
    numeric = [column for column in columns if mostly(is_number, column)]
    if decimal:
        marks = {column.name: decimal for column in numeric}
    else:
        marks = settle_decimal_marks(numeric, comma_separated=separator == ",")
    if layout.left_out:
        notes.append(_left_out_note(layout.left_out))
    return Table(columns, marks, tuple(notes))


def mostly(test: Callable[[Cell], bool], column: Column) -> bool:
    """Whether the column has filled cells, and at least half of a spread of them pass the test."""
    filled = [cell for cell in column.cells if not is_missing(cell)]
    outcomes = Counter(map(test, filled[:: len(filled) // 200 + 1]))
    return outcomes[True] >= max(outcomes[False], 1)


def _read_rows(data: bytes) -> tuple[list[Row], str | None, list[str]]:
    if is_zip(data):
        rows, notes = read_sheet(data)
        return rows, None, notes
    rows, separator = split_rows(decode(data))
    encoding = detect_encoding(data)
    note = f"The text was read as code page {encoding[2:]}. If a name looks wrong, save the file as UTF-8."
    return rows, separator, [note] if encoding.startswith("cp") else []


def _check_widths(layout: Layout) -> None:
    """A separator inside a value would move every later value into the wrong column."""
    width = max(len(row.cells) for row in layout.header or layout.body[:1])
    for line, cells in layout.body:
        if extra := next((cell for cell in cells[width:] if cell), None):
            raise InputError(
                f"Line {line} has {len(cells)} cells where the table has {width} columns, so {quoted(extra)} "
                "belongs to none. Add a heading, or put quotation marks around values that hold a separator."
            )


def _columns(layout: Layout) -> tuple[Column, ...]:
    lines = tuple(row.line for row in layout.body)
    rows = layout.header + layout.body
    names = column_names(layout.header, max(len(row.cells) for row in rows))
    filled = sorted({index for row in rows for index, cell in enumerate(row.cells) if cell != ""})
    check_limit(len(filled) * len(lines), MAX_CELLS, "cells", lines[-1])
    return tuple(Column(names[i], tuple(row.cell(i) for row in layout.body), lines) for i in filled)


def _left_out_note(rows: list[Row]) -> str:
    text = next(cell for cell in rows[0].cells if cell != "")
    more = f", like {len(rows) - 1} more" if len(rows) > 1 else ""
    return f"Line {rows[0].line} ({quoted(text)}) is not data and was left out{more}."
