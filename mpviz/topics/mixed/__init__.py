"""Binary variables, and the lifting of their overlapping solutions (Fuchs et al.)."""

from mpviz.topics.mixed import files, solver, winners  # noqa: F401  (for what they register)
