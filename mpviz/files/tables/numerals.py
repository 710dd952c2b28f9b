"""Numbers as people write them: with a decimal point or comma, and with or without thousands separators."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from mpviz.errors import InputError
from mpviz.files.tables.cells import Cell, Column

DECIMAL_MARKS = (".", ",")

_MISSING = {"", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "null", "none"}
_SPREADSHEET_ERRORS = {"#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"}
_INFINITY = re.compile(r"[+-]?(inf|infinity|∞)", re.IGNORECASE)
_GROUPING = {".": ", '’", ",": ". '’"}
_NUMERAL = {
    mark: re.compile(rf"[+-]?(?=[{mark}]?\d)([1-9]\d{{0,2}}([{grouping}]\d{{3}})+|\d*)([{mark}]\d*)?([eE][+-]?\d+)?")
    for mark, grouping in _GROUPING.items()
}
_TO_PYTHON = {mark: str.maketrans(mark, ".", grouping) for mark, grouping in _GROUPING.items()}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell.lower() in _MISSING or cell.lower() in _SPREADSHEET_ERRORS)


def is_number(cell: Cell) -> bool:
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def parse_number(cell: Cell, decimal: str) -> float | None:
    """The value, or None if the cell is no number with this decimal mark.

    >>> parse_number("1.234,5", ","), parse_number("1.234,5", ".")
    (1234.5, None)
    """
    if not isinstance(cell, str):
        return cell
    if _NUMERAL[decimal].fullmatch(cell):
        return float(cell.translate(_TO_PYTHON[decimal]))
    if _INFINITY.fullmatch(cell):
        return -math.inf if cell.startswith("-") else math.inf
    return None


def settle_decimal_marks(columns: Sequence[Column], *, comma_separated: bool) -> dict[str, str]:
    """The decimal mark of each column: what its own cells prove, or else what the other columns agree on."""
    surveys = [_survey(column) for column in columns]
    proven = {mark for mark, _ in surveys if mark}
    marks = {}
    for column, (mark, doubtful) in zip(columns, surveys, strict=True):
        if mark or len(proven) == 1:
            marks[column.name] = mark or min(proven)
            continue
        for cell in doubtful:
            # Where commas separate the cells, a point is a decimal point unless something proves otherwise.
            if proven or not comma_separated or "," in cell:
                raise _ambiguity(column, cell)
        marks[column.name] = "."
    return marks


def _survey(column: Column) -> tuple[str | None, list[str]]:
    """The mark that most cells prove, and the cells whose value depends on the mark."""
    proofs: Counter[str] = Counter()
    doubtful = []
    for cell, count in Counter(column.cells).items():
        with_point, with_comma = parse_number(cell, "."), parse_number(cell, ",")
        if with_point == with_comma:
            continue
        if with_point is None or with_comma is None:
            proofs["," if with_point is None else "."] += count
        else:
            doubtful.append(str(cell))
    return max(proofs, key=proofs.__getitem__, default=None), doubtful


def _ambiguity(column: Column, cell: str) -> InputError:
    return column.error(
        cell,
        f"is {parse_number(cell, '.'):g} with a decimal point and {parse_number(cell, ','):g} with a decimal "
        'comma, and the rest of the file does not settle it. Set decimal to "." or ",".',
        option="decimal",
    )
