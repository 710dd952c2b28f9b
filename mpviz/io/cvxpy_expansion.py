"""cvxpy expressions as arrays of coefficients, one for each monomial.

A convex piecewise-linear atom becomes a new variable above its pieces, which is exact in a model that follows cvxpy's
rules (DCP).
"""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.io.statement import Blame, Monomial, Row, Statement
from mpviz.model.problem import MAX_VARIABLES

Expansion = dict[Monomial, Array]
"""A symbol from MAX_VARIABLES on stands for a whole quadratic form."""

_BILINEAR = ("MulExpression", "multiply", "kron", "conv", "convolve")


def blame_on(thing: Any) -> Blame:
    def error(fault: str) -> InputError:
        text = " ".join(str(thing).split())
        return InputError(f"mpviz cannot take `{text if len(text) <= 200 else text[:200] + '…'}`: {fault}.")

    return error


def entry_name(name: str, index: tuple[int, ...]) -> str:
    return f"{name}[{','.join(map(str, index))}]" if index else name


def total(*parts: Expansion) -> Expansion:
    result: Expansion = {}
    for part in parts:
        for monomial, values in part.items():
            result[monomial] = result[monomial] + values if monomial in result else values
    return result


def mapped(expansion: Expansion, function: Callable[[Array], Any]) -> Expansion:
    return {monomial: function(values) for monomial, values in expansion.items()}


def minus(expansion: Expansion) -> Expansion:
    return mapped(expansion, np.negative)


def _dense(value: Any) -> Array:
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value)


class Expander:
    """`known` starts with the variables and parameters, and `stand_ins` replace the model's own parameters."""

    def __init__(self, cp: Any) -> None:
        self.cp, self.statement = cp, Statement()
        self.known: dict[int, tuple[Any, Expansion]] = {}
        self.forms: list[tuple[list[int | None], Array, Blame]] = []
        self.stand_ins: dict[int, Any] = {}
        self.helpers = 0

    def add_rows(
        self, gap: Expansion, blame: Blame, *, equal: bool = False, name: str = "", fallback: str = ""
    ) -> None:
        """State that each entry of an expansion is at most 0, or is 0."""
        if any(symbol >= MAX_VARIABLES for monomial in gap for symbol in monomial):
            raise blame("a square may stand only in the objective, outside abs, max and the like")
        monomials, shape = list(gap), np.broadcast_shapes(*(values.shape for values in gap.values()))
        table = np.array([np.broadcast_to(values, shape).ravel() for values in gap.values()]).reshape(
            len(gap), int(np.prod(shape))
        )
        for at, column in zip(np.ndindex(shape), table.T, strict=True):
            terms = {monomials[place]: float(column[place]) for place in np.flatnonzero(column)}
            if equal or terms.get(()) != -np.inf:
                own, numbered = (text and entry_name(text, at) for text in (name, fallback))
                self.statement.add_row(Row(terms, equal, blame, own, numbered))

    def expand(self, expression: Any) -> Expansion:
        if id(expression) not in self.known:
            if expression.is_complex():
                raise blame_on(expression)("it is complex")
            arguments = expression.args[0].args if _is_squared_norm(expression) else expression.args
            parts = [self.expand(argument) for argument in arguments]
            if all(part.keys() <= {()} for part in parts) and not expression.variables() + expression.parameters():
                found: Expansion = {(): _dense(expression.value)}
            else:
                found = self.expand_atom(expression, parts)
            shaped = mapped(
                found, lambda values: np.asarray(_dense(values), dtype=float).reshape(expression.shape, order="F")
            )
            self.known[id(expression)] = expression, {key: values for key, values in shaped.items() if values.any()}
        return self.known[id(expression)][1]

    def expand_atom(self, atom: Any, parts: list[Expansion]) -> Expansion:
        kind, blame = type(atom).__name__.removesuffix("Approx"), blame_on(atom)
        if kind == "AddExpression":
            return mapped(total(*parts), lambda values: np.broadcast_to(values, atom.shape))
        if kind == "DivExpression":
            divisor = self.constant(parts[1], atom, "its divisor")
            return mapped(parts[0], lambda values: values / divisor)
        if kind in _BILINEAR:
            if all(any(symbol >= 0 for key in part for symbol in key) for part in parts):
                raise blame("it multiplies variables by variables; write squares with square, sum_squares or quad_form")
            pairs = product(parts[0].items(), parts[1].items())
            return total(*({tuple(sorted(a + b)): _dense(atom.numeric([u, v]))} for (a, u), (b, v) in pairs))
        if isinstance(atom, self.cp.atoms.affine.affine_atom.AffAtom):
            zeros = [np.zeros(argument.shape) for argument in atom.args]
            keys = dict.fromkeys(key for part in parts for key in part)
            return {
                key: atom.numeric([part.get(key, zero) for part, zero in zip(parts, zeros, strict=True)])
                for key in keys
            }
        if kind.lower() in ("power", "quad_over_lin", "quadform"):
            return self.expand_square(atom, kind.lower(), parts)
        return self.expand_piecewise(atom, kind.lower(), parts)

    def constant(self, part: Expansion, atom: Any, role: str) -> Array:
        if part.keys() - {()}:
            raise blame_on(atom)(
                f"{role} must be constant. Give the parameter's reciprocal or product a parameter of its own"
            )
        return part.get((), np.zeros(()))

    def expand_square(self, atom: Any, kind: str, parts: list[Expansion]) -> Expansion:
        inner, argument, blame = parts[0], atom.args[0], blame_on(atom)
        if kind == "quadform":
            weights = mapped(parts[1], lambda matrix: np.reshape(matrix, (argument.size, -1)))
            return total(*({(*key, self.form(inner, blame, matrix)): np.ones(())} for key, matrix in weights.items()))
        axis, divisor = None, np.ones(())
        if kind == "quad_over_lin":
            axis, divisor = getattr(atom, "axis", None), self.constant(parts[1], atom, "its divisor")
        elif atom.p.value == 1:
            return inner
        elif atom.p.value != 2:
            raise blame("the only powers are 1 and 2")
        elif _is_squared_norm(atom):
            axis = argument.axis
        else:
            axis = ()
        if not atom.is_convex() and argument.variables():
            raise blame("it is not convex by cvxpy's rules")
        places = np.arange(max((values.size for values in inner.values()), default=0))
        shape = next((values.shape for values in inner.values()), ())
        groups = (
            places.reshape(1, -1)
            if axis is None
            else np.moveaxis(places.reshape(shape), axis, range(-np.size(axis), 0))
        )
        squares: Expansion = {}
        for number, group in enumerate(groups.reshape(atom.size, -1) if inner else ()):
            entries = {key: values.ravel()[group] for key, values in inner.items()}
            symbol = self.form({key: values for key, values in entries.items() if values.any()}, blame)
            squares[symbol,] = np.eye(1, atom.size, number).reshape(atom.shape) / divisor
        return squares

    def form(self, inner: Expansion, blame: Blame, weights: Array | None = None) -> int:
        """The symbol for vᵀ·weights·v, or for the sum of squares, of an affine v."""
        self.require_affine(inner, blame)
        columns = np.array(
            [values.ravel() for values in inner.values()] or [np.zeros(1 if weights is None else len(weights))]
        )
        gram = columns @ columns.T if weights is None else columns @ weights @ columns.T
        self.forms.append(([key[0] if key else None for key in inner or [()]], gram, blame))
        return MAX_VARIABLES + len(self.forms) - 1

    def require_affine(self, part: Expansion, blame: Blame) -> None:
        for key in part:
            if len(key) > 1 or (key and key[0] >= MAX_VARIABLES):
                raise blame("its argument must be affine in the variables and parameters together, or piecewise so")

    def helper(self, shape: tuple[int, ...]) -> Expansion:
        self.helpers += 1
        name = f"t{self.helpers}"
        return units([self.statement.variable(entry_name(name, at)) for at in np.ndindex(shape)], shape)

    def above(self, atom: Any, pieces: list[Expansion], shape: tuple[int, ...]) -> Expansion:
        """New variables that are at least each piece, with numpy's broadcasting."""
        top = self.helper(shape)
        for piece in pieces:
            self.add_rows(total(piece, minus(top)), blame_on(atom), fallback=f"{type(atom).__name__} {self.helpers}")
        return top

    def expand_piecewise(self, atom: Any, kind: str, parts: list[Expansion]) -> Expansion:
        blame, inner, shape = blame_on(atom), parts[0], atom.args[0].shape
        if kind == "pnorm":
            kind = "norm1" if atom.p == 1 or atom.args[0].size == 1 else "norm_inf" if atom.p == np.inf else kind
        if kind not in ("abs", "norm1", "norm_inf", "maximum", "minimum", "max", "min", "huber", "sum_largest"):
            raise blame("it is neither quadratic nor piecewise linear")
        if not atom.variables():
            raise blame("it is not affine in the parameters")
        if not atom.is_dcp():
            raise blame("it is neither convex nor concave by cvxpy's rules")
        for part in parts:
            self.require_affine(part, blame)
        axis = getattr(atom, "axis", None)
        reduced = np.zeros(shape).sum(axis=axis, keepdims=True).shape

        def size_of(part: Expansion) -> Expansion:
            return self.above(atom, [part, minus(part)], shape)

        def in_order(part: Expansion) -> Expansion:
            return mapped(part, lambda values: values.reshape(atom.shape))

        if kind in ("minimum", "min", "maximum", "max"):
            pieces = parts if kind.startswith("max") else list(map(minus, parts))
            top = in_order(self.above(atom, pieces, atom.shape if kind.endswith("imum") else reduced))
            return top if kind.startswith("max") else minus(top)
        if kind == "norm_inf":
            return in_order(self.above(atom, [inner, minus(inner)], reduced))
        if kind == "sum_largest":  # the least of k·t + Σ max(v − t, 0)
            level = self.helper(reduced)
            excess = self.above(atom, [total(inner, minus(level)), {}], shape)
            result = mapped(excess, lambda values: values.sum(axis=axis, keepdims=True))
            return in_order(total(result, mapped(level, lambda values: atom.k * values)))
        if kind == "huber":  # the least of u² + 2M·|v − u|
            smooth, threshold = self.helper(shape), self.expand(atom.M.tree_copy(self.stand_ins))
            squares: Expansion = {(self.form({key: np.ones(1)}, blame),): unit for key, unit in smooth.items()}
            pairs = product(threshold.items(), size_of(total(inner, minus(smooth))).items())
            return total(squares, {a + b: 2 * u * v for (a, u), (b, v) in pairs})
        sizes = size_of(inner)
        return sizes if kind == "abs" else in_order(mapped(sizes, lambda values: values.sum(axis=axis)))


def _is_squared_norm(atom: Any) -> bool:
    kinds = [type(part).__name__.lower().removesuffix("approx") for part in (atom, *atom.args)]
    return kinds == ["power", "pnorm"] and atom.p.value == 2 and atom.args[0].p == 2


def units(symbols: list[int], shape: tuple[int, ...]) -> Expansion:
    return {(symbol,): unit.reshape(shape) for symbol, unit in zip(symbols, np.eye(len(symbols)), strict=True)}
