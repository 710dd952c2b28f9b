"""Bi-parametric problems."""

import numpy as np
from numpy.typing import ArrayLike

from mpviz.topics.invariancy.problem import BiParametricProblem


def invariancy_regions(
    curvature: float = 1.0, db: ArrayLike = (1, 1, 1), dc: ArrayLike = (7, 6)
) -> BiParametricProblem:
    """Problem 8 of Ghaffari-Hadigheh et al.

    Parameters
    ----------
    curvature : float, default 1
        Multiplies Q.
    db : array_like, shape (3,), default (1, 1, 1)
        How ε moves the right sides.
    dc : array_like, shape (2,), default (7, 6)
        How λ moves the costs of the first two variables.

    Returns
    -------
    BiParametricProblem
        With five variables, of which the last three are slacks.

    Examples
    --------
    >>> import mpviz
    >>> mpviz.solve(mpviz.examples.invariancy_regions()).partition([-2, 0])
    'BBTNT'
    """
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
    """Invest a budget of 4 + ε, with at most 3 in shares, for an appetite λ for return. Cash costs 1 to hold.

    Parameters
    ----------
    curvature : float, default 1
        Multiplies Q, the risk.
    db : array_like, shape (2,), default (1, 0)
        How ε moves the budget and the limit on shares.
    dc : array_like, shape (2,), default (-6, -2)
        How λ moves the costs of shares and bonds: their returns, negated.

    Returns
    -------
    BiParametricProblem
        Its variables are shares, bonds, cash, and the room left for shares.

    Examples
    --------
    >>> import mpviz
    >>> mpviz.solve(mpviz.examples.budget_and_appetite()).x([0, 0.5]).round(3).tolist()
    [0.8, 1.6, 1.6, 2.2]
    """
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
