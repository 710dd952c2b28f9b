"""What holds an optimum, in the words of whoever stated the problem: "wood runs out", "a is zero"."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, cached_property, lru_cache, singledispatch
from typing import NamedTuple

import numpy as np

from mpviz.model.problem import QuadraticProblem
from mpviz.notation.helpers import Helpers
from mpviz.notation.problems import Notation

MOST_CHANGES = 3
UNNAMED_CHANGE = "the same constraints hold, but the optimum or its multipliers follow another formula"
_LONGEST_NAME = 60
_NO_STUFF = re.compile(
    r"(?i)^\w{0,3}\d*$(?<![a-z]{3})|\b(no|max|slope|wall|ceiling|edge|line|limit|bound|cap|row|rule|risk|error|one|two|three)\b"
)
"""Labels such as c1 or "slope", which name nothing that could run out."""


class Words(NamedTuple):
    """For a condition: what it is called while it holds, and what is said as it begins and as it ends."""

    name: str
    begins: str
    ends: str


class Conditions:
    """Each has a number. That of a constraint is its row, and the kinks of terms such as |x| come after those.

    A single row of such a term only tells the side of the kink. It is minor, and named if nothing else changes.
    """

    seeks_helpers = True
    """False in a subclass that knows its problem's kinks."""

    def __init__(self, problem: QuadraticProblem) -> None:
        self.problem, self.helpers = problem, Helpers(problem, are_sought=self.seeks_helpers)
        self.kinks = dict(enumerate(self.helpers.kinks, len(problem.b) + len(problem.b_eq)))
        self.minor = {row for rows in self.kinks.values() for row in rows}
        self.words = cache(self._words)

    def held(self, active: Sequence[int]) -> list[int]:
        """Those that a reader is told of."""
        rows = set(active)
        kinks = [number for number, both in self.kinks.items() if rows.issuperset(both)]
        return [row for row in self.problem.reported_rows(active) if row not in self.minor] + kinks

    def sides(self, active: Sequence[int]) -> list[int]:
        return [row for row in active if row in self.minor]

    def names(self, active: Sequence[int]) -> list[str]:
        return [self.words(number).name for number in self.held(active)]

    def reason(self, before: Sequence[int], after: Sequence[int]) -> str:
        """What changes from one active set to another."""
        old, new = self.held(before), self.held(after)
        changes = [self.words(number).begins for number in _without(new, old)]
        changes += [self.words(number).ends for number in _without(old, new)]
        changes = changes or [self.words(row).begins for row in _without(self.sides(after), self.sides(before))]
        return listed_changes(changes)

    def is_minimum(self, row: int) -> bool:
        """Whether it is written with ≥, or as an equality with its signs turned."""
        left = self.problem.coefficients.A[row]
        return row in self.problem.minimums or (row < len(self.problem.b) and left.any() and left.max() <= 0)

    def is_lower_limit(self, row: int) -> bool:
        """Whether a larger number is a stricter one, in the constraint as it is named. Its row can look otherwise."""
        stated = re.search(r"([≤≥]) [−-]?[\d.][^ ]*$", self.name(row))
        return stated[1] == "≥" if stated else self.is_minimum(row)

    def written(self, row: int, notation: Notation) -> str:
        """The equalities come after the inequalities."""
        data, is_equality = self.problem.coefficients, row >= len(self.problem.b)
        return notation.row(data.A[row], data.right_side[row], equal=is_equality, turned=self.is_minimum(row))

    def label(self, row: int) -> str:
        """The name that a row was given, unless that is only its mathematics."""
        problem = self.problem
        if row >= len(problem.b):
            return problem.equality_labels.get(row - len(problem.b), "")
        name = problem.constraint_names[row]
        return "" if re.search("[≤≥]", name) else name

    def name(self, row: int) -> str:
        """Also of an equality."""
        if row < len(self.problem.b):
            return self.words(row).name
        return self.label(row) or self._short(row) or f"equality {row - len(self.problem.b) + 1}"

    def priced_name(self, row: int) -> str:
        """Beside its shadow price."""
        return self.name(row)

    def _short(self, row: int) -> str:
        written = self.written(row, self.helpers.notation)
        return written if len(written) <= _LONGEST_NAME else ""

    def _words(self, number: int) -> Words:
        if number in self.kinks:
            return Words(*self.helpers.kink_words(self.kinks[number]))
        if number in self.helpers.owners:
            return Words(*self.helpers.piece_words(number))
        return self.row_words(number)

    def row_words(self, row: int) -> Words:
        problem, name = self.problem, self.problem.constraint_names[row]
        if row in problem.minimums or self.helpers.meanings:
            # A reader's name for a row with no label is in the form ≤, and has the helpers' bare names.
            given = Notation.typeset([*problem.variable_names, *problem.parameter_names], "text")
            if name == given.row(problem.A[row], problem.right_side[row]):
                name = self._short(row) or name
        if sides := re.fullmatch(r"([^≤≥]+) ([≤≥]) ([^≤≥]+)", name):
            left, sign, right = sides.groups()
            if sign == "≤":
                return Words(name, f"{left} reaches {right}", f"{left} falls below {right}")
            return Words(name, f"{left} falls to {right}", f"{left} rises above {right}")
        if re.fullmatch(r"constraint \S+", name):
            return Words(name, f"{name} becomes active", f"{name} lets go")
        if len(name.split()) <= 2 and not _NO_STUFF.search(name) and self._is_resource(row):
            if re.search("[^su]s$", name):
                return Words(name, f"{name} run out", f"{name} are left over")
            return Words(name, f"{name} runs out", f"{name} is left over")
        return Words(name, f"“{name}” becomes active", f"“{name}” lets go")

    def _is_resource(self, row: int) -> bool:
        """It caps a sum of amounts that cannot be negative."""
        left = self.problem.coefficients.A[row]
        return bool(left.any() and left.min() >= 0 and self._amounts[left > 0].all())

    @cached_property
    def _amounts(self) -> np.ndarray:
        data, count = self.problem.coefficients, len(self.problem.b)
        A, right_side = data.A[:count], data.right_side[:count]
        floors = (np.count_nonzero(A, axis=1) == 1) & (right_side[:, -1] <= 0) & ~right_side[:, :-1].any(axis=1)
        amounts = (A[floors] < 0).any(axis=0)
        amounts[list(self.problem.binary)] = True
        return amounts


def listed_changes(changes: Sequence[str]) -> str:
    """The first few in one sentence.

    >>> listed_changes(["wood runs out", "x rises above 0"])
    'wood runs out, and x rises above 0'
    """
    changes = list(dict.fromkeys(changes))
    if len(changes) > MOST_CHANGES:
        return f"{', '.join(changes[: MOST_CHANGES - 1])}, and {len(changes) - MOST_CHANGES + 1} more changes"
    return f"{', '.join(changes[:-1])}, and {changes[-1]}" if len(changes) > 1 else next(iter(changes), UNNAMED_CHANGE)


def _without(numbers: Iterable[int], others: Iterable[int]) -> list[int]:
    return sorted(set(numbers) - set(others))


@singledispatch
def conditions_for(problem: QuadraticProblem) -> Conditions:
    """A topic may register a subclass with words of its own."""
    return Conditions(problem)


@lru_cache(maxsize=4)
def conditions_of(problem: QuadraticProblem) -> Conditions:
    """Kept for the latest problems, since each of a picture's regions asks."""
    return conditions_for(problem)
