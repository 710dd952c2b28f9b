"""One file for each page."""

import numpy as np

from mpviz.cases.household import Household
from mpviz.dashboard.page import Page
from mpviz.dashboard.pages.algorithms import Algorithms
from mpviz.dashboard.pages.control import Control
from mpviz.dashboard.pages.dispatch import Dispatch
from mpviz.dashboard.pages.given import Given
from mpviz.dashboard.pages.home_storage import HomeStorage
from mpviz.dashboard.pages.invariancy import Invariancy
from mpviz.dashboard.pages.mixed_integer import MixedInteger
from mpviz.dashboard.pages.two_spaces import TwoSpaces
from mpviz.dashboard.pages.your_problem import YourProblem
from mpviz.model.fleet import Fleet
from mpviz.model.problem import ParametricProblem
from mpviz.model.solution import Solution


def all_pages() -> list[Page]:
    return [
        TwoSpaces(),
        HomeStorage(),
        Dispatch(),
        Invariancy(),
        Algorithms(),
        Control(),
        MixedInteger(),
        YourProblem(),
    ]


def page_for(thing: ParametricProblem | Solution) -> Page:
    problem = thing.problem if isinstance(thing, Solution) else thing
    if isinstance(problem, Fleet):
        return Dispatch(problem)
    if isinstance(problem, Household) and np.all(problem.point_max > problem.point_min):
        return HomeStorage(problem)
    return Given(thing)
