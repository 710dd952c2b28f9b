"""A convex QP with one parameter in its right side and one in its cost (Ghaffari-Hadigheh et al., eq. 1)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mpviz.geometry.arrays import Array
from mpviz.model import inputs
from mpviz.model.problem import ParametricProblem, Problem


class BiParametricProblem(ParametricProblem):
    """min ½xᵀQx + (c + λ·dc)ᵀx with Ax = b + ε·db and x ≥ 0, on the whole plane of points (ε, λ).

    There are n variables and m equalities. The problem never changes; `replace` makes a changed copy.

    Parameters
    ----------
    Q : array_like, shape (n, n), optional
        The quadratic cost. It is symmetrised, and must be positive semidefinite. Leave it out for an LP.
    c : array_like, shape (n,)
        The linear cost. Required.
    dc : float or array_like, shape (n,), default 0
        How λ moves the linear cost.
    A : array_like, shape (m, n), optional
        The equalities, given together with `b`.
    b : array_like, shape (m,), optional
        Their right sides.
    db : float or array_like, shape (m,), default 0
        How ε moves the right sides.
    variable_names : sequence of n str, optional
        By default x₁, x₂, …
    parameter_names : sequence of 2 str, optional
        By default ε and λ.
    parameter_units : sequence of 2 str, optional
        For plots and formulas.
    cost_unit : str, default ""
        The unit of the cost, for plots and formulas.

    Raises
    ------
    InputError
        If shapes do not fit, or Q is not positive semidefinite.

    Examples
    --------
    >>> import mpviz
    >>> split = mpviz.BiParametricProblem(c=[0, 1], dc=[1, 0], A=[[1, 1]], b=[1], db=[1])
    >>> round(mpviz.solve(split).value([2, -1]), 6)
    -3.0
    """

    Q: Array
    c: Array
    dc: Array
    A: Array
    b: Array
    db: Array

    def __init__(
        self,
        Q: ArrayLike | None = None,
        c: ArrayLike | None = None,
        dc: ArrayLike = 0,
        A: ArrayLike | None = None,
        b: ArrayLike | None = None,
        db: ArrayLike = 0,
        *,
        variable_names: Sequence[str] | None = None,
        parameter_names: Sequence[str] | None = None,
        parameter_units: Sequence[str] | None = None,
        cost_unit: str = "",
    ) -> None:
        c = inputs.vector("c", c)
        A, b = inputs.rows_and_limits("", A, b, len(c), "entry of c")
        names = inputs.names("variable_names", variable_names, inputs.numbered("x", len(c)))
        self._set(
            c=c,
            dc=inputs.broadcast("dc", dc, len(c), "entry of c"),
            A=A,
            b=inputs.vector("b", b),
            db=inputs.broadcast("db", db, len(b), "entry of b"),
            Q=None if Q is None else inputs.numbers("Q", Q),
            variable_names=names,
            constraint_names=tuple(f"{name} ≥ 0" for name in names),
            parameter_names=inputs.names("parameter_names", parameter_names, ("ε", "λ")),
            parameter_units=inputs.names("parameter_units", parameter_units, ("", "")),
            cost_unit=str(cost_unit),
            point_min=np.full(2, -np.inf),
            point_max=np.full(2, np.inf),
        )
        self._set(Q=self.general_form.Q)

    def __repr__(self) -> str:
        return f"<BiParametricProblem: {len(self.c)} variables, {len(self.b)} equalities>"

    def __str__(self) -> str:
        return str(self.general_form)

    @cached_property
    def general_form(self) -> Problem:
        size, count = len(self.c), len(self.b)
        return Problem(
            Q=self.Q,
            c=self.c,
            C=np.column_stack([np.zeros(size), self.dc]),
            A=-np.eye(size),
            b=np.zeros(size),
            A_eq=self.A,
            b_eq=self.b,
            F_eq=np.column_stack([self.db, np.zeros(count)]),
            theta_min=self.point_min,
            theta_max=self.point_max,
            variable_names=self.variable_names,
            parameter_names=self.parameter_names,
            constraint_names=self.constraint_names,
            parameter_units=self.parameter_units,
            cost_unit=self.cost_unit,
        )
