"""A CSV or .xlsx file as named columns."""

from mpviz.files.tables.reader import Table, read_table

__all__ = ["Table", "read_table"]
