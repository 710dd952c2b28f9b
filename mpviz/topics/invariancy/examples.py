"""Bi-parametric problems."""

import numpy as np
from numpy.typing import ArrayLike

from mpviz.topics.invariancy.problem import BiParametricProblem


def invariancy_regions(
    curvature: float = 1.0, db: ArrayLike = (1, 1, 1), dc: ArrayLike = (7, 6)
) -> BiParametricProblem:
    """Problem 8 of Ghaffari-Hadigheh et al. `curvature` multiplies Q, and `dc` holds the first two entries of Δc."""
    return BiParametricProblem(
        Q=curvature * np.pad([[4, 2], [2, 5]], (0, 3)),
        c=[-16, -20, 0, 0, 0],
        dc=np.pad(np.asarray(dc), (0, 3)),
        A=[[2, 2, 1, 0, 0], [2, 1, 0, 1, 0], [2, 5, 0, 0, 1]],
        b=[11, 8, 20],
        db=db,
    )


def budget_and_appetite(
    curvature: float = 1.0, db: ArrayLike = (1, 0), dc: ArrayLike = (-6, -2)
) -> BiParametricProblem:
    """Invest a budget of 4 + ε, with at most 3 in shares, for an appetite λ for return. Cash costs 1 to hold."""
    return BiParametricProblem(
        Q=curvature * np.pad([[4, 0.5], [0.5, 1]], (0, 2)),
        c=[0, 0, 1, 0],
        dc=np.pad(np.asarray(dc), (0, 2)),
        A=[[1, 1, 1, 0], [1, 0, 0, 1]],
        b=[4, 3],
        db=db,
        variable_names=["shares", "bonds", "cash", "room"],
        parameter_units=["extra budget", "appetite for return"],
    )
