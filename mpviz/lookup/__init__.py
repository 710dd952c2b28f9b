"""Lifting, merging and search trees (Fuchs et al.). This folder knows polyhedra and quadratics, and nothing else."""
