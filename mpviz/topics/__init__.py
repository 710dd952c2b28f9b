"""One folder for each paper or application."""
