"""Explicit predictive control."""

from mpviz.topics.control import files  # noqa: F401  (for what it registers)
