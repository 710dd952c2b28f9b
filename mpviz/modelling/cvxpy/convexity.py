"""Whether helper variables stand for their atoms exactly.

A helper is only known to be at least its atom: it is an epigraph variable. That is exact if raising it never lowers the
cost and never relaxes a constraint. These are the composition rules of disciplined convex programming, applied entry by
entry to collected coefficients, with signs taken from the parameters' ranges and the variables' bounds. Whether the
quadratic term is convex is left to the problem, which sees it whole.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.geometry.tolerances import DATA_ROUND_OFF
from mpviz.modelling.cvxpy.algebra import Expansion, is_form, nonzero, quoted, refusal_of, stacked
from mpviz.modelling.statement import (
    Monomial,
    Refusal,
    Statement,
    Terms,
    cancelled,
    is_constant,
    is_one_parameter,
    is_one_variable,
    is_variable,
)


class Epigraph(NamedTuple):
    """A symbol that is at least sign·atom. The sign is −1 for a concave atom."""

    atom: Any
    sign: int = 1


class Convexity:
    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.epigraphs: dict[int, Epigraph] = {}
        self.bounds: dict[int, tuple[float, float]] = {}

    def set_bounds(self, symbols: Expansion, low: Array, high: Array) -> None:
        """Note the bounds of an array of variables; for helpers, those of the atoms that they stand for."""
        for (symbol,), first, last in zip(symbols, np.ravel(low).tolist(), np.ravel(high).tolist(), strict=True):
            self.bounds[symbol] = first, last

    def interval(self, part: Expansion, shape: tuple[int, ...]) -> tuple[Array, Array]:
        """Bounds on each entry of an affine expansion."""
        bounds = np.reshape([self._bounds_of(monomial) for monomial in part], (len(part), 2))
        table = stacked(part, shape).reshape(len(part), math.prod(shape))
        monomials, entries = np.nonzero(table != 0)
        terms = np.sort(table[monomials, entries, None] * bounds[monomials], axis=1)
        ends, sizes = np.zeros((2, table.shape[1], 2))
        np.add.at(ends, entries, terms)
        np.add.at(sizes, entries, np.abs(terms))
        low, high = cancelled(ends, sizes).T.reshape(2, *shape)
        return low, high

    def _bounds_of(self, monomial: Monomial) -> tuple[float, float]:
        if is_constant(monomial):
            return 1.0, 1.0
        if is_one_parameter(monomial):
            return self.statement.range_of(monomial[0])
        return self.bounds.get(monomial[0], (-np.inf, np.inf)) if len(monomial) == 1 else (-np.inf, np.inf)

    def helpers_in(self, part: Expansion) -> Expansion:
        return {key: values for key, values in part.items() if len(key) == 1 and key[0] in self.epigraphs}

    def convex(self, part: Expansion, refusal: Refusal, fault: str, direction: Array | int = 1) -> Expansion:
        """The part, in which each entry must be convex (direction 1), concave (−1) or affine (0).

        `fault` says what is wrong otherwise, with {} for the atom.
        """
        result, largest = dict(part), None
        for key, values in self.helpers_in(part).items():
            wrong = (values != 0) & (values * direction <= 0)
            if not wrong.any():
                continue
            if largest is None:
                largest = _largest_coefficients(part)
            if (wrong & (np.abs(values) > DATA_ROUND_OFF * largest)).any():
                atom = self.epigraphs[key[0]].atom
                raise refusal(fault.format(quoted(atom))) if atom.variables() else _not_affine(atom)
            # However small, a coefficient of the wrong sign would let the helper grow without limit.
            result[key] = np.where(wrong, 0.0, values)
        return nonzero(result)

    def signs(self, part: Expansion, expression: Any) -> Array:
        """1 or −1 for each entry that keeps its sign, and whose helpers, if any, move it away from 0; else 0."""
        low, high = self.interval(part, expression.shape)
        # cvxpy knows some signs that bounds do not show, but 1.6 calls a partly boolean variable nonnegative.
        trusted = all(isinstance(variable.is_nonneg(), bool) for variable in expression.variables())
        nonneg = (low >= 0) | bool(trusted and expression.is_nonneg())
        nonpos = (high <= 0) | bool(trusted and expression.is_nonpos())
        helper_slopes = sum(self.helpers_in(part).values(), np.zeros(expression.shape))
        return np.select([nonneg & (helper_slopes >= 0), nonpos & (helper_slopes <= 0)], [1.0, -1.0], 0.0)

    def even_argument(self, part: Expansion, expression: Any, refusal: Refusal) -> Expansion:
        """The argument of a function that grows with distance from 0, such as abs or a square."""
        if not self.helpers_in(part):
            return part
        fault = (
            "its argument holds {}, so the rules of convex composition need that argument to be convex and never "
            "negative, or concave and never positive, and the ranges and bounds do not show this"
        )
        return self.convex(part, refusal, fault, self.signs(part, expression))

    def orientation(self, part: Expansion, atom: Any, matrix: Array) -> int:
        """1 if vᵀ·matrix·v rises with each helper in v, and −1 if it falls."""
        signs = self.signs(part, atom.args[0]).ravel()
        with_helper = np.any([values.ravel() for values in self.helpers_in(part).values()], axis=0)
        present = np.any([values.ravel() for values in part.values()], axis=0)
        lengths = np.sqrt(np.abs(matrix.diagonal()))
        matters = np.outer(with_helper, present) & (np.abs(matrix) > DATA_ROUND_OFF * np.outer(lengths, lengths))
        slopes = (np.outer(signs, signs) * matrix)[matters]
        if not ((slopes > 0).all() or (slopes < 0).all()):
            raise refusal_of(atom)(
                "its vector is not affine, so the rules of convex composition need a matrix whose entries all move "
                "the form the same way"
            )
        return 1 if (slopes > 0).all() else -1

    def checked_cost(self, cost: Terms, slopes: Terms, negated: bool) -> Terms:
        """The cost to minimise, in which no helper's weight may be negative. `slopes` tell what is round-off in it."""
        result = dict(cost)
        weights: dict[int, dict[Monomial, float]] = {}
        for monomial, coefficient in cost.items():
            for symbol in filter(self.epigraphs.__contains__, set(monomial)):
                place = monomial.index(symbol)
                weights.setdefault(symbol, {})[monomial[:place] + monomial[place + 1 :]] = coefficient
        # Squares come first, since the weight of Huber's square is the one that was written.
        for symbol in sorted(weights, key=lambda symbol: (not is_form(symbol), symbol)):
            weight = weights[symbol]
            if not self._is_weight(weight) and not is_form(symbol):
                for others in list(weight):
                    monomial = tuple(sorted((*others, symbol)))
                    if self.statement.is_round_off(monomial, weight[others], slopes):
                        del weight[others], result[monomial]
            if not self._is_weight(weight):
                raise self._bad_weight(self.epigraphs[symbol], weight, negated)
        return result

    def _is_weight(self, weight: Terms) -> bool:
        """Whether this is affine in the parameters and never negative where the problem is feasible."""
        if not _is_affine_in_parameters(weight):
            return False
        if self.statement.span(weight)[0] >= 0:
            return True
        # A constraint g ≤ 0 on the parameters, as in a + b ≤ 1, proves it if weight + λg ≥ 0 for some λ ≥ 0.
        # The best λ removes one of the parameters.
        for row in self.statement.rows:
            if not _is_affine_in_parameters(row.terms):
                continue
            for shared in (row.terms.keys() & weight.keys()) - {()}:
                multiplier = -weight[shared] / row.terms[shared]
                keys = list(row.terms.keys() | weight.keys())
                terms = np.array([[weight.get(key, 0.0), multiplier * row.terms.get(key, 0.0)] for key in keys])
                sums = cancelled(terms.sum(axis=1), np.abs(terms).sum(axis=1))
                if (multiplier > 0 or row.equal) and self.statement.span(dict(zip(keys, sums, strict=True)))[0] >= 0:
                    return True
        return False

    def _bad_weight(self, epigraph: Epigraph, weight: Terms, negated: bool) -> InputError:
        atom, refusal = epigraph.atom, refusal_of(epigraph.atom)
        if not atom.variables():
            return _not_affine(atom)
        if any(is_variable(symbol) for monomial in weight for symbol in monomial):
            return refusal("it is multiplied by a variable, but its weight may hold only numbers and parameters")
        if not _is_affine_in_parameters(weight):
            return refusal("its weight holds a product of parameters. Give that product a parameter of its own")
        sign = -epigraph.sign if negated else epigraph.sign
        written = {monomial: sign * coefficient for monomial, coefficient in weight.items()}
        return refusal(
            f"its weight in the objective is {self.statement.describe(written)}. A "
            f"{'convex' if epigraph.sign > 0 else 'concave'} term is {'maximised' if negated else 'minimised'} only "
            f"with a weight that is never {'negative' if sign > 0 else 'positive'}"
        )


def _is_affine_in_parameters(terms: Terms) -> bool:
    return all(is_constant(monomial) or is_one_parameter(monomial) for monomial in terms)


def _largest_coefficients(part: Expansion) -> Array:
    """For each entry, the largest coefficient of a variable."""
    largest = np.zeros(())
    for monomial, values in part.items():
        if is_one_variable(monomial):
            largest = np.maximum(largest, np.abs(values))
    return largest


def _not_affine(atom: Any) -> InputError:
    return refusal_of(atom)("it is not affine in the parameters over their ranges. Give it a parameter of its own")
