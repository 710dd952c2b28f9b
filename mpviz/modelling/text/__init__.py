"""Typed mathematics."""
