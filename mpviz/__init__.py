"""Solve an optimisation problem for all its parameters at once, then see and touch the answer.

>>> import mpviz
>>> solution = mpviz.solve(mpviz.examples.home_storage())
>>> round(solution.value([2.0, 10.0]), 2)
456.13
"""

from mpviz import examples, figures
from mpviz.api import explore, solve
from mpviz.dashboard import standalone as _standalone  # noqa: F401  (registers the HTML export)
from mpviz.errors import IncompleteWarning, InputError, MpvizError, SolverError
from mpviz.figures import plot
from mpviz.files.save import save
from mpviz.io.meter import read_meter
from mpviz.io.tables import read_table
from mpviz.model.problem import Problem
from mpviz.model.solution import Solution
from mpviz.modelling.cvxpy.models import from_cvxpy
from mpviz.modelling.load import load
from mpviz.modelling.questions import question
from mpviz.modelling.text.parser import parse
from mpviz.topics import register_topics as _register_topics
from mpviz.topics.control.plants import Plant
from mpviz.topics.control.problem import Controller
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.household.problem import Household
from mpviz.topics.invariancy.problem import BiParametricProblem
from mpviz.topics.scaled.problem import ScaledProblem

_register_topics()

__version__ = "0.1.0"

__all__ = [
    "BiParametricProblem",
    "Controller",
    "Fleet",
    "Household",
    "IncompleteWarning",
    "InputError",
    "MpvizError",
    "Plant",
    "Problem",
    "ScaledProblem",
    "Solution",
    "SolverError",
    "examples",
    "explore",
    "figures",
    "from_cvxpy",
    "load",
    "parse",
    "plot",
    "question",
    "read_meter",
    "read_table",
    "save",
    "solve",
]
