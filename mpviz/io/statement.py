"""What the readers of cvxpy models and of typed text share: a polynomial objective and affine rows become a problem.

Symbols are numbers: the variables from 0 up, and the parameters from −1 down. A monomial is a sorted tuple of them.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.geometry.tolerances import ROUND_OFF, SAME
from mpviz.model.notation import Pen
from mpviz.model.problem import MAX_CONSTRAINTS, MAX_VARIABLES, Problem, QuadraticProblem
from mpviz.model.scaled import ScaledProblem

Monomial = tuple[int, ...]
Terms = Mapping[Monomial, float]
Blame = Callable[[str], InputError]
"""Makes the error for a fault of one term or row, saying where that stands."""

DATA_ROUND_OFF = ROUND_OFF / 50
"""A coefficient this much smaller than its neighbours is the round-off of a zero."""

MAX_PARAMETERS = 200
_LONGEST_NAME = 60


def cancelled(sums: Array, sizes: Array) -> Array:
    """Zero for each sum that is round-off beside the size of its terms. Infinite sums stay."""
    return np.where(np.isfinite(sums) & (np.abs(sums) <= ROUND_OFF * sizes), 0.0, sums)


class Row(NamedTuple):
    """terms ≤ 0, or = 0. The row names itself if it is short and has no `name`; else it gets `fallback`."""

    terms: Terms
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
    meanings: dict[int, object] = field(default_factory=dict)
    """What messages call a helper variable."""
    forms: list[tuple[int | None, Sequence[int | None], Array, Blame]] = field(default_factory=list)
    terms: list[tuple[Monomial, float, Blame]] = field(default_factory=list)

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

    def product(self, monomial: Monomial) -> str:
        names = (" ".join(str(self.meanings.get(symbol, self.name(symbol))).split()) for symbol in monomial)
        return "·".join(name if len(name) <= _LONGEST_NAME else name[:_LONGEST_NAME] + "…" for name in names)

    def span(self, weight: Terms) -> tuple[float, float]:
        """The least and the greatest value of an affine function of the parameters over their ranges."""
        terms = [
            sorted(coefficient * end for end in (self.ranges[~monomial[0]] if monomial else (1.0, 1.0)))
            for monomial, coefficient in weight.items()
            if coefficient
        ]
        table = np.reshape(terms, (-1, 2))
        low, high = cancelled(table.sum(axis=0), np.abs(table).sum(axis=0))
        return float(low), float(high)

    def written(self, weight: Terms) -> str:
        """An affine function of the parameters, such as 1 − 2·a."""
        text = ""
        for monomial in sorted(weight, reverse=True, key=lambda monomial: monomial or (0,)):
            size = f"{abs(weight[monomial]):.10g}"
            term = self.product(monomial) if monomial and size == "1" else "·".join([size, *map(self.name, monomial)])
            text += f" {'−' if weight[monomial] < 0 else '+'} {term}"
        return text[3:] if text.startswith(" +") else "−" + text[3:]

    def describe(self, weight: Terms) -> str:
        """An affine function of the parameters, with the values that it takes over their ranges."""
        symbols = sorted((monomial[0] for monomial in weight if monomial), reverse=True)
        if not symbols:
            return self.written(weight)
        ranges = " and ".join("{} in [{:.10g}, {:.10g}]".format(self.name(at), *self.ranges[~at]) for at in symbols)
        low, high = self.span(weight)
        course = "changes sign: it runs" if low < 0 < high else "runs"
        return f"{self.written(weight)}, which {course} from {low:.6g} to {high:.6g} for {ranges}"

    def reach(self, monomial: Monomial) -> float:
        """How large the product of a monomial's parameters gets. An open end counts as 1."""
        ranges = (self.ranges[~symbol] for symbol in monomial if symbol < 0)
        return math.prod(max(abs(end) if math.isfinite(end) else 1.0 for end in ends) for ends in ranges)

    def is_round_off(self, monomial: Monomial, coefficient: float, beside: Terms) -> bool:
        """Whether a term is only the round-off of a computed zero, beside the linear terms of the same sum.

        Ranges show the parameters' units, but nothing shows the variables'. Units from 1e-5 to 1e5 can put 1e10
        between the coefficients of two variables, and 1e15 between that of one and that of a product of two others.
        """
        variables = [symbol for symbol in monomial if symbol >= 0]
        slopes = {key[0]: abs(value) for key, value in beside.items() if len(key) == 1 and key[0] >= 0}
        largest = max(slopes.values(), default=0.0)
        if not variables:
            largest = max(largest, abs(beside.get((), 0.0)))
        effect = abs(coefficient) * self.reach(monomial)
        if len(variables) <= 1 and effect <= DATA_ROUND_OFF * largest:
            return True
        # A wide range magnifies round-off, which is forgiven while the sum stays the same to ten digits.
        nearest = max((slopes.get(symbol, 0.0) for symbol in variables), default=max(slopes.values(), default=0.0))
        return abs(coefficient) <= DATA_ROUND_OFF * nearest and effect <= SAME * nearest

    def add_row(self, row: Row) -> None:
        if len(self.rows) == MAX_CONSTRAINTS:
            raise InputError(f"The problem has more than the limit of {MAX_CONSTRAINTS} constraints.")
        for monomial, coefficient in row.terms.items():
            if len(monomial) > 1 and not self.is_round_off(monomial, coefficient, row.terms):
                raise row.blame(f"it has the product {self.product(monomial)}, but constraints must be affine")
        self.rows.append(row._replace(terms={key: value for key, value in row.terms.items() if len(key) <= 1}))

    def add_term(self, monomial: Monomial, coefficient: float, blame: Blame, beside: Terms | None = None) -> None:
        """Add to the cost that is minimised. A term of too high a degree must be round-off `beside` the others."""
        if len(monomial) <= 2 or (len(monomial) == 3 and monomial[0] < 0 <= monomial[1]):
            self.terms.append((monomial, coefficient, blame))
        elif not self.is_round_off(monomial, coefficient, beside or {}):
            raise blame(f"it has the term {self.product(monomial)}, but {_CLASS}")

    def add_form(self, factor: int | None, symbols: Sequence[int | None], matrix: Array, blame: Blame) -> None:
        """Add vᵀ·matrix·v, times the parameter `factor` if there is one. In v, None stands for 1."""
        self.forms.append((factor, symbols, matrix, blame))

    def problem(self, blame: Blame, **labels: Any) -> QuadraticProblem:
        """`blame` is for faults of the objective as a whole."""
        size = len(self.variables)
        curvature = "concave" if labels.get("negated") else "convex"
        cost, sigma = _Cost(self, blame, curvature).assemble()
        stated = self.rows if sigma is None else [self._scaled_row(row, sigma) for row in self.rows]
        rows = [row for row in stated if not row.limits_parameters]
        domain = [row for row in stated if row.limits_parameters]
        inequalities = [row for row in rows if not row.equal]
        table, equalities = self.table(inequalities), self.table([row for row in rows if row.equal])
        sides = np.vstack([self.table(domain), -self.table([row for row in domain if row.equal])])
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
        try:
            if sigma is None:
                F, F_eq = 0.0 - table[:, size:-1], 0.0 - equalities[:, size:-1]
                return Problem(C=C, F=F, F_eq=F_eq, theta_min=low, theta_max=high, binary=self.binary, **shared)
            others = np.arange(len(low)) != sigma
            ranges: dict[str, Any] = {"sigma": self.ranges[sigma], "theta_min": low[others], "theta_max": high[others]}
            return ScaledProblem(C=C[:, others], c_sigma=C[:, sigma], sigma_index=sigma, **ranges, **shared)
        except InputError as error:
            if "semidefinite" in str(error):
                raise blame(f"its quadratic term is not {curvature}") from None
            raise

    def place(self, symbol: int | None) -> int:
        """The column in (variables, parameters, 1)."""
        return -1 if symbol is None else symbol if symbol >= 0 else len(self.variables) + ~symbol

    def _scaled_row(self, row: Row, sigma: int) -> Row:
        """The row for a ScaledProblem, in which it must be about the variables alone or the parameters alone."""
        if row.limits_parameters or max(row.terms, default=()) < (0,):
            return row._replace(limits_parameters=True)
        parameters = {key: value for key, value in row.terms.items() if key and key[0] < 0}
        if all(self.is_round_off(key, value, row.terms) for key, value in parameters.items()):
            return row._replace(terms={key: value for key, value in row.terms.items() if key not in parameters})
        largest = max(abs(value) * min(self.reach(key), 1.0) for key, value in parameters.items())
        if all(abs(value) <= DATA_ROUND_OFF * largest for key, value in row.terms.items() if key >= (0,)):
            terms = {key: value for key, value in row.terms.items() if key < (0,)}
            return row._replace(terms=terms, limits_parameters=True)
        raise row.blame(
            f"it holds a parameter while {self.parameters[sigma]} multiplies the quadratic term, which would curve "
            "the regions"
        )

    def table(self, rows: Sequence[Row]) -> Array:
        table = np.zeros((len(rows), len(self.variables) + len(self.parameters) + 1))
        for line, row in zip(table, rows, strict=True):
            for monomial, coefficient in row.terms.items():
                line[self.place(monomial[0] if monomial else None)] = coefficient
        return table

    def _row_names(self, rows: Sequence[Row], table: Array) -> list[str]:
        pen, size, names = Pen.typeset([*self.variables, *self.parameters], "text"), len(self.variables), []
        for number, (row, line) in enumerate(zip(rows, table, strict=True), 1):
            written = pen.row(line[:size], -line[size:]) if len(row.terms) <= 6 else ""
            names.append(
                row.name or written * (len(written) <= _LONGEST_NAME) or row.fallback or f"constraint {number}"
            )
        return names


class _Cost:
    """The cost as a sum of parts vᵀ·part·v in v = (variables, parameters, 1), each times one parameter or times 1.

    Such a parameter is the part's factor, and None stands for 1. Parts are built when needed, since they can be large.
    """

    def __init__(self, statement: Statement, blame: Blame, curvature: str) -> None:
        self.statement, self.blame, self.curvature = statement, blame, curvature
        self.size = len(statement.variables)
        self.blames: dict[int, Blame] = {}
        for monomial, _, own_blame in statement.terms:
            if len(monomial) == 3:
                self.blames.setdefault(monomial[0], own_blame)
        for factor, _, _, own_blame in statement.forms:
            if factor is not None:
                self.blames.setdefault(factor, own_blame)

    def assemble(self) -> tuple[Array, int | None]:
        """The cost as vᵀ·cost·v, and the parameter σ, if any, that multiplies its block in the variables."""
        size = self.size
        cost, sizes = self.part(None)
        if not self.blames:
            return cost, None
        plain = cost.copy()
        for factor in self.blames:
            part, part_sizes = self.part(factor)
            self.check_holds_no_parameter(factor, part, plain)
            # What is linear or constant in the part is quadratic or linear in v, once it has its factor.
            place = self.statement.place(factor)
            for target, source in ((cost, part), (sizes, part_sizes)):
                column = source[-1].copy()
                column[size:-1] = 0.0
                column[-1] /= 2
                target[place] += column
                target[:, place] += column
        cost = cancelled(cost, sizes)
        factors = self.curving_factors(cost)
        if factors in ([], [None]):
            return cost, None
        sigma = self.sigma(factors)
        cost[:size, :size] = self.block(sigma)
        return cost, ~sigma

    def part(self, factor: int | None) -> tuple[Array, Array]:
        """The symmetric matrix that a factor multiplies, and the size of the terms in each entry."""
        statement = self.statement
        part, sizes = np.zeros((2, *(self.size + len(statement.parameters) + 1,) * 2))
        for monomial, coefficient, _ in statement.terms:
            own, first, second = (None, None, None, *monomial)[-3:]
            if own == factor:
                part[statement.place(first), statement.place(second)] += coefficient
                sizes[statement.place(first), statement.place(second)] += abs(coefficient)
        for own, symbols, matrix, _ in statement.forms:
            if own == factor:
                places = [statement.place(symbol) for symbol in symbols]
                part[np.ix_(places, places)] += matrix
                sizes[np.ix_(places, places)] += np.abs(matrix)
        sizes = (sizes + sizes.T) / 2
        return cancelled((part + part.T) / 2, sizes), sizes

    def block(self, factor: int | None) -> Array:
        return self.part(factor)[0][: self.size, : self.size]

    def magnitudes(self, factor: int | None) -> tuple[float, float]:
        """How small a factor counts where it hides round-off, and how large where it magnifies round-off.

        Both are the worst case over its range, less the margin between round-off and ten equal digits.
        """
        if factor is None:
            return 1.0, 1.0
        low, high = self.statement.ranges[~factor]
        reach, margin = self.statement.reach((factor,)), SAME / DATA_ROUND_OFF
        least = reach if low <= 0 <= high else min(abs(low), abs(high))
        return min(reach, least * margin), max(min(reach, 1.0), reach / margin)

    def check_holds_no_parameter(self, factor: int, part: Array, plain: Array) -> None:
        size, statement = self.size, self.statement
        reaches = np.array([statement.reach((~index,)) for index in range(len(statement.parameters))])
        rows = np.abs(part[size:-1])
        beside_variables = rows * reaches[:, None] <= DATA_ROUND_OFF * np.abs(part[:size]).max(axis=0)
        beside_plain = rows * self.magnitudes(factor)[1] <= DATA_ROUND_OFF * np.abs(plain[size:-1])
        if not (beside_variables | beside_plain).all():
            raise self.blames[factor](
                f"{statement.name(factor)} multiplies a square that holds a parameter, but {_CLASS}"
            )

    def curving_factors(self, cost: Array) -> list[int | None]:
        """The factors whose block in the variables is more than round-off.

        Units can put 1e20 between the curvatures of two variables, so each is compared with its own other terms.
        """
        size, statement = self.size, self.statement
        factors = [None, *self.blames]
        curvatures = np.max([np.abs(self.block(at).diagonal()) * self.magnitudes(at)[0] for at in factors], axis=0)
        # A slope hides a curvature as far out as the constraints suggest that the variable goes.
        table = np.abs(statement.table([row for row in statement.rows if math.isfinite(row.terms.get((), 0.0))]))
        A = table[:, :size]
        extents = np.divide(table[:, -1:], A, out=np.zeros_like(A), where=A > 0).max(axis=0, initial=1.0)
        least = [min(self.magnitudes(~index)[0], 1.0) for index in range(len(statement.parameters))]
        slopes = np.abs(cost[:size, size:] * [*least, 1.0]).max(axis=1)
        beside = np.maximum(curvatures, slopes / extents).clip(min=DATA_ROUND_OFF * curvatures.max())
        noise = np.sqrt(DATA_ROUND_OFF * beside)
        limit = np.outer(noise, noise)
        return [at for at in factors if (np.abs(self.block(at)) * self.magnitudes(at)[1] > limit).any()]

    def sigma(self, factors: list[int | None]) -> int:
        """The one positive parameter that multiplies the quadratic term, or the reason why there is none."""
        statement = self.statement
        last = [factor for factor in factors if factor is not None][-1]
        name, blame = statement.name(last), self.blames[last]
        weight = self.multiplier(factors, last)
        if weight is None:
            raise blame(
                f"{name} multiplies only a part of the quadratic term, or not all its parts alike. The optimum is then "
                "not piecewise affine; one parameter may multiply all of it"
            )
        low, high = statement.span(weight)
        if low < 0:
            raise blame(
                f"the quadratic term has the multiplier {statement.describe(weight)}. The term is not "
                f"{self.curvature} where that is negative, so it must stay above 0"
            )
        if weight != {(last,): 1.0}:
            written = statement.written(weight)
            raise blame(
                f"the quadratic term is {self.curvature}, but its multiplier {written} is not a bare parameter. Put a "
                f"new parameter in place of {written}, with a range above 0 within [{low:.10g}, {high:.10g}], and "
                f"write {name} in terms of it wherever else {name} stands"
            )
        if low == 0:
            raise blame(
                f"{name} multiplies the quadratic term, which vanishes at {name} = 0, so its range must stay above 0. "
                "Start it at a small positive number"
            )
        if statement.binary:
            raise blame(f"{name} multiplies the quadratic term, which cannot be combined with binary variables")
        return last

    def multiplier(self, factors: list[int | None], last: int) -> Terms | None:
        """The affine function that multiplies one convex block, if the blocks are multiples of each other."""
        reference = self.block(last)
        # The largest entry of a semidefinite matrix is on its diagonal, and tells which way it curves.
        pivot = np.unravel_index(np.abs(reference).argmax(), reference.shape)
        reference = reference * np.sign(reference[pivot])
        lengths = np.sqrt(np.abs(reference.diagonal()))
        tolerance = SAME * (np.outer(lengths, lengths) + np.abs(reference))
        weight: dict[Monomial, float] = {}
        for factor in factors:
            block = self.block(factor)
            ratio = float(block[pivot] / reference[pivot])
            if (np.abs(block - ratio * reference) > abs(ratio) * tolerance).any():
                return None
            weight[() if factor is None else (factor,)] = ratio
        if weight != {(last,): 1.0}:  # else the problem itself judges the block
            eigenvalues = np.linalg.eigvalsh(reference)
            if eigenvalues[0] < -SAME * eigenvalues[-1]:
                raise self.blame(f"its quadratic term is not {self.curvature}")
        return weight


_CLASS = "the objective must be quadratic, and only one parameter may multiply its part in the variables"
