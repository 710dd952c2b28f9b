"""The figures that any solution has, as plain dicts. Nothing here solves or holds a widget."""
