"""cvxpy expressions as arrays of coefficients, one for each monomial.

A convex piecewise-linear atom becomes a new variable above its pieces. `Convexity` makes sure that this is exact.
"""

import math
from itertools import islice, product
from typing import Any

import numpy as np

from mpviz.geometry.arrays import Array
from mpviz.modelling.cvxpy.algebra import (
    Expansion,
    applied,
    dense,
    entry_name,
    form_symbol,
    gram,
    is_form,
    mapped,
    minus,
    multiplied,
    nonzero,
    refusal_of,
    shape_of,
    stacked,
    symbol_array,
    total,
)
from mpviz.modelling.cvxpy.convexity import Convexity, Epigraph
from mpviz.modelling.statement import (
    Refusal,
    Row,
    Statement,
    is_constant,
)

_BILINEAR = ("MulExpression", "multiply", "kron", "conv", "convolve")
_EVEN = ("abs", "norm1", "norm_inf", "huber")
_ELEMENTWISE_EXTREMES = ("maximum", "minimum")
_MONOTONE = ("maximum", "minimum", "max", "min", "sum_largest")


class Expander:
    """`known` starts with the variables and parameters, and `stand_ins` replace the model's own parameters.

    With `sharing`, equal piecewise atoms have the same helper variables.
    """

    def __init__(self, cp: Any, *, sharing: bool) -> None:
        self.cp, self.statement, self.sharing = cp, Statement(), sharing
        self.convexity = Convexity(self.statement)
        self.known: dict[int, tuple[Any, Expansion]] = {}
        self.shared: dict[tuple[Any, ...], Expansion] = {}
        self.forms: list[tuple[list[int | None], Array, Refusal]] = []
        self.stand_ins: dict[int, Any] = {}
        self.helpers = 0

    def add_rows(
        self, gap: Expansion, refusal: Refusal, *, equal: bool = False, name: str = "", fallback: str = ""
    ) -> None:
        """State that each entry of an affine expansion is at most 0, or is 0."""
        monomials, shape = list(gap), shape_of(gap)
        table = stacked(gap, shape).reshape(len(gap), math.prod(shape)).T
        rows, places = np.nonzero(table != 0)
        entries = zip((monomials[place] for place in places.tolist()), table[rows, places].tolist(), strict=True)
        for at, count in zip(np.ndindex(shape), np.bincount(rows, minlength=len(table)).tolist(), strict=True):
            terms = dict(islice(entries, count))
            if equal or terms.get(()) != -np.inf:
                own, numbered = (entry_name(text, at) if text else "" for text in (name, fallback))
                self.statement.add_row(Row(terms, equal, refusal, own, numbered))

    def expand(self, expression: Any) -> Expansion:
        if id(expression) not in self.known:
            if expression.is_complex():
                raise refusal_of(expression)("it is complex")
            arguments = expression.args[0].args if _is_squared_norm(expression) else expression.args
            parts = [self.expand(argument) for argument in arguments]
            constant = all(part.keys() <= {()} for part in parts) and not (
                expression.variables() + expression.parameters()
            )
            # Sums of constants are expanded too, to see what cancels.
            if constant and not self.is_linear(expression):
                found: Expansion = {(): dense(expression.value)}
            else:
                found = self.expand_atom(expression, parts)
            shape = expression.shape
            shaped = mapped(found, lambda values: np.asarray(values, dtype=float).reshape(shape, order="F"))
            self.known[id(expression)] = expression, nonzero(shaped)
        return self.known[id(expression)][1]

    def is_linear(self, atom: Any) -> bool:
        """Whether an atom is linear in each argument, or a quotient."""
        return isinstance(atom, self.cp.atoms.affine.affine_atom.AffAtom)

    def expand_atom(self, atom: Any, parts: list[Expansion]) -> Expansion:
        kind = type(atom).__name__.removesuffix("Approx")
        if kind == "AddExpression":
            shape = atom.shape
            return mapped(total(*parts), lambda values: np.full(shape, values) if values.shape != shape else values)
        if kind == "DivExpression":
            divisor = self.constant(parts[1], atom, "its divisor")
            return mapped(parts[0], lambda values: values / divisor)
        if kind in _BILINEAR:
            return multiplied(atom, parts[0], parts[1])
        if self.is_linear(atom):
            zeros = [np.zeros(argument.shape) for argument in atom.args]
            keys = dict.fromkeys(key for part in parts for key in part)
            arguments = [[part.get(key, zero) for part, zero in zip(parts, zeros, strict=True)] for key in keys]
            return dict(zip(keys, applied(atom, arguments), strict=True))
        if kind.lower() in ("power", "quad_over_lin", "quadform"):
            return self.expand_square(atom, kind.lower(), parts)
        return self.expand_piecewise(atom, parts)

    def constant(self, part: Expansion, atom: Any, role: str) -> Array:
        if part.keys() - {()}:
            raise refusal_of(atom)(
                f"{role} must be constant. Give the parameter's reciprocal or product a parameter of its own"
            )
        return part.get((), np.zeros(()))

    def expand_square(self, atom: Any, kind: str, parts: list[Expansion]) -> Expansion:
        inner, argument, refusal = parts[0], atom.args[0], refusal_of(atom)
        if kind == "quadform":
            return self.expand_quad_form(atom, parts)
        axis, divisor = None, np.ones(())
        if kind == "quad_over_lin":
            axis, divisor = getattr(atom, "axis", None), self.constant(parts[1], atom, "its divisor")
            if (divisor <= 0).any():
                raise refusal("its divisor must be positive")
        else:
            if self.stand_ins.get(id(atom.p), atom.p).parameters():
                raise refusal("its exponent cannot have a range")
            exponent = atom.p.value
            if exponent == 1:
                return inner
            if exponent != 2:
                raise refusal("the only powers are 1 and 2")
            axis = ()
            if _is_squared_norm(atom):
                axis, argument = argument.axis, argument.args[0]
        inner = self.convexity.even_argument(self.affine(inner, refusal), argument, refusal)
        places = np.arange(max((values.size for values in inner.values()), default=0))
        shape = next((values.shape for values in inner.values()), ())
        groups = (
            places.reshape(1, -1)
            if axis is None
            else np.moveaxis(places.reshape(shape), axis, range(-np.size(axis), 0))
        )
        squares: Expansion = {}
        for number, group in enumerate(groups.reshape(atom.size, -1) if inner else ()):
            entries = nonzero({key: values.ravel()[group] for key, values in inner.items()})
            symbol = self.form(entries, refusal)
            if self.convexity.helpers_in(entries):
                self.convexity.epigraphs[symbol] = Epigraph(atom)
            squares[symbol,] = np.eye(1, atom.size, number).reshape(atom.shape) / divisor
        return squares

    def expand_quad_form(self, atom: Any, parts: list[Expansion]) -> Expansion:
        vector, refusal = atom.args[0], refusal_of(atom)
        inner = self.convexity.even_argument(self.affine(parts[0], refusal), vector, refusal)
        result: Expansion = {}
        for key, values in parts[1].items():
            matrix = np.reshape(values, (vector.size, -1))
            has_helpers = bool(self.convexity.helpers_in(inner))
            sign = self.convexity.orientation(inner, atom, matrix) if has_helpers else 1
            symbol = self.form(inner, refusal, sign * matrix)
            if has_helpers:
                self.convexity.epigraphs[symbol] = Epigraph(atom, sign)
            result[*key, symbol] = np.full((), float(sign))
        return result

    def form(self, inner: Expansion, refusal: Refusal, weights: Array | None = None) -> int:
        """The symbol for vᵀ·weights·v, or for the sum of squares, of an affine v."""
        columns = np.array(
            [values.ravel() for values in inner.values()] or [np.zeros(1 if weights is None else len(weights))]
        )
        self.forms.append(
            ([None if is_constant(key) else key[0] for key in inner or [()]], gram(columns, weights), refusal)
        )
        return form_symbol(len(self.forms) - 1)

    def affine(self, part: Expansion, refusal: Refusal, subject: str = "its argument") -> Expansion:
        """An atom's argument or a constraint without its products, which must be round-off."""
        part = nonzero(part)
        if any(is_form(symbol) for key in part for symbol in key):
            raise refusal("a square may stand only in the objective, outside abs, max, squares and the like")
        linear = {key: values for key, values in part.items() if len(key) <= 1}
        shape = shape_of(part)
        for key in (key for key in part if len(key) > 1):
            coefficients = np.broadcast_to(part[key], shape)
            for at in map(tuple, np.argwhere(coefficients)):
                beside = {other: float(np.broadcast_to(values, shape)[at]) for other, values in linear.items()}
                if not self.statement.is_round_off(key, float(coefficients[at]), beside):
                    raise refusal(
                        f"it has the product {self.statement.product(key)}, but {subject} must be affine in the "
                        "variables and parameters together, or piecewise so"
                    )
        return linear

    def helper(self, shape: tuple[int, ...]) -> Expansion:
        self.helpers += 1
        name = f"t{self.helpers}"
        return symbol_array([self.statement.variable(entry_name(name, at)) for at in np.ndindex(shape)], shape)

    def above(self, atom: Any, pieces: list[Expansion], shape: tuple[int, ...], sign: int = 1) -> Expansion:
        """New variables that are at least each piece, with numpy's broadcasting. They stand for sign·atom."""
        top = self.helper(shape)
        for piece in pieces:
            self.add_rows(total(piece, minus(top)), refusal_of(atom), fallback=f"{type(atom).__name__} {self.helpers}")
        whole = np.broadcast_shapes(shape, *(argument.shape for argument in atom.args))
        reduced = tuple(1 + axis for axis, length in enumerate(shape) if length == 1)
        low, high = np.max([self.convexity.interval(piece, whole) for piece in pieces], axis=0).max(axis=reduced)
        self.convexity.set_bounds(top, np.maximum(low, 0) if _kind_of(atom) in _EVEN else low, high)
        for (symbol,) in top:
            self.convexity.epigraphs[symbol] = Epigraph(atom, sign)
            self.statement.meanings[symbol] = atom
        return top

    def expand_piecewise(self, atom: Any, parts: list[Expansion]) -> Expansion:
        kind, refusal = _kind_of(atom), refusal_of(atom)
        if kind not in _EVEN + _MONOTONE:
            raise refusal("it is neither quadratic nor piecewise linear")
        parts = [self.affine(part, refusal) for part in parts]
        if not atom.variables() and (piece := self.only_piece(atom, kind, parts)) is not None:
            return piece
        if kind in _EVEN:
            parts = [self.convexity.even_argument(parts[0], atom.args[0], refusal)]
        else:
            direction, needed = (-1, "concave") if kind.startswith("min") else (1, "convex")
            fault = (
                f"the rules of convex composition need {needed} arguments here, and {{}} has the wrong sign for that"
            )
            parts = [self.convexity.convex(part, refusal, fault, direction) for part in parts]
        if kind == "huber":
            parts.append(self.expand(atom.M.tree_copy(self.stand_ins)))
        if not self.sharing:
            return self.with_helpers(atom, kind, parts)
        contents = (
            frozenset((key, values.shape, (values + 0.0).tobytes()) for key, values in p.items()) for p in parts
        )
        key = (kind, atom.shape, str(getattr(atom, "axis", None)), getattr(atom, "k", None), *contents)
        if key not in self.shared:
            self.shared[key] = self.with_helpers(atom, kind, parts)
        return self.shared[key]

    def only_piece(self, atom: Any, kind: str, parts: list[Expansion]) -> Expansion | None:
        """An atom of parameters alone, if their ranges keep each entry on one piece."""
        if kind not in ("abs", "norm1", "maximum", "minimum"):
            return None
        pieces = parts if kind in _ELEMENTWISE_EXTREMES else [parts[0], minus(parts[0])]
        shape = np.broadcast_shapes(*(argument.shape for argument in atom.args))
        result: Expansion = {}
        undecided = np.ones(shape, dtype=bool)
        for piece in pieces:
            wins = undecided
            for other in pieces:
                low, high = self.convexity.interval(total(piece, minus(other)), shape)
                wins = wins & (high <= 0 if kind == "minimum" else low >= 0)
            result = total(result, {key: np.where(wins, values, 0.0) for key, values in piece.items()})
            undecided = undecided & ~wins
        if undecided.any():
            return None
        return mapped(result, lambda values: values.sum(axis=atom.axis)) if kind == "norm1" else result

    def with_helpers(self, atom: Any, kind: str, parts: list[Expansion]) -> Expansion:
        refusal, inner, shape = refusal_of(atom), parts[0], atom.args[0].shape
        axis = getattr(atom, "axis", None)
        reduced = np.zeros(shape).sum(axis=axis, keepdims=True).shape

        def size_of(part: Expansion) -> Expansion:
            return self.above(atom, [part, minus(part)], shape)

        def in_order(part: Expansion) -> Expansion:
            return mapped(part, lambda values: values.reshape(atom.shape))

        if kind in ("minimum", "min", "maximum", "max"):
            sign = 1 if kind.startswith("max") else -1
            pieces = parts if sign > 0 else list(map(minus, parts))
            top = in_order(self.above(atom, pieces, atom.shape if kind in _ELEMENTWISE_EXTREMES else reduced, sign))
            return top if sign > 0 else minus(top)
        if kind == "norm_inf":
            return in_order(self.above(atom, [inner, minus(inner)], reduced))
        if kind == "sum_largest":  # the least of k·t + Σ max(v − t, 0)
            level = self.helper(reduced)
            excess = self.above(atom, [total(inner, minus(level)), {}], shape)
            result = mapped(excess, lambda values: values.sum(axis=axis, keepdims=True))
            return in_order(total(result, mapped(level, lambda values: atom.k * values)))
        if kind == "huber":  # the least of u² + 2M·|v − u|
            smooth, threshold = self.helper(shape), parts[1]
            squares: Expansion = {(self.form({key: np.ones(1)}, refusal),): unit for key, unit in smooth.items()}
            self.convexity.epigraphs |= {symbol: Epigraph(atom) for (symbol,) in squares}
            pairs = product(threshold.items(), size_of(total(inner, minus(smooth))).items())
            return total(squares, {a + b: 2 * u * v for (a, u), (b, v) in pairs})
        sizes = size_of(inner)
        return sizes if kind == "abs" else in_order(mapped(sizes, lambda values: values.sum(axis=axis)))


def _kind_of(atom: Any) -> str:
    kind = type(atom).__name__.removesuffix("Approx").lower()
    if kind != "pnorm":
        return kind
    if atom.p == 1 or atom.args[0].size == 1:
        return "norm1"
    return "norm_inf" if atom.p == np.inf else kind


def _is_squared_norm(atom: Any) -> bool:
    kinds = [type(part).__name__.lower().removesuffix("approx") for part in (atom, *atom.args)]
    return kinds == ["power", "pnorm"] and atom.p.value == 2 and atom.args[0].p == 2
