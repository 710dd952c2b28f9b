"""From a problem, a solution or a page's name to its live page."""

from typing import Any

from mpviz.errors import InputError
from mpviz.model.problem import ParametricProblem
from mpviz.model.solution import Solution


def explore(thing: ParametricProblem | Solution | str | None = None) -> Any:
    """A widget: the live page for a problem or a solution, the page of that name, or the whole dashboard."""
    # Imported late, because scripts that only solve should not wait for ipywidgets.
    from mpviz.dashboard.widget import Dashboard
    from mpviz.pages import all_pages, page_for

    if isinstance(thing, ParametricProblem | Solution):
        return Dashboard([page_for(thing)])
    if not isinstance(thing, str | None):
        raise InputError(f"explore needs a problem or a solution, not a {type(thing).__name__}.")
    pages = [page for page in all_pages() if thing in (None, page.key, page.title)]
    if not pages:
        raise InputError(f"There is no page {thing!r}. The pages are {', '.join(page.title for page in all_pages())}.")
    return Dashboard(pages)
