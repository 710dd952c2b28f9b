"""A critical region in both parameter spaces."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mpviz.geometry.arrays import Array
from mpviz.geometry.polyhedra import unit_rows
from mpviz.geometry.programs import LinearProgram
from mpviz.model.region import Region
from mpviz.topics.scaled.problem import ScaledProblem, to_scaled_polyhedron


@dataclass(frozen=True, eq=False)
class ScaledRegion(Region):
    """A region of a ScaledProblem: the formulas for x and the value are divided by σ (Wei et al., eq. 7).

    It has all that a `Region` has. A point has p entries, σ among them.

    Attributes
    ----------
    A_scaled : ndarray, shape (k, p)
        With `b_scaled`, the same region in (σ′, θ′) = (1/σ, θ/σ), as A_scaled·(σ′, θ′) ≤ b_scaled.
    b_scaled : ndarray, shape (k,)
        The right sides.

    Examples
    --------
    >>> import mpviz
    >>> spring = mpviz.ScaledProblem(Q=1, c=0, C=-1, A=1, b=1, sigma=(1, 4), theta_min=0, theta_max=3)
    >>> region = mpviz.solve(spring).regions[0]
    >>> bool((region.A @ [2, 1] <= region.b).all()), bool((region.A_scaled @ [0.5, 0.5] <= region.b_scaled).all())
    (True, True)
    """

    problem: ScaledProblem = field(repr=False)

    @cached_property
    def _scaled(self) -> tuple[Array, Array]:
        A, b = to_scaled_polyhedron(self.A, self.b, self.problem.sigma_index)
        first = np.eye(A.shape[1])[self.problem.sigma_index]
        if self.problem.sigma[1] == np.inf and LinearProgram(A, b).minimise(first).value < 0:
            A, b = np.vstack([A, 0.0 - first]), np.append(b, 0)  # σ = ∞ maps to the side σ′ = 0
        return unit_rows(A[A.any(axis=1)], b[A.any(axis=1)])

    @property
    def A_scaled(self) -> Array:
        return self._scaled[0]

    @property
    def b_scaled(self) -> Array:
        return self._scaled[1]
