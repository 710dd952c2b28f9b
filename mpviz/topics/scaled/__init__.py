"""A quadratic term that a parameter multiplies (Wei et al.)."""

from mpviz.topics.scaled import files, solver  # noqa: F401  (for what they register)
