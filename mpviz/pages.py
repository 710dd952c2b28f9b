"""The pages of the dashboard: one for each topic, then Your problem. Importing them registers their views."""

from importlib import import_module

from mpviz.dashboard.given import page_for
from mpviz.dashboard.page import Page
from mpviz.errors import InputError
from mpviz.model.problem import ParametricProblem
from mpviz.model.solution import Solution
from mpviz.modelling.page import YourProblem
from mpviz.topics import TOPICS

_PAGES: list[type[Page]] = [*(import_module(f"mpviz.topics.{topic}.page").PAGE for topic in TOPICS), YourProblem]


def all_pages() -> list[Page]:
    return [page() for page in _PAGES]


def pages_for(thing: object) -> list[Page]:
    """The page of a problem or a solution, the page with a title or key, or for None all of them."""
    if isinstance(thing, ParametricProblem | Solution):
        return [page_for(thing.problem if isinstance(thing, Solution) else thing, thing)]
    if not isinstance(thing, str | None):
        raise InputError(f"explore needs a problem or a solution, not a {type(thing).__name__}.")
    pages = [page for page in all_pages() if thing in (None, page.key, page.title)]
    if not pages:
        raise InputError(f"There is no page {thing!r}. The pages are {', '.join(page.title for page in _PAGES)}.")
    return pages
