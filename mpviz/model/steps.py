"""The plain records that a method leaves, so that it can be replayed."""

from dataclasses import dataclass
from typing import Literal

from mpviz.geometry.arrays import Array

Verdict = Literal["accepted", "rejected", "pruned", "flat", "known", "cut"]


@dataclass(frozen=True, eq=False)
class Step:
    """One thing that a method tested.

    `candidate` is the active set, if the step had one, and `parent` the one that led to it. `shape` is the
    polyhedron (A, b) of parameters that the step found or cut out, and `point` is where it solved a QP.
    """

    verdict: Verdict
    reason: str
    candidate: tuple[int, ...] | None = None
    parent: tuple[int, ...] | None = None
    shape: tuple[Array, Array] | None = None
    point: Array | None = None
