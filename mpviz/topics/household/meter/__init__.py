"""A home's meter file."""
