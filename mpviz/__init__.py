"""Solve an optimisation problem for all its parameters at once, then see and touch the answer.

>>> import mpviz
>>> solution = mpviz.solve(mpviz.examples.home_storage())
>>> round(solution.value([2.0, 10.0]), 2)
456.13
"""

from mpviz import figures
from mpviz.cases import examples
from mpviz.cases.control import Controller
from mpviz.cases.household import Household
from mpviz.cases.plants import Plant
from mpviz.dashboard.explore import explore
from mpviz.dashboard.questions import question
from mpviz.errors import IncompleteWarning, InputError, MpvizError, SolverError
from mpviz.figures import plot
from mpviz.io.cvxpy_models import from_cvxpy
from mpviz.io.load import load
from mpviz.io.meter import read_meter
from mpviz.io.tables import read_table
from mpviz.io.typed_text import parse
from mpviz.model.biparametric import BiParametricProblem
from mpviz.model.fleet import Fleet
from mpviz.model.problem import Problem
from mpviz.model.scaled import ScaledProblem
from mpviz.model.solution import Solution
from mpviz.saving import save
from mpviz.solvers.solve import solve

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
