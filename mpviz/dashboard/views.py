"""The view that suits a solution."""

from typing import Any

from mpviz.cases.control import Controller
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

_VIEWS: dict[type, Any] = {BiParametricProblem: InvariancyView, Controller: ControlView, ScaledProblem: ScaledView}


def view_of(solution: Any, colours: Colours, source: str = "") -> View:
    """`source` is Python for the problem."""
    if isinstance(solution.problem, Fleet):
        return DispatchView(solution, source=source)
    view = next((view for kind, view in _VIEWS.items() if isinstance(solution.problem, kind)), RegionView)
    return view(solution, colours, source)
