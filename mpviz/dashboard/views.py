"""The view that suits a solution."""

from typing import Any

from mpviz.cases.control import Controller
from mpviz.dashboard import markup
from mpviz.dashboard.control_view import ControlView
from mpviz.dashboard.dispatch_view import DispatchView
from mpviz.dashboard.invariancy_view import InvariancyView
from mpviz.dashboard.page import View
from mpviz.dashboard.region_view import RegionView
from mpviz.dashboard.scaled_view import ScaledView
from mpviz.figures.colours import Colours
from mpviz.model.biparametric import BiParametricProblem
from mpviz.model.fleet import Fleet
from mpviz.model.scaled import ScaledProblem
from mpviz.model.summaries import statement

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
