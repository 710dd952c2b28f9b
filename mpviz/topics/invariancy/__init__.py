"""Invariancy regions of a bi-parametric problem (Ghaffari-Hadigheh et al.)."""

from mpviz.topics.invariancy import files, plots, solver  # noqa: F401  (for what they register)
