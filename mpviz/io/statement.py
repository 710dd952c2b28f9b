"""What the readers of cvxpy models and of typed text share: a polynomial objective and affine rows become a problem.

Symbols are numbers: the variables from 0 up, and the parameters from −1 down. A monomial is a sorted tuple of them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.model.notation import Pen
from mpviz.model.problem import MAX_CONSTRAINTS, MAX_VARIABLES, Problem, QuadraticProblem
from mpviz.model.scaled import ScaledProblem

Monomial = tuple[int, ...]
Blame = Callable[[str], InputError]
"""Makes the error for a fault of one term or row, saying where that stands."""

MAX_PARAMETERS = 200
_LONGEST_NAME = 60


class Row(NamedTuple):
    """terms ≤ 0, or = 0. The row names itself if it is short and has no `name`; else it gets `fallback`."""

    terms: Mapping[Monomial, float]
    equal: bool
    blame: Blame
    name: str = ""
    fallback: str = ""
    limits_parameters: bool = False


@dataclass
class Statement:
    variables: list[str] = field(default_factory=list)
    parameters: list[str] = field(default_factory=list)
    ranges: list[tuple[float, float]] = field(default_factory=list)
    binary: list[int] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    _forms: list[tuple[int | None, Sequence[int | None], Array, Blame]] = field(default_factory=list)
    _terms: list[tuple[Monomial, float, Blame]] = field(default_factory=list)

    def variable(self, name: str) -> int:
        if len(self.variables) == MAX_VARIABLES:
            raise InputError(f"The problem needs more than the limit of {MAX_VARIABLES} variables.")
        self.variables.append(name)
        return len(self.variables) - 1

    def parameter(self, name: str, low: float, high: float) -> int:
        if len(self.parameters) == MAX_PARAMETERS:
            raise InputError(f"The problem has more than the limit of {MAX_PARAMETERS} parameters.")
        self.parameters.append(name)
        self.ranges.append((low, high))
        return -len(self.parameters)

    def name(self, symbol: int) -> str:
        return self.variables[symbol] if symbol >= 0 else self.parameters[~symbol]

    def add_row(self, row: Row) -> None:
        if len(self.rows) == MAX_CONSTRAINTS:
            raise InputError(f"The problem has more than the limit of {MAX_CONSTRAINTS} constraints.")
        for monomial in row.terms:
            if len(monomial) > 1:
                product = "·".join(map(self.name, monomial))
                raise row.blame(f"it has the product {product}, but constraints must be affine")
        self.rows.append(row)

    def add_term(self, monomial: Monomial, coefficient: float, blame: Blame) -> None:
        """Add to the cost that is minimised."""
        if len(monomial) > 3 or (len(monomial) == 3 and not monomial[0] < 0 <= monomial[1]):
            raise blame(f"it has the term {'·'.join(map(self.name, monomial))}, but {_CLASS}")
        self._terms.append((monomial, coefficient, blame))

    def add_form(self, factor: int | None, symbols: Sequence[int | None], matrix: Array, blame: Blame) -> None:
        """Add vᵀ·matrix·v, times the parameter `factor` if there is one. In v, None stands for 1."""
        if factor is not None and any(symbol is not None and symbol < 0 for symbol in symbols):
            raise blame(f"{self.name(factor)} multiplies a square that holds a parameter, but {_CLASS}")
        self._forms.append((factor, symbols, matrix, blame))

    def problem(self, blame: Blame, **labels: Any) -> QuadraticProblem:
        """`blame` is for faults of the objective as a whole."""
        size = len(self.variables)
        cost, sigma, scaled_blame = self._cost()
        parameter_rows = [
            row.limits_parameters or (sigma is not None and max(row.terms, default=()) < (0,)) for row in self.rows
        ]
        rows = [row for row, limits in zip(self.rows, parameter_rows, strict=True) if not limits]
        domain = [row for row, limits in zip(self.rows, parameter_rows, strict=True) if limits]
        inequalities = [row for row in rows if not row.equal]
        table, equalities = self._table(inequalities), self._table([row for row in rows if row.equal])
        sides = np.vstack([self._table(domain), -self._table([row for row in domain if row.equal])])
        low, high = np.array(self.ranges).T
        shared = labels | {
            "Q": 2 * cost[:size, :size],
            "c": 2 * cost[:size, -1],
            "A": table[:, :size],
            "b": 0.0 - table[:, -1],
            "A_eq": equalities[:, :size],
            "b_eq": 0.0 - equalities[:, -1],
            "A_theta": sides[:, size:-1],
            "b_theta": 0.0 - sides[:, -1],
            "Q_theta": 2 * cost[size:-1, size:-1],
            "c_theta": 2 * cost[-1, size:-1],
            "constant": cost[-1, -1],
            "variable_names": self.variables,
            "parameter_names": self.parameters,
            "constraint_names": self._row_names(inequalities, table),
        }
        C = 2 * cost[:size, size:-1]
        if sigma is not None:
            self._check_scaled(sigma, rows, scaled_blame or blame)
        try:
            if sigma is None:
                F, F_eq = 0.0 - table[:, size:-1], 0.0 - equalities[:, size:-1]
                return Problem(C=C, F=F, F_eq=F_eq, theta_min=low, theta_max=high, binary=self.binary, **shared)
            others = np.arange(len(low)) != sigma
            ranges: dict[str, Any] = {"sigma": self.ranges[sigma], "theta_min": low[others], "theta_max": high[others]}
            return ScaledProblem(C=C[:, others], c_sigma=C[:, sigma], sigma_index=sigma, **ranges, **shared)
        except InputError as error:
            if "semidefinite" in str(error):
                raise blame("it is not concave" if labels.get("negated") else "it is not convex") from None
            raise

    def _place(self, symbol: int | None) -> int:
        """The column in (variables, parameters, 1)."""
        return -1 if symbol is None else symbol if symbol >= 0 else len(self.variables) + ~symbol

    def _cost(self) -> tuple[Array, int | None, Blame | None]:
        """The cost as vᵀ·cost·v, and the parameter σ, if any, that multiplies its block in the variables."""
        size = len(self.variables)
        cost = np.zeros((size + len(self.parameters) + 1,) * 2)
        factors: dict[int | None, Blame] = {}
        for monomial, coefficient, blame in self._terms:
            first, second = (None, None, *monomial)[-2:]
            cost[self._place(first), self._place(second)] += coefficient
            if first is not None and first >= 0:
                factors.setdefault(monomial[0] if len(monomial) == 3 else None, blame)
        for factor, symbols, matrix, blame in self._forms:
            places = np.array([self._place(symbol) for symbol in symbols])
            on_x = (places >= 0) & (places < size)
            if matrix[np.ix_(on_x, on_x)].any():
                factors.setdefault(factor, blame)
            if factor is None:
                cost[np.ix_(places, places)] += matrix
            else:
                cost[np.ix_(places[on_x], places[on_x])] += matrix[np.ix_(on_x, on_x)]
                cost[places, self._place(factor)] += (matrix[:, ~on_x] + matrix[~on_x].T * on_x[:, None]).sum(axis=1)
        scaling = [factor for factor in factors if factor is not None]
        if len(factors) > 1:
            raise factors[scaling[-1]](
                f"{self.name(scaling[-1])} multiplies only a part of the quadratic term. The optimum is then not "
                "piecewise affine; one parameter may multiply all of it"
            )
        return (cost + cost.T) / 2, *((~scaling[0], factors[scaling[0]]) if scaling else (None, None))

    def _check_scaled(self, sigma: int, rows: Sequence[Row], blame: Blame) -> None:
        name = self.parameters[sigma]
        if self.ranges[sigma][0] <= 0:
            raise blame(f"{name} multiplies the quadratic term, so its range must stay above 0")
        if self.binary:
            raise blame(f"{name} multiplies the quadratic term, which cannot be combined with binary variables")
        for row in rows:
            if any(monomial and monomial[0] < 0 for monomial in row.terms):
                raise row.blame(
                    f"it holds a parameter while {name} multiplies the quadratic term, which would curve the regions"
                )

    def _table(self, rows: Sequence[Row]) -> Array:
        table = np.zeros((len(rows), len(self.variables) + len(self.parameters) + 1))
        for line, row in zip(table, rows, strict=True):
            for monomial, coefficient in row.terms.items():
                line[self._place(monomial[0] if monomial else None)] = coefficient
        return table

    def _row_names(self, rows: Sequence[Row], table: Array) -> list[str]:
        pen, size, names = Pen.typeset([*self.variables, *self.parameters], "text"), len(self.variables), []
        for number, (row, line) in enumerate(zip(rows, table, strict=True), 1):
            written = pen.row(line[:size], -line[size:]) if len(row.terms) <= 6 else ""
            names.append(
                row.name or written * (len(written) <= _LONGEST_NAME) or row.fallback or f"constraint {number}"
            )
        return names


_CLASS = "the objective must be quadratic, and only one parameter may multiply its part in the variables"
