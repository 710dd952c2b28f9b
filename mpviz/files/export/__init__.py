"""Solutions as C, CSV, LaTeX and Python."""
