"""Active-set enumeration and the older strategies, step by step (Gupta et al.)."""

from mpviz.topics.algorithms import solver  # noqa: F401  (for what it registers)
