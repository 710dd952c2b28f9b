"""From a problem or a solution to its live page."""

from typing import Any

from mpviz.errors import InputError
from mpviz.model.problem import ParametricProblem
from mpviz.model.solution import Solution


def explore(thing: ParametricProblem | Solution | None = None) -> Any:
    """The live page for a problem or a solution, or with no argument the whole dashboard, as a widget."""
    # Imported late, because scripts that only solve should not wait for ipywidgets.
    from mpviz.dashboard.pages import all_pages, page_for
    from mpviz.dashboard.widget import Dashboard

    if thing is not None and not isinstance(thing, ParametricProblem | Solution):
        raise InputError(f"explore needs a problem or a solution, not a {type(thing).__name__}.")
    return Dashboard(all_pages() if thing is None else [page_for(thing)])
