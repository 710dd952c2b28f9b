"""The view that suits a solution."""

from typing import Any

from mpviz.dashboard import markup
from mpviz.dashboard.page import View
from mpviz.dashboard.region_view import RegionView
from mpviz.drawing.colours import Colours
from mpviz.notation.summaries import statement
from mpviz.topics.control.problem import Controller
from mpviz.topics.control.view import ControlView
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.dispatch.view import DispatchView
from mpviz.topics.invariancy.problem import BiParametricProblem
from mpviz.topics.invariancy.view import InvariancyView
from mpviz.topics.scaled.problem import ScaledProblem
from mpviz.topics.scaled.view import ScaledView

MAX_TYPESET = 24
_VIEWS: dict[type, Any] = {BiParametricProblem: InvariancyView, Controller: ControlView, ScaledProblem: ScaledView}


def view_of(solution: Any, colours: Colours, source: str = "") -> View:
    """With the problem typeset at its side. `source` is Python for the problem."""
    problem = solution.problem
    kind = next((view for kind, view in _VIEWS.items() if isinstance(problem, kind)), RegionView)
    view = DispatchView(solution, source=source) if isinstance(problem, Fleet) else kind(solution, colours, source)
    rows = (markup.row([markup.text(lead), markup.math(maths)]) for lead, maths in statement(problem, MAX_TYPESET))
    view.aside = f"<div class=mp-statement>{markup.column('Understood as', markup.table([], rows))}</div>"
    return view
