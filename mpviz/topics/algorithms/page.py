"""How the methods find the regions, one step at a time (Gupta et al.)."""

from dataclasses import replace
from typing import Any

from mpviz.dashboard.form import Form
from mpviz.dashboard.page import Page, Task
from mpviz.engine.solve import run
from mpviz.files.export.python_source import example_source
from mpviz.model.search import Search
from mpviz.topics.algorithms import examples
from mpviz.topics.algorithms.view import ReplayView
from mpviz.topics.control.examples import four_state_controller

METHODS = {
    "Enumeration": "enumerate",
    "Geometric": "geometric",
    "Graph walk": "auto",
    "Artificial cuts": "cuts",
    "Facet to facet": "facets",
    "Hybrid": "hybrid",
}
EXAMPLES = {
    "LICQ fails (example 21)": (examples.licq_fails, "Enumeration"),
    "Weakly active": (examples.weakly_active_constraint, "Enumeration"),
    "Facets do not match": (examples.facets_do_not_match, "Facet to facet"),
    "An LP with ties": (examples.lp_with_ties, "Graph walk"),
}
NOTHING = "(nothing)"
HORIZONS = (1, 2, 3, 4)
_SCALING: dict[int, Any] = {}
"""The solutions behind the chart, which takes seconds and depends on no control."""


class Algorithms(Page):
    key = "algorithms"
    title = "Algorithms"
    solved_beforehand = ("method", "other")
    question = (
        "How does a solver find every region, and how can it go wrong? <b>Press ▶</b>, or click a node or a region."
    )
    theory = """
    <p><b>Enumeration</b> tries active sets by size. An LP asks for the largest t below all multipliers and slacks.
    If it has no solution (case 1) the set is never optimal, and if its rows cannot even be active together, every
    superset is pruned. With t &gt; 0 (case 2) there is a region. With t = 0 (case 3) the problem is degenerate: the
    region may be flat, or overlap another, and a tie-break decides.</p>
    <p><b>Artificial cuts</b> split the unexplored rest along each new region's sides, which cuts later regions into
    pieces.
    <b>Facet to facet</b> steps only to a region that shares the whole facet, and is stuck where several share it.
    Their <b>hybrid</b> then cuts up a strip along that facet.
    <b>Geometric</b> crosses a facet until all of it is covered.
    The <b>graph walk</b>, mpviz's default, finds each neighbour by a pivot and solves no further QP.</p>
    <p>After Gupta, Bhartiya and Nataraj, “A novel approach to multiparametric quadratic programming”. The examples
    other than their 21, and the plant behind the chart, are ours.</p>"""

    def setup(self, form: Form) -> Task:
        example, usual = EXAMPLES[form.choice("example", "Example", list(EXAMPLES))]
        titles = [form.choice("method", "Method", list(METHODS), usual)]
        other = form.choice("other", "Compare with", [NOTHING, *(title for title in METHODS if title != titles[0])])
        if other != NOTHING:
            titles.append(other)
        width = form.slider("strip", "Width of the strip", (0.01, 0.5), 0.1, step=0.01) if "Hybrid" in titles else 0.1
        horizons = HORIZONS if form.switch("scaling", "Chart what pruning saves") else ()

        def task(search: Search) -> ReplayView:
            def solved(problem: Any, method: str, **options: Any) -> Any:
                return run(problem, method, replace(search, regions=[], steps=[], **options))

            runs = {title: solved(example(), METHODS[title], watched=True, strip_width=width) for title in titles}
            exact = solved(example(), "auto")
            for horizon in (horizon for horizon in horizons if horizon not in _SCALING):
                solution = solved(four_state_controller(horizon), "enumerate", time_limit=120)
                if not solution.complete:
                    break
                _SCALING[horizon] = solution
            chart = list(_SCALING.values()) if horizons else []
            return ReplayView(exact, self.colours, example_source(example, {}), runs, chart)

        return task


PAGE = Algorithms
