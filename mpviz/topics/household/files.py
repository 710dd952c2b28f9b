"""A household is saved by its own arguments, not by the matrices that they give."""

from mpviz.files.saved.document import KINDS
from mpviz.topics.household.problem import Household

KINDS["Household"] = Household
