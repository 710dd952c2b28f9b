"""The live pages. Python describes controls and panels; the scripts in `static/` draw them."""
