"""One file for each page."""

import numpy as np

from mpviz.dashboard.given import Given
from mpviz.dashboard.page import Page
from mpviz.model.problem import ParametricProblem
from mpviz.model.solution import Solution
from mpviz.modelling.page import YourProblem
from mpviz.topics.algorithms.page import Algorithms
from mpviz.topics.control.page import Control
from mpviz.topics.dispatch.page import Dispatch
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.household.page import HomeStorage
from mpviz.topics.household.problem import Household
from mpviz.topics.invariancy.page import Invariancy
from mpviz.topics.mixed.page import MixedInteger
from mpviz.topics.scaled.page import TwoSpaces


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
