"""The readers of tables and meter files, under the paths that the manual gives."""

from mpviz.io import meter, tables

__all__ = ["meter", "tables"]
