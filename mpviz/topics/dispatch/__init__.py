"""Economic dispatch, solved by sorting (Bayón et al.)."""

from mpviz.topics.dispatch import check, files, plots, solver  # noqa: F401  (for what they register)
