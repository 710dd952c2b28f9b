"""Rows from an .xlsx workbook."""

import datetime as dt
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from mpviz.errors import InputError
from mpviz.files.tables.cells import Cell, Row, RowCollector, quoted

MAX_UNPACKED_BYTES = 50_000_000
MAX_PARTS = 1_000

_SAVE_AGAIN = "Save the table as .xlsx or CSV."


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheet(data: bytes) -> tuple[list[Row], list[str]]:
    """The rows of the longest visible sheet, and a note that names it if there was a choice."""
    try:
        sheets = _visible_sheets(_unpack(data))
    except InputError:
        raise
    # zipfile, the XML parser and openpyxl share no error class for a damaged file.
    except Exception as error:
        raise InputError(f"The workbook is damaged or cut short. {_SAVE_AGAIN}") from error
    filled = [title for title, rows in sheets.items() if rows]
    if not filled:
        raise InputError("The workbook is empty. Put the table on a visible sheet.")
    title = max(filled, key=lambda title: len(sheets[title]))
    note = f"Of {len(filled)} sheets, the longest was read: {quoted(title)}."
    return sheets[title], [note] if len(filled) > 1 else []


def _unpack(data: bytes) -> io.BytesIO:
    """An uncompressed copy of the archive, so that no part can grow beyond the size it declares."""
    unpacked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(unpacked, "w") as copy:
        parts = {part.filename: part for part in archive.infolist()}
        if len(parts) > MAX_PARTS or sum(part.file_size for part in parts.values()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"The workbook passes the limit of {MAX_UNPACKED_BYTES // 10**6} MB or {MAX_PARTS:,} parts "
                "when unpacked. Save only the table, as CSV."
            )
        methods = {part.compress_type for part in parts.values()}
        if "xl/workbook.xml" not in parts or methods - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise InputError(f"The file is a zip archive or a document, not an .xlsx workbook. {_SAVE_AGAIN}")
        for name, part in parts.items():
            with archive.open(part) as file:
                copy.writestr(name, file.read(part.file_size))
    return unpacked


def _visible_sheets(file: io.BytesIO) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    collector = RowCollector()
    with warnings.catch_warnings():
        # openpyxl warns about styles and extensions, which do not change a value.
        warnings.filterwarnings("ignore", module="openpyxl")
        workbook = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        visible = (sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible")
        return {sheet.title: collector.collect(_raw_rows(sheet)) for sheet in visible}


def _raw_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        yield Row(line, [_to_cell(value) for value in values])


def _to_cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    # The time 24:00 is stored as day 1 of the spreadsheet's calendar.
    if value == dt.datetime(1900, 1, 1):
        return "24:00"
    if isinstance(value, dt.timedelta):
        hours, minutes = divmod(round(value.total_seconds() / 60), 60)
        return f"{hours:02}:{minutes:02}"
    return str(value)
