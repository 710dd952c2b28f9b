"""Polyhedra, polygons and the calls into LP and QP libraries."""
