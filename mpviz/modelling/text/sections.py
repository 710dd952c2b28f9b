"""Typed lines sorted into an objective, relations, ranges and declarations."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from mpviz.errors import InputError
from mpviz.modelling.text.expressions import Expressions, Polynomial, added
from mpviz.modelling.text.tokens import Token
from mpviz.notation.spelling import is_greek

RELATIONS = ("<=", ">=", "=")


class Relation(NamedTuple):
    """gap ≤ 0, or gap = 0."""

    gap: Polynomial
    equal: bool
    token: Token
    label: str
    after_for: bool


class Range(NamedTuple):
    name: Token
    low: float
    high: float
    unit: str
    after_for: bool


@dataclass
class Sections:
    reader: Expressions
    objective: Polynomial = field(default_factory=dict)
    sense: Token | None = None
    cost_unit: str = ""
    limits: list[Relation | Range] = field(default_factory=list)
    variables: list[Token] = field(default_factory=list)
    binary: list[Token] = field(default_factory=list)
    parameters: list[Token] = field(default_factory=list)
    """The names after `for`, in order."""
    _after_for: bool = False

    def read(self, lines: list[list[Token]]) -> None:
        for clause in _clauses(lines):
            lead = clause[0]
            rest = clause[2:] if clause[1].kind == ":" else clause[1:]
            if _starts_objective(clause) and self.sense is None:
                self._read_objective(lead, rest)
            elif lead.kind in ("variables", "binary"):
                (self.variables if lead.kind == "variables" else self.binary).extend(self._names(rest))
            elif lead.kind in ("subject to", "for"):
                self._after_for = lead.kind == "for"
                self._read_list(rest)
            else:
                self._read_list(clause)
        if self.sense is None:
            raise InputError("Line 1, column 1: there is no objective. Start a line with minimize or maximize.")

    def _read_objective(self, lead: Token, tokens: list[Token]) -> None:
        self.reader.start(tokens)
        self.sense, self.objective, self._after_for = lead, self.reader.sum(), False
        self.cost_unit = self._unit()
        self.reader.take(",")
        self.reader.finish()

    def _unit(self) -> str:
        return self.reader.expect("a unit in quotes", "name").text if self.reader.take("unit") else ""

    def _names(self, tokens: list[Token]) -> list[Token]:
        self.reader.start(tokens)
        names = [self.reader.expect("a name", "name")]
        while self.reader.take(",", "and") or self.reader.next.kind == "name":
            names.append(self.reader.expect("a name", "name"))
        self.reader.finish()
        return names

    def _read_list(self, tokens: list[Token]) -> None:
        """Statements with commas between them. In `x, y >= 0` and in `0 <= x, y <= 4` the names share the rest."""
        label = ""
        colon = next((place for place, token in enumerate(tokens) if token.kind == ":"), 0)
        if colon:
            label, tokens = " ".join(token.text for token in tokens[:colon]), tokens[colon + 1 :]
        waiting: list[list[Token]] = []
        chunks = _at_commas(tokens)
        for place, chunk in enumerate(chunks):
            if (_is_name(chunk) and place + 1 < len(chunks)) or (
                not waiting and _opens_list(chunk, chunks[place + 1 :])
            ):
                waiting.append(chunk)
            else:
                if waiting and chunk[0].kind != "name":
                    raise chunk[0].error(f"expected the last name of the list, not {chunk[0]}")
                head = waiting[0][:-2] if waiting else []
                for name in [*(member[-2] for member in waiting), chunk[0]]:
                    self._read_statement([*head, name, *chunk[1:]], label)
                waiting = []

    def _read_statement(self, tokens: list[Token], label: str) -> None:
        reader, first, kinds = self.reader, tokens[0], [token.kind for token in tokens]
        if self._after_for:
            self.parameters += [
                token for before, token in pairwise([first, *tokens]) if token.kind == "name" and before.kind != "unit"
            ]
        if kinds[:-1] == ["name", "binary"]:
            self.binary.append(first)
        elif "integer" in kinds:
            raise tokens[kinds.index("integer")].error(
                "variables are real or binary; write an integer as a sum of binaries"
            )
        elif kinds[:2] == ["name", "in"]:
            self._read_range(first, tokens[2:])
        elif kinds[:-1] != ["name", "free"]:
            reader.start(tokens)
            sides, signs = [reader.sum()], list[Token]()
            if first.kind in ("min", "max") and reader.next is tokens[-1]:
                raise first.error("there is already an objective")
            while not signs or reader.next.kind in RELATIONS:
                signs.append(reader.expect("<=, >= or =", *RELATIONS))
                sides.append(reader.sum())
            reader.finish()
            for (left, right), sign in zip(pairwise(sides), signs, strict=True):
                gap = added(dict(right), left, -1) if sign.kind == ">=" else added(dict(left), right, -1)
                self.limits.append(Relation(gap, sign.kind == "=", sign, label, self._after_for))

    def _read_range(self, name: Token, tokens: list[Token]) -> None:
        reader = self.reader
        if len(tokens) == 2 and tokens[0].text in ("R", "ℝ"):
            self.limits.append(Range(name, -math.inf, math.inf, "", self._after_for))
            return
        reader.start(tokens)
        opening, low = reader.expect("a range such as [0, 1]", "[", "(", "{"), reader.constant()
        reader.expect("a comma", ",")
        high, closing, unit = reader.constant(), reader.expect("a closing bracket", "]", ")", "}"), self._unit()
        reader.finish()
        if opening.kind == "{":
            if (low, high) != (0, 1):
                raise opening.error("the only set is {0, 1}")
            self.binary.append(name)
            return
        for bracket, end in ((opening, low), (closing, high)):
            if bracket.kind in "()" and math.isfinite(end):
                raise bracket.error("a finite end needs a square bracket, since an optimum needs closed sets")
        if low > high or low == math.inf or high == -math.inf:
            raise opening.error(f"the range of {name} is empty")
        self.limits.append(Range(name, low, high, unit, self._after_for))


def _starts_objective(clause: list[Token]) -> bool:
    """Whether min or max starts an objective here, and not a constraint such as `max(x, y) <= 1`."""
    if clause[0].kind not in ("min", "max"):
        return False
    return clause[1].kind != "(" or not any(token.kind in RELATIONS for token in clause[:-1])


def _clauses(lines: list[list[Token]]) -> list[list[Token]]:
    """Lines, cut before each heading. An objective goes on over lines that start with a sign and hold no relation."""
    clauses: list[list[Token]] = []
    for line in lines:
        cuts = [place for place, token in enumerate(line) if place and token.kind in ("subject to", "for", "variables")]
        for start, end in pairwise([0, *cuts, len(line) - 1]):
            clause = [*line[start:end], line[end]._replace(kind="\n")]
            last = clauses[-1] if clauses else [line[-1]]
            goes_on = clause[0].kind in ("+", "-") and not any(token.kind in RELATIONS for token in clause)
            is_heading = last[0].kind in ("min", "max") and all(token.kind in (":", "\n") for token in last[1:3])
            if is_heading or (goes_on and last[0].kind in ("min", "max")):
                last[-1:] = clause
            else:
                clauses.append(clause)
    return clauses


def _at_commas(tokens: list[Token]) -> list[list[Token]]:
    """The parts between the commas outside brackets, each with the token that ends it."""
    chunks: list[list[Token]] = [[]]
    depth = 0
    for before, token in zip([tokens[0], *tokens], tokens, strict=False):
        if token.kind in ("(", "[", "{"):
            depth += 1
        elif token.kind in (")", "]", "}"):
            depth -= 1
        if not chunks[-1] and before.kind == "," and token.kind == "number" and len(chunks) > 1:
            last = chunks[-2][-2:][0]
            if last.kind == "number" and token.column == last.column + len(last.text) + 1:
                raise before.error("write decimals with a point, or put a space after this comma")
        chunks[-1].append(token)
        if token.kind in (",", "and") and not depth:
            chunks.append([])
    return [chunk for chunk in chunks if len(chunk) > 1]


def _is_name(chunk: list[Token]) -> bool:
    return len(chunk) == 2 and chunk[0].kind == "name"


def _opens_list(chunk: list[Token], following: list[list[Token]]) -> bool:
    """Whether this is the `0 <= x` of `0 <= x, y <= 4`. Its bound is made of numbers and Greek letters."""
    if len(chunk) < 4 or chunk[-2].kind != "name" or chunk[-3].kind not in ("<=", ">="):
        return False
    if any(token.kind in RELATIONS or (token.kind == "name" and not is_greek(token.key)) for token in chunk[:-3]):
        return False
    last = next((other for other in following if not _is_name(other)), None)
    if last is None or last[0].kind != "name" or last[1].kind != chunk[-3].kind:
        return False
    return not any(token.kind in RELATIONS or token.key == chunk[-2].key for token in [last[0], *last[2:]])
