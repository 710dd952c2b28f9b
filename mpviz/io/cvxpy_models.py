"""A problem from a cvxpy model.

Each expression is expanded into arrays of coefficients, one for each monomial. A convex piecewise-linear atom becomes
a new variable above its pieces, which is exact in a model that follows cvxpy's rules (DCP).
"""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.io.statement import Blame, Monomial, Row, Statement
from mpviz.model import inputs
from mpviz.model.problem import MAX_VARIABLES, QuadraticProblem

Expansion = dict[Monomial, Array]
"""A symbol from MAX_VARIABLES on stands for a whole quadratic form."""

_BILINEAR = ("MulExpression", "multiply", "kron", "conv", "convolve")
_PLAIN_ATTRIBUTES = ("nonneg", "nonpos", "pos", "neg", "boolean", "bounds", "symmetric")


def from_cvxpy(model: Any, ranges: Mapping[Any, Any] | None = None) -> QuadraticProblem:
    """The parametric problem of a `cvxpy.Problem`, for `ranges={parameter: (low, high)}`.

    A point lists the parameters in the order of `ranges`, each row by row. Other parameters keep their value.

    >>> import cvxpy as cp
    >>> x, target = cp.Variable(name="x"), cp.Parameter(name="target")
    >>> from_cvxpy(cp.Problem(cp.Minimize((x - target) ** 2), [x <= 1]), {target: (0, 2)})
    <Problem: 1 variables, 1 inequalities, 0 equalities, parameters (target)>
    """
    import cvxpy as cp

    if not isinstance(model, cp.Problem):
        raise InputError(f"model must be a cvxpy.Problem, not {type(model).__name__}.")
    if not isinstance(ranges, Mapping) or not ranges:
        raise InputError("ranges must be a dict that gives at least one cvxpy parameter its (low, high).")
    if not model.variables():
        raise InputError("The model has no variable.")
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            return _Reader(cp, model).read(ranges)
    except RecursionError:
        raise InputError("The model's expressions are nested too deeply. Use cp.sum or matrix products.") from None


def _blame(thing: Any) -> Blame:
    def error(fault: str) -> InputError:
        text = " ".join(str(thing).split())
        return InputError(f"mpviz cannot take `{text if len(text) <= 200 else text[:200] + '…'}`: {fault}.")

    return error


def _entry_name(name: str, index: tuple[int, ...]) -> str:
    return f"{name}[{','.join(map(str, index))}]" if index else name


def _sum(*parts: Expansion) -> Expansion:
    total: Expansion = {}
    for part in parts:
        for monomial, values in part.items():
            total[monomial] = total[monomial] + values if monomial in total else values
    return total


def _mapped(expansion: Expansion, function: Callable[[Array], Any]) -> Expansion:
    return {monomial: function(values) for monomial, values in expansion.items()}


def _minus(expansion: Expansion) -> Expansion:
    return _mapped(expansion, np.negative)


def _dense(value: Any) -> Array:
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value)


class _Reader:
    def __init__(self, cp: Any, model: Any) -> None:
        self.cp, self.model, self.statement = cp, model, Statement()
        self.known: dict[int, tuple[Any, Expansion]] = {}
        self.forms: list[tuple[list[int | None], Array, Blame]] = []
        self.stand_ins: dict[int, Any] = {}
        self.helpers = 0

    def read(self, ranges: Mapping[Any, Any]) -> QuadraticProblem:
        self.declare_parameters(ranges)
        # With each parameter's value or sign in its place, cvxpy can judge convexity for these ranges.
        objective, *constraints = (
            part.tree_copy(self.stand_ins) for part in (self.model.objective, *self.model.constraints)
        )
        shapes = self.declare_variables()
        for number, constraint in enumerate(constraints, 1):
            self.add_constraint(constraint, number)
        negated = isinstance(objective, self.cp.Maximize)
        cost, blame = self.expand(objective.args[0]), _blame(objective)
        if not objective.is_dcp():
            raise blame("it is not concave by cvxpy's rules" if negated else "it is not convex by cvxpy's rules")
        for monomial, values in cost.items():
            self.add_cost(monomial, float(values.item()) * (-1 if negated else 1), blame)
        return self.statement.problem(blame, negated=negated, variable_shapes=shapes)

    def declare_parameters(self, ranges: Mapping[Any, Any]) -> None:
        cp, own = self.cp, self.model.parameters()
        for key, ends in ranges.items():
            parameter = next((p for p in own if p is key or (isinstance(key, str) and p.name() == key)), None)
            if parameter is None:
                names = ", ".join(p.name() for p in own) or "none"
                raise InputError(f"{key} has a range, but is not a parameter of the model, which has {names}.")
            name, shape = parameter.name(), parameter.shape
            low, high = _range_of(parameter, ends)
            signs = {"nonneg": True} if (low >= 0).all() else {"nonpos": True} if (high <= 0).all() else {}
            self.stand_ins[id(parameter)] = stand_in = cp.Parameter(shape, name=name, **signs)
            entries = zip(np.ndindex(shape), low.ravel().tolist(), high.ravel().tolist(), strict=True)
            symbols = [self.statement.parameter(_entry_name(name, at), first, last) for at, first, last in entries]
            self.known[id(stand_in)] = stand_in, _units(symbols, shape)
        for parameter in own:
            if id(parameter) not in self.stand_ins:
                if parameter.value is None:
                    raise InputError(f"The parameter {parameter.name()} has neither a range nor a value.")
                self.stand_ins[id(parameter)] = cp.Constant(parameter.value)

    def declare_variables(self) -> dict[str, tuple[int, ...]]:
        variables, shapes = sorted(self.model.variables(), key=lambda variable: variable.id), {}
        for variable in variables:
            name = variable.name() + f"#{variable.id}" * (variable.name() in shapes)
            shapes[name] = variable.shape
            symbols = [self.statement.variable(_entry_name(name, at)) for at in np.ndindex(variable.shape)]
            self.known[id(variable)] = variable, _units(symbols, variable.shape)
        for variable in variables:
            self.add_attributes(variable)
        return shapes

    def add_attributes(self, variable: Any) -> None:
        given = {name: value for name, value in variable.attributes.items() if value is not None and value is not False}
        blame, x = _blame(variable), self.expand(variable)
        for name in given.keys() - _PLAIN_ATTRIBUTES:
            raise blame(f"it is declared {name}, and variables may be only real or boolean")
        if "boolean" in given:
            chosen = np.zeros(variable.shape, dtype=bool)
            chosen[... if given["boolean"] is True else tuple(given["boolean"])] = True
            self.statement.binary += [monomial[0] for monomial, values in x.items() if values[chosen].any()]
        if "symmetric" in given:
            self.add_rows(
                _mapped(x, lambda values: (values - values.T)[np.triu_indices(len(values), 1)]), blame, equal=True
            )
        low, high = given.get("bounds") or (None, None)
        lows = [low, 0 if given.keys() & {"nonneg", "pos"} else None]
        highs = [high, 0 if given.keys() & {"nonpos", "neg"} else None]
        for sign, ends in ((-1, lows), (1, highs)):
            for end in (end for end in ends if end is not None):
                limit = self.expand(self.cp.Expression.cast_to_const(end).tree_copy(self.stand_ins))
                gap = _sum(x, _minus(limit))
                self.add_rows(gap if sign > 0 else _minus(gap), blame)

    def add_constraint(self, constraint: Any, number: int) -> None:
        kind, blame = type(constraint).__name__, _blame(constraint)
        if kind not in ("Inequality", "Equality", "NonNeg", "NonPos", "Zero"):
            raise blame("a constraint must be <=, >= or ==")
        sides = [self.expand(side) for side in constraint.args]
        if not constraint.is_dcp():
            raise blame("it does not bound a convex set by cvxpy's rules")
        gap = (
            _sum(sides[0], _minus(sides[1])) if len(sides) == 2 else _minus(sides[0]) if kind == "NonNeg" else sides[0]
        )
        label = getattr(constraint, "label", None) or ""
        self.add_rows(gap, blame, equal=kind in ("Equality", "Zero"), name=label, fallback=f"constraint {number}")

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
                own, numbered = (text and _entry_name(text, at) for text in (name, fallback))
                self.statement.add_row(Row(terms, equal, blame, own, numbered))

    def add_cost(self, monomial: Monomial, coefficient: float, blame: Blame) -> None:
        if not monomial or monomial[-1] < MAX_VARIABLES:
            self.statement.add_term(monomial, coefficient, blame)
            return
        symbols, matrix, own_blame = self.forms[monomial[-1] - MAX_VARIABLES]
        if len(monomial) > 2 or (len(monomial) == 2 and monomial[0] >= 0):
            raise own_blame("it is multiplied by more than one parameter, or by a variable")
        self.statement.add_form(monomial[0] if len(monomial) == 2 else None, symbols, coefficient * matrix, own_blame)

    def expand(self, expression: Any) -> Expansion:
        if id(expression) not in self.known:
            if expression.is_complex():
                raise _blame(expression)("it is complex")
            arguments = expression.args[0].args if _is_squared_norm(expression) else expression.args
            parts = [self.expand(argument) for argument in arguments]
            if all(part.keys() <= {()} for part in parts) and not expression.variables() + expression.parameters():
                found: Expansion = {(): _dense(expression.value)}
            else:
                found = self.expand_atom(expression, parts)
            shaped = _mapped(
                found, lambda values: np.asarray(_dense(values), dtype=float).reshape(expression.shape, order="F")
            )
            self.known[id(expression)] = expression, {key: values for key, values in shaped.items() if values.any()}
        return self.known[id(expression)][1]

    def expand_atom(self, atom: Any, parts: list[Expansion]) -> Expansion:
        kind, blame = type(atom).__name__.removesuffix("Approx"), _blame(atom)
        if kind == "AddExpression":
            return _mapped(_sum(*parts), lambda values: np.broadcast_to(values, atom.shape))
        if kind == "DivExpression":
            divisor = self.constant(parts[1], atom, "its divisor")
            return _mapped(parts[0], lambda values: values / divisor)
        if kind in _BILINEAR:
            if all(any(symbol >= 0 for key in part for symbol in key) for part in parts):
                raise blame("it multiplies variables by variables; write squares with square, sum_squares or quad_form")
            pairs = product(parts[0].items(), parts[1].items())
            return _sum(*({tuple(sorted(a + b)): _dense(atom.numeric([u, v]))} for (a, u), (b, v) in pairs))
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
            raise _blame(atom)(
                f"{role} must be constant. Give the parameter's reciprocal or product a parameter of its own"
            )
        return part.get((), np.zeros(()))

    def expand_square(self, atom: Any, kind: str, parts: list[Expansion]) -> Expansion:
        inner, argument, blame = parts[0], atom.args[0], _blame(atom)
        if kind == "quadform":
            weights = _mapped(parts[1], lambda matrix: np.reshape(matrix, (argument.size, -1)))
            return _sum(*({(*key, self.form(inner, blame, matrix)): np.ones(())} for key, matrix in weights.items()))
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

    def helper(self, atom: Any, shape: tuple[int, ...]) -> Expansion:
        self.helpers += 1
        name = f"{type(atom).__name__.lower().removesuffix('approx')}{self.helpers}"
        return _units([self.statement.variable(_entry_name(name, at)) for at in np.ndindex(shape)], shape)

    def above(self, atom: Any, pieces: list[Expansion], shape: tuple[int, ...]) -> Expansion:
        """New variables that are at least each piece, with numpy's broadcasting."""
        top = self.helper(atom, shape)
        for piece in pieces:
            self.add_rows(_sum(piece, _minus(top)), _blame(atom), fallback=f"{type(atom).__name__} {self.helpers}")
        return top

    def expand_piecewise(self, atom: Any, kind: str, parts: list[Expansion]) -> Expansion:
        blame, inner, shape = _blame(atom), parts[0], atom.args[0].shape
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
            return self.above(atom, [part, _minus(part)], shape)

        def in_order(part: Expansion) -> Expansion:
            return _mapped(part, lambda values: values.reshape(atom.shape))

        if kind in ("minimum", "min", "maximum", "max"):
            pieces = parts if kind.startswith("max") else list(map(_minus, parts))
            top = in_order(self.above(atom, pieces, atom.shape if kind.endswith("imum") else reduced))
            return top if kind.startswith("max") else _minus(top)
        if kind == "norm_inf":
            return in_order(self.above(atom, [inner, _minus(inner)], reduced))
        if kind == "sum_largest":  # the least of k·t + Σ max(v − t, 0)
            level = self.helper(atom, reduced)
            excess = self.above(atom, [_sum(inner, _minus(level)), {}], shape)
            total = _mapped(excess, lambda values: values.sum(axis=axis, keepdims=True))
            return in_order(_sum(total, _mapped(level, lambda values: atom.k * values)))
        if kind == "huber":  # the least of u² + 2M·|v − u|
            smooth, threshold = self.helper(atom, shape), self.expand(atom.M.tree_copy(self.stand_ins))
            squares: Expansion = {(self.form({key: np.ones(1)}, blame),): unit for key, unit in smooth.items()}
            pairs = product(threshold.items(), size_of(_sum(inner, _minus(smooth))).items())
            return _sum(squares, {a + b: 2 * u * v for (a, u), (b, v) in pairs})
        sizes = size_of(inner)
        return sizes if kind == "abs" else in_order(_mapped(sizes, lambda values: values.sum(axis=axis)))


def _is_squared_norm(atom: Any) -> bool:
    kinds = [type(part).__name__.lower().removesuffix("approx") for part in (atom, *atom.args)]
    return kinds == ["power", "pnorm"] and atom.p.value == 2 and atom.args[0].p == 2


def _units(symbols: list[int], shape: tuple[int, ...]) -> Expansion:
    return {(symbol,): unit.reshape(shape) for symbol, unit in zip(symbols, np.eye(len(symbols)), strict=True)}


def _range_of(parameter: Any, ends: Any) -> tuple[Array, Array]:
    name = parameter.name()
    try:
        low, high = (np.broadcast_to(inputs.numbers(name, end, infinite=True), parameter.shape) for end in ends)
    except (TypeError, ValueError):
        raise InputError(
            f"The range of {name} must be (low, high), each a number or of shape {parameter.shape}."
        ) from None
    if (low > high).any():
        raise InputError(f"The range of {name} is empty: its low end is above its high end.")
    if (parameter.is_nonneg() and (low < 0).any()) or (parameter.is_nonpos() and (high > 0).any()):
        raise InputError(f"The range of {name} goes past 0, but the parameter is declared with a sign.")
    return low, high
