"""A problem from mathematics as it is written on a blackboard. docs/formats.md gives the rules."""

import math
import re
from collections.abc import Iterable
from functools import cache
from itertools import pairwise

import numpy as np

from mpviz.errors import InputError
from mpviz.model.problem import ParametricProblem, Problem, QuadraticProblem
from mpviz.modelling.statement import (
    Monomial,
    Row,
    Statement,
    holds_only_variables,
    is_variable,
)
from mpviz.modelling.statement_problem import problem_of
from mpviz.modelling.text.expressions import Expressions, Polynomial, added
from mpviz.modelling.text.sections import Range, Relation, Sections
from mpviz.modelling.text.tokens import Token, lines_of
from mpviz.notation.spelling import canonical, is_greek
from mpviz.topics.invariancy.problem import BiParametricProblem

_LONGEST_PRODUCT = 24


def parse(text: str) -> ParametricProblem:
    """Read a problem from typed mathematics. Nothing in the text is executed.

    Parameters
    ----------
    text : str
        An objective after `minimize` or `maximize`, constraints after `subject to`, and the ranges of the parameters
        after `for`. The other names are the variables, in alphabetical order. `abs`, `max` and `min` may stand where
        they keep the problem convex, and `binary z` makes z 0 or 1.

    Returns
    -------
    Problem, ScaledProblem or BiParametricProblem
        A ScaledProblem if one parameter multiplies the whole quadratic term, a BiParametricProblem if the text has that
        form, and otherwise a Problem.

    Raises
    ------
    InputError
        For a mistake, which is named by line and column.

    Examples
    --------
    >>> import mpviz
    >>> mpviz.parse("minimize (x - θ)^2 + y^2  subject to  0 <= x + 2y <= 1  for θ in [0, 2]")
    <Problem: 2 variables, 2 inequalities, 0 equalities, parameters (θ)>
    """
    if not isinstance(text, str):
        raise InputError(f"parse needs text, not {type(text).__name__}. For a file, use load.")
    lines = lines_of(text)
    names = _Names(lines)
    sections = Sections(Expressions(names.factors))
    sections.read(lines)
    problem = _Assembly(sections, names).problem()
    return _as_biparametric(problem) or problem


class _Names:
    """Which names there are. One such as `xy` is a product if it is never declared and its parts are names."""

    def __init__(self, lines: list[list[Token]]) -> None:
        self.first: dict[str, Token] = {}
        self.declared: set[str] = set()
        for line in lines:
            colon = max((place for place, token in enumerate(line) if token.kind == ":"), default=0)
            for place, (token, after) in enumerate(pairwise(line)):
                if token.kind == "name" and place >= colon and line[place - 1].kind != "unit":
                    self.first.setdefault(token.key, token)
                    if (
                        token.quoted
                        or after.kind in ("in", "binary", "free")
                        or line[0].kind in ("variables", "binary")
                    ):
                        self.declared.add(token.key)
        self._split = cache(self._parts)

    def factors(self, token: Token) -> tuple[str, ...]:
        self.first.setdefault(token.key, token)
        if (
            token.key in self.declared
            or len(token.text) > _LONGEST_PRODUCT
            or (token.key != token.text and is_greek(token.text))
        ):
            return (token.key,)
        return self._split(token.text) or (token.key,)

    def _parts(self, text: str) -> tuple[str, ...]:
        for cut in range(len(text) - 1, 0, -1):
            head, tail = canonical(text[:cut]), text[cut:]
            if head in self.first and tail[0].isalpha():
                rest = (canonical(tail),) if canonical(tail) in self.first else self._split(tail)
                if rest:
                    return head, *rest
        return ()


class _Assembly:
    def __init__(self, sections: Sections, names: _Names) -> None:
        self.sections, self.names, self.statement = sections, names, Statement()
        self.max_terms = sections.reader.max_terms
        self.symbols: dict[str, int] = {}
        self.limits = list(sections.limits)

    def problem(self) -> QuadraticProblem:
        sections, statement = self.sections, self.statement
        sense = sections.sense
        assert sense
        polynomials = [sections.objective, *(piece for term in self.max_terms.values() for piece in term.pieces)]
        polynomials += [limit.gap if isinstance(limit, Relation) else {(limit.name.key,): 1} for limit in self.limits]
        used = {
            name for polynomial in polynomials for monomial in polynomial for name in monomial
        } - self.max_terms.keys()
        units = self.declare_parameters(self.parameter_names(used), sense)
        self.declare_variables(used, sense)
        own = dict.fromkeys(statement.variables, ())
        for name, term in self.max_terms.items():
            self.symbols[name] = statement.variable(term.text)
            self.limits += [
                Relation(added(dict(piece), {(name,): -1}), False, term.token, "", False) for piece in term.pieces
            ]
        for limit in self.limits:
            for relation in [limit] if isinstance(limit, Relation) else _bounds(limit):
                self.add_row(relation)
        cost = added({}, sections.objective, -1 if sense.kind == "max" else 1)
        self.check_max_terms_in(cost)
        for monomial, value in cost.items():
            if math.isinf(value):
                raise sense.error("the objective is infinite")
            statement.add_term(self.monomial(monomial), value, lambda fault: sense.error(f"in the objective, {fault}"))
        return problem_of(
            statement,
            lambda fault: sense.error(f"the objective cannot be used: {fault}"),
            negated=sense.kind == "max",
            parameter_units=units,
            cost_unit=sections.cost_unit,
            variable_shapes=own
            if self.max_terms and len(own) + len(self.max_terms) == len(statement.variables)
            else None,
        )

    def monomial(self, names: Iterable[str]) -> Monomial:
        return tuple(sorted(self.symbols[name] for name in names))

    def parameter_names(self, used: set[str]) -> list[str]:
        sections = self.sections
        variables = {token.key for token in sections.variables + sections.binary}
        if sections.parameters:
            for token in sections.parameters:
                if token.key in variables - {binary.key for binary in sections.binary if binary in sections.parameters}:
                    raise token.error(f"{token} is a variable, but stands among the parameters")
            factors = (name for token in sections.parameters for name in self.names.factors(token))
            return [name for name in dict.fromkeys(factors) if name not in variables]
        ranged = {limit.name.key: limit.name for limit in self.limits if isinstance(limit, Range)}
        limited = (name for limit in self.limits for name in _limited_names(limit))
        others = [name for name in dict.fromkeys([*limited, *self.names.first]) if name in used - variables]
        if sections.variables:
            return others
        greek = [name for name in others if is_greek(name)]
        doubtful = [name for name in others if name in ranged and name not in greek and name[:1] not in "xyzu"]
        if greek and doubtful:
            raise ranged[doubtful[0]].error(
                f"{ranged[doubtful[0]]} could be a variable or a parameter. Put the parameters after `for`"
            )
        return greek or doubtful

    def declare_parameters(self, names: list[str], sense: Token) -> list[str]:
        """Take each parameter's range out of the limits, and return the units."""
        if not names:
            raise sense.error("the problem has no parameter. Add a line such as `for θ in [0, 1]`")
        units = []
        for name in names:
            own = [limit for limit in self.limits if _limited_names(limit) == [name]]
            stated = [limit for limit in own if isinstance(limit, Range)][:1] or own
            token, low, high = self.names.first[name], -math.inf, math.inf
            if not stated and not any(
                isinstance(other, Relation) and other.after_for and (name,) in other.gap for other in self.limits
            ):
                raise token.error(f"the parameter {token} has no range. Add one such as `for {token.text} in [0, 1]`")
            looks_like_a_variable = not is_greek(name) and (name.startswith(tuple("xyz")) or not stated)
            if looks_like_a_variable and not any(isinstance(limit, Range) for limit in own):
                place = next((other for other in self.sections.parameters if other.key == name), None)
                if place is not None:
                    advice = "Give it a range with `in`, or move this after `subject to`"
                    raise place.error(f"{token} stands after `for`. {advice}")
            for limit in stated:
                ends = (limit.low, limit.high) if isinstance(limit, Range) else _ends(limit, name)
                low, high = max(low, ends[0]), min(high, ends[1])
                if low > high:
                    raise (limit.name if isinstance(limit, Range) else limit.token).error(
                        f"the range of {token} is empty"
                    )
            self.limits = [limit for limit in self.limits if not any(limit is taken for taken in stated)]
            units.append(next((limit.unit for limit in stated if isinstance(limit, Range)), ""))
            self.symbols[name] = self.statement.parameter(token.text, low, high)
        return units

    def declare_variables(self, used: set[str], sense: Token) -> None:
        sections = self.sections
        listed = [token.key for token in sections.variables]
        binary = {token.key for token in sections.binary}
        rest = sorted((used | binary) - self.symbols.keys() - set(listed), key=_natural_order)
        for name in rest:
            token = self.names.first[name]
            if listed and name not in binary:
                raise token.error(f"{token} is neither a listed variable nor a parameter with a range")
        for name in dict.fromkeys(listed + rest):
            self.symbols[name] = self.statement.variable(self.names.first.get(name, sense).text)
        if not self.statement.variables:
            raise sense.error("the problem has no variable")
        self.statement.binary = [self.symbols[name] for name in binary]

    def add_row(self, relation: Relation) -> None:
        constant, token = relation.gap.get((), 0.0), relation.token
        if math.isnan(constant) or constant == math.inf or (relation.equal and math.isinf(constant)):
            raise token.error("nothing satisfies this relation with ∞")
        for monomial, value in relation.gap.items():
            for name in self.max_terms.keys() & monomial:
                if relation.equal or (value < 0 and self.max_terms[name].token is not token):
                    raise self.max_terms[name].token.error("with this sign, it makes the constraint non-convex")
        terms = {self.monomial(monomial): value for monomial, value in relation.gap.items()}
        lacks_variables = bool(terms) and not any(map(holds_only_variables, terms))
        about_parameters = relation.after_for or (not self.sections.parameters and lacks_variables)
        self.statement.add_row(
            Row(
                terms,
                relation.equal,
                lambda fault: token.error(f"this constraint cannot be used: {fault}"),
                relation.label,
                limits_parameters=about_parameters,
            )
        )

    def check_max_terms_in(self, cost: Polynomial) -> None:
        """Minimising presses a max term down onto its pieces only if its coefficient is never negative."""
        lowest = dict.fromkeys(self.max_terms, 0.0)
        for monomial, value in cost.items():
            for name in self.max_terms.keys() & monomial:
                others = [symbol for symbol in self.monomial(monomial) if symbol != self.symbols[name]]
                if len(others) != len(monomial) - 1 or len(others) > 1 or any(map(is_variable, others)):
                    raise self.max_terms[name].token.error("this may be multiplied only by a number or one parameter")
                lowest[name] += min(value * end for end in self.statement.range_of(others[0])) if others else value
        for name, value in lowest.items():
            if value < 0:
                raise self.max_terms[name].token.error("with this sign, it makes the problem non-convex")


def _limited_names(limit: Relation | Range) -> list[str]:
    """The name that a limit bounds by itself, if any."""
    if isinstance(limit, Range):
        return [limit.name.key]
    monomials = [monomial for monomial in limit.gap if monomial]
    return list(monomials[0]) if len(monomials) == 1 and len(monomials[0]) == 1 else []


def _ends(relation: Relation, name: str) -> tuple[float, float]:
    slope = relation.gap[name,]
    end = -relation.gap.get((), 0.0) / slope + 0.0
    if relation.equal:
        return end, end
    return (-math.inf, end) if slope > 0 else (end, math.inf)


def _bounds(limit: Range) -> list[Relation]:
    gaps = ({(limit.name.key,): -1.0, (): limit.low}, {(limit.name.key,): 1.0, (): -limit.high})
    return [Relation(gap, False, limit.name, "", limit.after_for) for gap in gaps if math.isfinite(gap[()])]


def _natural_order(name: str) -> list[tuple[int, str]]:
    """x₂ comes before x₁₀."""
    parts = re.split(r"([0-9₀-₉]+)", name)  # the runs of digits are at the odd places, and sort by length first
    return [(len(part) if place % 2 == 1 else 0, part) for place, part in enumerate(parts)]


def _as_biparametric(problem: QuadraticProblem) -> BiParametricProblem | None:
    """Ghaffari-Hadigheh et al.'s form: x ≥ 0 and equalities, on the whole plane of a right side and a cost."""
    size = len(problem.c)
    if not isinstance(problem, Problem) or len(problem.theta_min) != 2 or problem.binary or problem.negated:
        return None
    zeros = problem.b, problem.F, problem.C[:, 0], problem.F_eq[:, 1], problem.parameter_cost, problem.b_theta.size
    whole_plane = np.isinf([problem.theta_min, problem.theta_max]).all()
    if (
        not whole_plane
        or not np.array_equal(problem.A, -np.eye(size))
        or any(np.count_nonzero(np.asarray(part)) for part in zeros)
    ):
        return None
    labels = {
        name: getattr(problem, name) for name in ("variable_names", "parameter_names", "parameter_units", "cost_unit")
    }
    return BiParametricProblem(
        problem.Q, problem.c, problem.C[:, 1], problem.A_eq, problem.b_eq, problem.F_eq[:, 0], **labels
    )
