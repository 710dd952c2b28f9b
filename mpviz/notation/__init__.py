"""Problems and formulas as text, HTML and LaTeX."""

from mpviz.notation import problems, summaries  # noqa: F401  (for what they register)
