"""A controller is saved by its own arguments, not by the matrices that they give."""

from mpviz.files.saved.document import KINDS
from mpviz.topics.control.problem import Controller

KINDS["Controller"] = Controller
