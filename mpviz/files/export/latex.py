"""A problem, and the formulas of its solution, as a LaTeX document that needs only amsmath."""

from mpviz.errors import InputError
from mpviz.model.problem import MAX_CONSTRAINTS, ParametricProblem, QuadraticProblem
from mpviz.model.solution import Solution
from mpviz.notation.formulas import symbol
from mpviz.notation.latex_names import latex_text
from mpviz.notation.listing import listing_of
from mpviz.notation.problems import Notation, typeset
from mpviz.topics.invariancy.problem import BiParametricProblem

DIGITS = 6


def latex(thing: ParametricProblem | Solution) -> str:
    problem = thing.problem if isinstance(thing, Solution) else thing
    general = problem.general_form if isinstance(problem, BiParametricProblem) else problem
    body = []
    if isinstance(general, QuadraticProblem):
        body += [r"\section*{Problem}", _block(typeset(general, "latex", MAX_CONSTRAINTS))]
    elif not isinstance(thing, Solution):
        raise InputError("A fleet has formulas to write only once it is solved.")
    if isinstance(thing, Solution):
        listing, notation = listing_of(thing), Notation.typeset(problem.parameter_names, "latex", DIGITS)
        body += [r"\section*{Solution}", *["The search was stopped, so regions are missing.\n"] * (not thing.complete)]
        body += ["Where regions overlap, the one with the best value holds.\n"] * bool(getattr(problem, "binary", ()))
        for entry in listing.entries:
            body.append(rf"\subsection*{{Region {entry.region + 1}}}")
            body.append(
                latex_text(f"{entry.choice}{'. ' * bool(entry.choice)}Active: {', '.join(entry.active) or 'none'}.")
            )
            lines = [("where" * (place == 0), side) for place, side in enumerate(listing.inequalities(entry, notation))]
            for index, name in enumerate(problem.variable_names[: problem.own_variables]):
                formula = listing.x_formula(entry, index).write("latex", DIGITS)
                lines.append(("optimum" * (index == 0), f"{symbol(name, 'latex')} = {formula}"))
            body.append(_block([*lines, ("value", listing.value_formula(entry).write("latex", DIGITS))]))
    head = [r"\documentclass{article}", r"\usepackage{amsmath}", r"\begin{document}"]
    return "\n".join([*head, *body, r"\end{document}"]) + "\n"


def _block(lines: list[tuple[str, str]]) -> str:
    """Inline mathematics, because only that breaks over lines by itself."""
    items = "".join(f"\\item[{{{lead}}}] $\\displaystyle {maths}$\n" for lead, maths in lines)
    return f"\\begin{{list}}{{}}{{\\leftmargin=6em \\labelwidth=5em \\itemsep=0pt}}\\raggedright\n{items}\\end{{list}}"
