"""The plain records that a method leaves, so that it can be replayed."""

from dataclasses import dataclass
from typing import Literal

from mpviz.geometry.arrays import Array

Verdict = Literal["accepted", "rejected", "pruned", "flat", "known", "cut"]


@dataclass(frozen=True, eq=False)
class Step:
    """One thing that a method tested.

    Attributes
    ----------
    verdict : {"accepted", "rejected", "pruned", "flat", "known", "cut"}
        What came of it. An accepted step found a region.
    reason : str
        Why, in words for a reader.
    candidate : tuple of int or None
        The active set, if the step had one.
    parent : tuple of int or None
        The active set that led to it.
    shape : (ndarray, ndarray) or None
        The polyhedron (A, b) of parameters that the step found or cut out.
    point : ndarray or None
        Where it solved a QP.

    Examples
    --------
    >>> import mpviz
    >>> clamp = mpviz.Problem(Q=[[1]], c=[0], C=[[-1]], A=[[1]], b=[1], theta_min=[0], theta_max=[3])
    >>> [(step.candidate, step.verdict) for step in mpviz.solve(clamp, method="enumerate").steps]
    [((), 'accepted'), ((0,), 'accepted')]
    """

    verdict: Verdict
    reason: str
    candidate: tuple[int, ...] | None = None
    parent: tuple[int, ...] | None = None
    shape: tuple[Array, Array] | None = None
    point: Array | None = None
