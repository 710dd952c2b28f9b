"""Plain plotly figures of a solution, for papers and slides."""

from mpviz.drawing.plots import (
    closed_loop,
    control_law,
    day,
    marginal_costs,
    outputs,
    plot,
    price,
    regions,
    scaled_regions,
    value,
)

__all__ = [
    "closed_loop",
    "control_law",
    "day",
    "marginal_costs",
    "outputs",
    "plot",
    "price",
    "regions",
    "scaled_regions",
    "value",
]
