"""The default method and its parts, and the check of its result."""
