"""`mpviz site`: the dashboard's examples and the lessons as plain files."""
