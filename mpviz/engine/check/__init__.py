"""The check that every solve makes of itself, and `verify`. Neither takes anything from the solver."""

from mpviz.engine.check import verify  # noqa: F401  (for what it registers)
