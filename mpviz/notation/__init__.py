"""Problems and formulas as text, HTML and LaTeX."""
