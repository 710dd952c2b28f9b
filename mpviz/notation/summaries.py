"""Short typeset summaries, which is how problems, regions and solutions show in a notebook."""

import html
from collections.abc import Iterable

from mpviz.errors import InputError
from mpviz.model.problem import ParametricProblem, QuadraticProblem
from mpviz.model.region import Region
from mpviz.model.solution import Solution
from mpviz.notation.formulas import number, symbol, value_formula, x_formula
from mpviz.notation.listing import entry_of, listing_of
from mpviz.notation.problems import Notation, typeset
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.invariancy.problem import BiParametricProblem

MOST = 8
"""Lines of one kind in a summary."""
_FLEET = [
    ("minimise", "Σ α + β<i>x</i> + γ<i>x</i>²"),
    ("subject to", "Σ <i>x</i> = demand"),
    ("", "limits on each <i>x</i>"),
]


def statement(problem: ParametricProblem, most: int = MOST) -> list[tuple[str, str]]:
    """Lead words with their mathematics, as HTML."""
    if isinstance(problem, Fleet):
        return [*_FLEET, ("for", f"demand ∈ [{number(problem.point_min[0])}, {number(problem.point_max[0])}]")]
    general = problem.general_form if isinstance(problem, BiParametricProblem) else problem
    assert isinstance(general, QuadraticProblem)
    return typeset(general, "html", most)


def problem_summary(problem: ParametricProblem) -> str:
    return _card(repr(problem), statement(problem))


def region_summary(region: Region) -> str:
    problem, entry = region.problem, entry_of(region, 0)
    notation = Notation.typeset(problem.parameter_names, "html", 4)
    lines = [("choice", html.escape(entry.choice))] * bool(entry.choice)
    lines += [("active", _names(entry.active))]
    sides = (notation.row(row, limit[None]) for row, limit in zip(region.A[:MOST], region.b[:MOST], strict=True))
    lines += [("where" * (place == 0), side) for place, side in enumerate(sides)] + [("", "…")] * (len(region.b) > MOST)
    for index, name in enumerate(problem.variable_names[: min(MOST, problem.own_variables)]):
        lines.append((f"{symbol(name, 'html')} =", x_formula(region, index).write("html", 4)))
    lines += [("", "…")] * (problem.own_variables > MOST)
    return _card("Region", [*lines, ("value =", value_formula(region).write("html", 4))])


def solution_summary(solution: Solution) -> str:
    try:
        listing = listing_of(solution)
    except InputError:
        return _card(repr(solution), [])
    lines = [
        (
            f"R{entry.region + 1}",
            listing.value_formula(entry).write("html", 4),
            f"<small>{html.escape(entry.choice + '; ' * bool(entry.choice))}active: {_names(entry.active)}</small>",
        )
        for entry in listing.entries[:MOST]
    ]
    return _card(repr(solution), [*lines, *[("", "…")] * (len(listing.entries) > MOST)])


def _names(names: Iterable[str]) -> str:
    listed = list(names)
    return html.escape(", ".join(listed[:4]) or "none") + f" and {len(listed) - 4} more" * (len(listed) > 4)


def _card(title: str, lines: Iterable[tuple[str, ...]]) -> str:
    cell = '<td style="text-align:left;padding:1px 8px;font:15px serif">{}</td>'
    rows = "".join(f"<tr>{''.join(map(cell.format, line))}</tr>" for line in lines)
    rows = rows.replace("<span hidden>/</span>", "/")  # a notebook has no style sheet for fractions
    # The classes keep MathJax away from any $ in a name.
    content = f'<b>{html.escape(title.strip("<>"))}</b><table style="margin-left:0">{rows}</table>'
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'
