"""What a caller of `explore` or `save` asks of a page."""

from dataclasses import dataclass
from typing import Any

from mpviz.dashboard.form import Form
from mpviz.dashboard.page import Changes, View
from mpviz.drawing.cuts import checked_axes
from mpviz.errors import InputError
from mpviz.model import inputs


@dataclass(frozen=True)
class Request:
    """The first point, the parameters on the axes, and the names of the panels. Each may be None."""

    at: Any = None
    axes: Any = None
    panels: Any = None

    def __post_init__(self) -> None:
        panels = [self.panels] if isinstance(self.panels, str) else self.panels
        is_names = isinstance(panels, list | tuple) and all(isinstance(name, str) for name in panels)
        if panels is not None and not (is_names and panels):
            raise InputError(f"panels must be a list with the names of one or more panels, not {self.panels!r}.")
        object.__setattr__(self, "panels", panels and list(dict.fromkeys(panels)))

    def check(self, parameters: int) -> None:
        if self.at is not None:
            inputs.vector("at", self.at, parameters, "parameter")
        if self.axes is not None:
            checked_axes(self.axes, parameters)

    def arrange(self, view: View) -> None:
        """Axes that do not suit a later problem are left to it."""
        try:
            view.wanted_axes = checked_axes(self.axes, len(view.solution.problem.point_min))
        except InputError:
            view.wanted_axes = None


def controls_at(view: View, point: Any, name: str = "point") -> Changes:
    """The changes that put a view's point there."""
    coordinates = inputs.vector(name, point, len(view.solution.problem.point_min), "parameter").tolist()
    view.read(form := Form({}))
    return {key: value for key, value in zip(view.point_keys(form), coordinates, strict=False) if key}


def point_in(view: View, form: Form) -> list[float]:
    """For a view that has read this form."""
    point, values = view.solution.problem.point_min.tolist(), form.values
    for index, key in zip(range(len(point)), view.point_keys(form), strict=False):
        point[index] = point[index] if key is None else values[key]
    return point
