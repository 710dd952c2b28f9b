"""A problem from a cvxpy model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.io.cvxpy_expansion import Expander, blame_on, entry_name, mapped, minus, total, units
from mpviz.io.statement import Blame, Monomial
from mpviz.model import inputs
from mpviz.model.problem import MAX_VARIABLES, QuadraticProblem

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


class _Reader(Expander):
    def __init__(self, cp: Any, model: Any) -> None:
        super().__init__(cp)
        self.model = model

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
        cost, blame = self.expand(objective.args[0]), blame_on(objective)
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
            symbols = [self.statement.parameter(entry_name(name, at), first, last) for at, first, last in entries]
            self.known[id(stand_in)] = stand_in, units(symbols, shape)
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
            symbols = [self.statement.variable(entry_name(name, at)) for at in np.ndindex(variable.shape)]
            self.known[id(variable)] = variable, units(symbols, variable.shape)
        for variable in variables:
            self.add_attributes(variable)
        return shapes

    def add_attributes(self, variable: Any) -> None:
        given = {name: value for name, value in variable.attributes.items() if value is not None and value is not False}
        blame, x = blame_on(variable), self.expand(variable)
        for name in given.keys() - _PLAIN_ATTRIBUTES:
            raise blame(f"it is declared {name}, and variables may be only real or boolean")
        if "boolean" in given:
            chosen = np.zeros(variable.shape, dtype=bool)
            chosen[... if given["boolean"] is True else tuple(given["boolean"])] = True
            self.statement.binary += [monomial[0] for monomial, values in x.items() if values[chosen].any()]
        if "symmetric" in given:
            self.add_rows(
                mapped(x, lambda values: (values - values.T)[np.triu_indices(len(values), 1)]), blame, equal=True
            )
        low, high = given.get("bounds") or (None, None)
        lows = [low, 0 if given.keys() & {"nonneg", "pos"} else None]
        highs = [high, 0 if given.keys() & {"nonpos", "neg"} else None]
        for sign, ends in ((-1, lows), (1, highs)):
            for end in (end for end in ends if end is not None):
                limit = self.expand(self.cp.Expression.cast_to_const(end).tree_copy(self.stand_ins))
                gap = total(x, minus(limit))
                self.add_rows(gap if sign > 0 else minus(gap), blame)

    def add_constraint(self, constraint: Any, number: int) -> None:
        kind, blame = type(constraint).__name__, blame_on(constraint)
        if kind not in ("Inequality", "Equality", "NonNeg", "NonPos", "Zero"):
            raise blame("a constraint must be <=, >= or ==")
        sides = [self.expand(side) for side in constraint.args]
        if not constraint.is_dcp():
            raise blame("it does not bound a convex set by cvxpy's rules")
        gap = total(sides[0], minus(sides[1])) if len(sides) == 2 else minus(sides[0]) if kind == "NonNeg" else sides[0]
        label = getattr(constraint, "label", None) or ""
        self.add_rows(gap, blame, equal=kind in ("Equality", "Zero"), name=label, fallback=f"constraint {number}")

    def add_cost(self, monomial: Monomial, coefficient: float, blame: Blame) -> None:
        if not monomial or monomial[-1] < MAX_VARIABLES:
            self.statement.add_term(monomial, coefficient, blame)
            return
        symbols, matrix, own_blame = self.forms[monomial[-1] - MAX_VARIABLES]
        if len(monomial) > 2 or (len(monomial) == 2 and monomial[0] >= 0):
            raise own_blame("it is multiplied by more than one parameter, or by a variable")
        self.statement.add_form(monomial[0] if len(monomial) == 2 else None, symbols, coefficient * matrix, own_blame)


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
