"""The readers of tables and meter files, under the paths that the manual gives."""
