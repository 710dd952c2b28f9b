"""The report of `Solution.verify`. The check itself is registered for each kind of solution."""

from dataclasses import dataclass
from functools import singledispatch
from typing import Any

from mpviz.errors import InputError
from mpviz.geometry.tolerances import AGREEMENT


@dataclass(frozen=True)
class Verification:
    """What `verify` found. It is true when nothing is wrong, unless cvxpy could decide none of its points.

    Attributes
    ----------
    points : int
        Points compared with cvxpy.
    worst_error : float
        The largest error in the value, relative to the value.
    worst_residual : float
        The largest violation of a KKT condition, relative to its terms.
    holes : int
        Points that have an optimum but no region.
    overlaps : int
        Points in more than one region.
    spurious : int
        Points that have a region but no optimum.
    undecided : int
        Points at which cvxpy failed or was too inexact to judge by. They do not count as agreement.
    uncovered_area : float or None
        With two free parameters: the exact share of the window that has an optimum but no region.
    overlapping_area : float or None
        Likewise, the share that is covered twice.
    ok : bool
        The truth value of the report.

    Examples
    --------
    >>> import mpviz
    >>> clamp = mpviz.Problem(Q=[[1]], c=[0], C=[[-1]], A=[[1]], b=[1], theta_min=[0], theta_max=[3])
    >>> report = mpviz.solve(clamp).verify(samples=3)
    >>> report.ok, report.holes, report.worst_error < 1e-6
    (True, 0, True)
    """

    points: int
    """Points compared with cvxpy."""
    worst_error: float
    """The largest error in the value, relative to the value."""
    worst_residual: float
    """The largest violation of a KKT condition, relative to its terms."""
    holes: int
    """Points that have an optimum but no region."""
    overlaps: int
    """Points in more than one region."""
    spurious: int
    """Points that have a region but no optimum."""
    undecided: int = 0
    """Points at which cvxpy failed or was too inexact to judge by. They do not count as agreement."""
    uncovered_area: float | None = None
    """With two free parameters: the exact share of the window that has an optimum but no region."""
    overlapping_area: float | None = None

    @property
    def ok(self) -> bool:
        return not self._faults and not 0 < self.points == self.undecided

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if self._faults:
            return "fails the check: " + ", ".join(self._faults)
        if self.points == self.undecided:
            return "passes the KKT check, but cvxpy could not decide any point"
        text = f"agrees with cvxpy to {max(self.worst_error, 1e-15):.0e}".replace("e-0", "e-")
        if self.undecided:
            text += f" at {self.points - self.undecided} of {self.points} points; cvxpy could not decide the rest"
        return text

    @property
    def _faults(self) -> list[str]:
        faults = {
            f"{self.holes} points in holes": self.holes,
            f"{self.overlaps} points in overlaps": self.overlaps,
            f"{self.spurious} answers where there is no optimum": self.spurious,
            f"values off by {self.worst_error:.1e}": not self.worst_error <= AGREEMENT,
            f"KKT residuals of {self.worst_residual:.1e}": not self.worst_residual <= AGREEMENT,
            f"{self.uncovered_area or 0:.2%} of the area uncovered": (self.uncovered_area or 0) > AGREEMENT,
            f"{self.overlapping_area or 0:.2%} of the area covered twice": (self.overlapping_area or 0) > AGREEMENT,
        }
        return [fault for fault, found in faults.items() if found]


@singledispatch
def verify_solution(solution: object, answers: Any, samples: int, seed: int) -> Verification:
    """`answers` is the solution itself, or a lookup that evaluates in its place."""
    raise InputError(f"There is no independent check for a {type(solution).__name__}.")
