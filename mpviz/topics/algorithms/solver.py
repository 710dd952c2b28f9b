"""Offers this topic's methods for every Problem."""

from mpviz.engine.solve import METHODS
from mpviz.topics.algorithms.enumeration import enumerate_active_sets
from mpviz.topics.algorithms.exploration import artificial_cuts, facet_steps, geometric, hybrid

METHODS.update(
    enumerate=enumerate_active_sets, geometric=geometric, cuts=artificial_cuts, facets=facet_steps, hybrid=hybrid
)
